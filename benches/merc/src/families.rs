//! Labelled transition systems of about a million states, all reachable from state 0.

/// Source, label and target. The label `i` is the internal action.
pub type Transition = (usize, &'static str, usize);

pub struct Family {
    pub name: &'static str,
    pub transitions: fn() -> Vec<Transition>,
}

pub const FAMILIES: [Family; 8] = [
    Family { name: "random", transitions: random },
    Family { name: "tau-chain", transitions: || chain(&["i"]) },
    Family { name: "action-chain", transitions: || chain(&["a"]) },
    Family { name: "mixed-chain", transitions: || chain(&["i", "a"]) },
    Family { name: "workers", transitions: workers },
    Family { name: "buffers", transitions: buffers },
    Family { name: "counters", transitions: counters },
    Family { name: "tree", transitions: tree },
];

const MILLION: usize = 1_000_000;

fn chain(labels: &[&'static str]) -> Vec<Transition> {
    (0..MILLION).map(|state| (state, labels[state % labels.len()], state + 1)).collect()
}

/// A ring, and nine more transitions from each state. One in ten is internal.
fn random() -> Vec<Transition> {
    const LABELS: [&str; 10] = ["i", "a", "b", "c", "d", "e", "f", "g", "h", "j"];
    let mut rng = fastrand::Rng::with_seed(1);
    let transition = |index: usize| {
        let source = index / 10;
        let target =
            if index.is_multiple_of(10) { (source + 1) % MILLION } else { rng.usize(..MILLION) };
        (source, LABELS[rng.usize(..LABELS.len())], target)
    };
    (0..10 * MILLION).map(transition).collect()
}

/// Ten equal workers side by side, each in a cycle of four steps.
fn workers() -> Vec<Transition> {
    const CYCLE: [&str; 4] = ["take", "i", "give", "i"];
    let steps = |state: usize| {
        (0..10).map(move |worker| {
            let phase = state >> (2 * worker) & 3;
            (state, CYCLE[phase], state ^ (phase ^ ((phase + 1) % 4)) << (2 * worker))
        })
    };
    (0..1 << 20).flat_map(steps).collect()
}

/// Thirteen one-place buffers in a row, which pass on two kinds of message unseen.
fn buffers() -> Vec<Transition> {
    let last = 3usize.pow(12);
    let mut transitions = Vec::new();
    for state in 0..3 * last {
        if state % 3 == 0 {
            transitions.extend([(state, "put 1", state + 1), (state, "put 2", state + 2)]);
        }
        for place in (0..12).map(|buffer| 3usize.pow(buffer)) {
            let (held, next) = (state / place % 3, state / place / 3 % 3);
            if held != 0 && next == 0 {
                transitions.push((state, "i", state + 2 * held * place));
            }
        }
        if state >= last {
            transitions.push((state, ["get 1", "get 2"][state / last - 1], state % last));
        }
    }
    transitions
}

/// Two queues of a thousand places in tandem. The step between them is internal.
fn counters() -> Vec<Transition> {
    const PLACES: usize = 1000;
    let steps = |state: usize| {
        let (first, second) = (state / PLACES, state % PLACES);
        [
            (first + 1 < PLACES).then(|| (state, "arrive", state + PLACES)),
            (first > 0 && second + 1 < PLACES).then(|| (state, "i", state - PLACES + 1)),
            (second > 0).then(|| (state, "leave", state - 1)),
        ]
    };
    (0..PLACES * PLACES).flat_map(steps).flatten().collect()
}

/// A binary tree with random labels, a third of them internal.
fn tree() -> Vec<Transition> {
    let mut rng = fastrand::Rng::with_seed(2);
    (1..MILLION).map(|child| ((child - 1) / 2, ["i", "a", "b"][rng.usize(..3)], child)).collect()
}
