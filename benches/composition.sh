#!/usr/bin/env bash
# Prints the tables of docs/composition.md. Needs GNU time and about 6 GB of memory.
#
#   benches/composition.sh [strategies] [scale] [threads]     (default: all three)
#
# Each figure is the least of RUNS runs (default 3). IMCL names a binary to use in place of a fresh build.
set -euo pipefail
cd "$(dirname "$0")/.."

runs=${RUNS:-3}
imcl=${IMCL:-target/release/imcl}
[ -n "${IMCL:-}" ] || cargo build --release --locked --quiet
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Compiles with these arguments, and sets cpu, wall (seconds), memory (MB), states, timed and peak.
# Fails if imcl meets a limit.
measure() {
    local TIMEFORMAT='%3U %3S %3R' status=0
    : >"$scratch/times"
    for _ in $(seq "$runs"); do
        { time /usr/bin/time -f %M -o "$scratch/memory" "$imcl" compile "$@" \
            >"$scratch/sizes" 2>"$scratch/error"; } 2>>"$scratch/times" || status=$?
        [ "$status" = 3 ] && return 1
        [ "$status" = 0 ] || { cat "$scratch/error" >&2; exit "$status"; }
    done
    cpu=$(awk '{ printf "%.3f\n", $1 + $2 }' "$scratch/times" | sort -n | head -1)
    wall=$(awk '{ print $3 }' "$scratch/times" | sort -n | head -1)
    memory=$(($(cat "$scratch/memory") / 1024))
    states=$(awk '/^states/ { print $NF }' "$scratch/sizes")
    timed=$(awk '/^timed/ { print $NF }' "$scratch/sizes")
    peak=$(awk '/^peak/ { print $NF }' "$scratch/sizes")
}

strategies() {
    echo '| Model | Minimised | `auto` | `compositional` | `flat` | `auto` / better |'
    echo '|---|--:|--:|--:|--:|--:|'
    while read -r model constants; do
        local cells='' times='' minimised=''
        for strategy in auto compositional flat; do
            if measure "$model" -c "$constants" --closed --threads 1 --max-states 3e6 --strategy $strategy; then
                cells+=" $cpu s ($peak) |" times+=" $cpu" minimised=$states
            else
                cells+=' limit |' times+=' 1e9'
            fi
        done
        ratio=$(awk '{ printf "%.2f", $1 / ($2 < $3 ? $2 : $3) }' <<<"$times")
        echo "| $(basename "$model" .imcl) \`$constants\` | $minimised |$cells $ratio |"
    done <<-CASES
		examples/token_ring.imcl N=8
		examples/token_ring.imcl N=13
		examples/philosophers.imcl N=5
		examples/philosophers.imcl N=12
		examples/polling.imcl N=6
		examples/polling.imcl N=8
		examples/window.imcl W=100000
		examples/ftwc.imcl N=4
		examples/ftwc.imcl N=64
		examples/cascade.imcl N=40
		examples/cascade.imcl N=80
		examples/tmr.imcl N=200
		examples/queue.imcl K=20000,shape=1
		examples/dispatch.imcl K=12
		benches/models/pipeline.imcl N=8
		benches/models/pipeline.imcl N=200
	CASES
}

scale() {
    echo '| Model | Explored | Timed states after minimisation | CPU time | Wall time | Memory |'
    echo '|---|--:|--:|--:|--:|--:|'
    while read -r model options; do
        # shellcheck disable=SC2086
        measure "$model" $options
        echo "| $(basename "$model" .imcl) \`$options\` | $peak | $timed | $cpu s | $wall s | $memory MB |"
    done <<-CASES
		examples/ftwc.imcl -c N=128
		examples/ftwc.imcl -c N=256
		benches/models/grid.imcl --strategy flat
	CASES
}

threads() {
    echo '| Model, explored but not minimised | States | One thread | All cores |'
    echo '|---|--:|--:|--:|'
    while read -r model constants; do
        measure "$model" -c "$constants" --minimise none --threads 1
        local alone=$wall
        measure "$model" -c "$constants" --minimise none
        echo "| $(basename "$model" .imcl) \`$constants\` | $states | $alone s | $wall s |"
    done <<-CASES
		benches/models/grid.imcl D=6
		examples/philosophers.imcl N=12
		examples/polling.imcl N=10
	CASES
}

[ $# -gt 0 ] || set -- strategies scale threads
for table in "$@"; do
    case $table in
        strategies | scale | threads) "$table" && echo ;;
        *) echo "unknown table: $table" >&2 && exit 2 ;;
    esac
done
