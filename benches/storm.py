#!/usr/bin/env python3
"""Prints the tables of docs/performance.md: imcl beside Storm, with threads, and at scale.

    benches/storm.py [storm] [threads] [scale] [kernel]     (default: all four)

`storm` needs `pip install stormpy==2.0.0`. IMCL names a binary to use in place of a fresh build.
"""

import importlib
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
IMCL = os.environ.get("IMCL", str(ROOT / "target/release/imcl"))
LIMIT = float(os.environ.get("LIMIT", "15"))
RUNS = 3
# Storm aims at 1e-6, and so does imcl.
AGREEMENT = 3e-6


@dataclass(frozen=True)
class Case:
    model: str
    constants: str
    query: str

    def title(self) -> str:
        return f"{Path(self.model).stem} `{self.constants}` | `{self.query}`"


@dataclass(frozen=True)
class Result:
    value: float
    seconds: float
    states: int = 0
    building: float = 0.0
    megabytes: int = 0


# Storm wants `min` or `max` wherever actions interleave, even if the order makes no difference.
BESIDE_STORM = [
    Case("examples/ftwc.imcl", "N=16", 'Tmin=? [F "outage"]'),
    Case("examples/ftwc.imcl", "N=48", 'Smin=? ["premium"]'),
    Case("examples/ftwc.imcl", "N=32", 'Pmax=? [F<=100 !"premium"]'),
    Case("examples/erlang_choice.imcl", "K=30", 'Pmax=? [F<=4 "goal"]'),
    Case("examples/dispatch.imcl", "K=11", 'R{"queued"}max=? [S]'),
    Case("examples/queue.imcl", "K=300,shape=1,lambda=0.99", 'Pmax=? [F<=2000 "full"]'),
    Case("examples/queue.imcl", "K=2000,shape=2", 'R{"customers"}max=? [S]'),
    Case("examples/philosophers.imcl", "N=12", 'R{"eating"}max=? [S]'),
    Case("examples/polling.imcl", "N=9", 'Smax=? ["serving"]'),
]
THREADED = [
    Case("examples/polling.imcl", "N=9", 'S=? ["serving"]'),
    Case("examples/polling.imcl", "N=9", 'R{"queued"}=? [I=40]'),
    Case("examples/dispatch.imcl", "K=13", 'R{"queued"}max=? [I=0.5]'),
]
# Each case, and the constants that give it about ten times the states.
SCALED = [
    (Case("examples/ftwc.imcl", "N=40", 'Smin=? ["premium"]'), "N=128"),
    (Case("examples/ftwc.imcl", "N=40", 'Pmax=? [F<=100 !"premium"]'), "N=128"),
    (Case("examples/queue.imcl", "K=20000,shape=1", 'R{"customers"}=? [S]'), "K=200000,shape=1"),
    (Case("examples/polling.imcl", "N=7", 'S=? ["serving"]'), "N=9"),
]


def run_imcl(*arguments: str) -> Result:
    with subprocess.Popen([IMCL, "check", *arguments, "--json"], stdout=subprocess.PIPE) as child:
        assert child.stdout is not None
        run = json.load(child.stdout)["runs"][0]
        _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        sys.exit(f"imcl fell short on {arguments}")
    model, result = run["model"], run["results"][0]
    megabytes = usage.ru_maxrss // 1024
    return Result(
        result["value"], result["seconds"], model["peak_states"], model["seconds"], megabytes
    )


def fastest(*arguments: str) -> Result:
    return min((run_imcl(*arguments) for _ in range(RUNS)), key=lambda result: result.seconds)


def storm_side(path: str, query: str, mode: str) -> None:
    """Runs in a process of its own, so that it can be stopped at the limit."""
    stormpy = importlib.import_module("stormpy")
    model, formula = stormpy.build_model_from_drn(path), stormpy.parse_properties(query)[0]
    environment = stormpy.Environment()
    environment.solver().force_soundness = mode == "sound"
    start = time.perf_counter()
    result = stormpy.model_checking(
        model, formula, only_initial_states=True, environment=environment
    )
    print(float(result[model.initial_states[0]].value), time.perf_counter() - start)


def run_storm(path: str, query: str, mode: str) -> Result | None:
    command = [sys.executable, __file__, "--storm-side", path, query, mode]
    try:
        done = subprocess.run(command, stdout=subprocess.PIPE, text=True, timeout=LIMIT, check=True)
    except subprocess.TimeoutExpired:
        return None
    value, seconds = done.stdout.split()[-2:]
    return Result(float(value), float(seconds))


def time_storm(path: str, query: str, expected: float) -> tuple[float, str]:
    """The time of the first mode that gives the right value, and what is to be said of it."""
    remark = ""
    for mode in ("default", "sound"):
        result = run_storm(path, query, mode)
        if result is None:
            return LIMIT, f"{remark}stopped"
        error = abs(result.value / expected - 1)
        if error <= AGREEMENT:
            return result.seconds, remark + mode
        remark = f"default is off by {error:.0e}; "
    sys.exit(f"Storm's sound mode and imcl differ on {query}")


def beside_storm() -> None:
    print("| Model | Query | States | imcl | Storm | Ratio | Storm's mode |")
    print("|---|---|--:|--:|--:|--:|---|")
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/model.drn"
        for case in BESIDE_STORM:
            export = [IMCL, "compile", case.model, "--const", case.constants, "--output", path]
            subprocess.run(export, check=True)
            ours = fastest(path, "--property", case.query)
            seconds, remark = time_storm(path, case.query, ours.value)
            ratios.append(seconds / ours.seconds)
            times = f"{ours.seconds:.3f} s | {seconds:.3f} s | {ratios[-1]:.1f}"
            print(f"| {case.title()} | {ours.states} | {times} | {remark} |", flush=True)
    print(f"\nGeometric mean {statistics.geometric_mean(ratios):.0f}, least {min(ratios):.1f}.")


def from_source(case: Case, *options: str) -> Result:
    return fastest(case.model, "--const", case.constants, "--property", case.query, *options)


def threads() -> None:
    print("| Model | Query | One thread | Two | Gain |\n|---|---|--:|--:|--:|")
    for case in THREADED:
        one, two = (from_source(case, "--threads", count).seconds for count in "12")
        print(f"| {case.title()} | {one:.2f} s | {two:.2f} s | {one / two:.2f} |", flush=True)


def scale() -> None:
    print("| Model | Query | States | Building | Checking | Memory |\n|---|---|--:|--:|--:|--:|")
    for small, constants in SCALED:
        for case in (small, Case(small.model, constants, small.query)):
            result = from_source(case)
            cells = f"{result.building:.2f} s | {result.seconds:.2f} s | {result.megabytes} MB"
            print(f"| {case.title()} | {result.states} | {cells} |", flush=True)


def kernel() -> None:
    subprocess.run(["cargo", "bench", "--locked", "--quiet", "--bench", "kernel"], check=True)


def main() -> None:
    if sys.argv[1:2] == ["--storm-side"]:
        storm_side(*sys.argv[2:])
        return
    tables: dict[str, Callable[[], None]] = {
        "storm": beside_storm,
        "threads": threads,
        "scale": scale,
        "kernel": kernel,
    }
    if not set(sys.argv[1:]) <= set(tables):
        sys.exit(__doc__)
    os.chdir(ROOT)
    if "IMCL" not in os.environ:
        subprocess.run(["cargo", "build", "--release", "--locked", "--quiet"], check=True)
    for name in sys.argv[1:] or tables:
        tables[name]()
        print(flush=True)


if __name__ == "__main__":
    main()
