//! Two models as one.

use indexmap::IndexMap;

use crate::model::{
    Branch, Delay, DrawId, Label, Model, Move, Outcome, Signal, StateId, Tallies, Valuations,
};

/// The states of the first model and then those of the second, and the initial states of each.
pub fn beside(models: [Model; 2], matters: impl Fn(&str) -> bool) -> (Model, [Vec<StateId>; 2]) {
    let signals = models.iter().flat_map(|model| model.valuations.signals());
    let signals: IndexMap<String, Signal> = signals
        .filter(|signal| matters(&signal.name))
        .map(|signal| (signal.name.clone(), signal.clone()))
        .collect();
    let counters = models.iter().flat_map(|model| model.tallies.counters());
    let counters: IndexMap<String, ()> =
        counters.filter(|name| matters(name)).map(|name| (name.clone(), ())).collect();
    let mut joint = Model {
        valuations: Valuations::new(signals.values().cloned().collect()),
        tallies: Tallies::new(counters.keys().cloned().collect()),
        ..Model::default()
    };
    let initial = models.map(|model| {
        let signal_places =
            model.valuations.signals().iter().map(|signal| signals.get_index_of(&signal.name));
        let counter_places =
            model.tallies.counters().iter().map(|name| counters.get_index_of(name));
        append(&mut joint, &model, &Vec::from_iter(signal_places), &Vec::from_iter(counter_places))
    });
    (joint, initial)
}

/// `signals` and `counters` tell where those of `model` stand in `joint`, if at all.
fn append(
    joint: &mut Model,
    model: &Model,
    signals: &[Option<usize>],
    counters: &[Option<usize>],
) -> Vec<StateId> {
    let spread = |values: &[f64], places: &[Option<usize>], width: usize| {
        let mut row = vec![0.0; width];
        for (value, place) in values.iter().zip(places) {
            place.inspect(|&place| row[place] = *value);
        }
        row
    };
    let (width, counted) = (joint.valuations.signals().len(), joint.tallies.counters().len());
    let valuations: Vec<_> = (model.valuations.ids())
        .map(|id| joint.valuations.intern(&spread(model.valuations.values(id), signals, width)))
        .collect();
    let tallies: Vec<_> = (model.tallies.ids())
        .map(|id| joint.tallies.intern(&spread(model.tallies.amounts(id), counters, counted)))
        .collect();
    let labels: Vec<_> = (model.labels.iter())
        .map(|label| joint.labels.intern(Label { tally: tallies[label.tally], ..label.clone() }))
        .collect();

    let (first_state, first_draw) = (joint.states(), joint.draws.len());
    let shifted = |state: StateId| StateId::new(first_state + state.index());
    for state in model.state_ids() {
        joint.shown.push(valuations[model.shown[state]]);
        joint.moves.push_row(model.moves_of(state).iter().map(|step| Move {
            label: labels[step.label],
            target: match step.target.outcome() {
                Outcome::State(target) => shifted(target).into(),
                Outcome::Draw(draw) => DrawId::new(first_draw + draw.index()).into(),
            },
        }));
        let delay = |&Delay { target, tally, rate }| Delay {
            target: shifted(target),
            tally: tallies[tally],
            rate,
        };
        joint.delays.push_row(model.delays_of(state).iter().map(delay));
    }
    for draw in model.draws.iter() {
        joint.draws.push_row(
            draw.iter().map(|&branch| Branch { target: shifted(branch.target), ..branch }),
        );
    }
    model.initial.iter().copied().map(shifted).collect()
}
