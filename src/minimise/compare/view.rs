//! A quotient in which everything that a state can do is a move.

use hashbrown::HashMap;

use super::Step;
use crate::model::{
    Branch, DrawId, Label, LabelId, Model, Move, Outcome, Rows, StateId, TallyId, ValuationId,
};

/// Skipping hidden steps can square the number of moves. It is given up beyond this many more.
const MOST_EXTRA_MOVES: usize = 1 << 24;

pub struct View {
    /// Has no delays. Waiting is a move to a draw whose weights are the rates, and whose last
    /// branch leads to a state of its own, so that the draw never passes for a sure step.
    pub model: Model,
    /// The labels that stand for waiting and for divergence.
    special: HashMap<LabelId, Step>,
}

impl View {
    pub fn plain(quotient: &Model) -> Self {
        let mut view = Self {
            model: Model { delays: Rows::default(), ..quotient.clone() },
            special: HashMap::new(),
        };
        view.model.moves.clear();
        let sink = Branch { target: StateId::new(quotient.states()), probability: 1.0 };
        let waits: Vec<_> =
            quotient.tallies.ids().map(|tally| view.label(Step::Wait(tally, 0.0))).collect();
        for state in quotient.state_ids() {
            let Model { moves, draws, .. } = &mut view.model;
            quotient.moves_of(state).iter().for_each(|&step| moves.push(step));
            let mut delays = quotient.delays_of(state).to_vec();
            delays.sort_by_key(|delay| delay.tally);
            for alike in delays.chunk_by(|left, right| left.tally == right.tally) {
                moves.push(Move {
                    label: waits[alike[0].tally],
                    target: DrawId::new(draws.len()).into(),
                });
                let branches = alike
                    .iter()
                    .map(|delay| Branch { target: delay.target, probability: delay.rate });
                draws.push_row(branches.chain([sink]));
            }
            moves.end_row();
        }
        view.model.moves.end_row();
        view.model.shown.push(ValuationId::new(quotient.valuations.ids().len()));
        (0..view.model.states()).for_each(|_| view.model.delays.end_row());
        view
    }

    /// Here a move may follow hidden steps that show and count nothing, and any number of such
    /// steps is one move.
    pub fn skipping(quotient: &Model) -> Option<Self> {
        let mut view = Self::plain(quotient);
        let diverge = view.label(Step::Diverge);
        let tau = view.model.labels.intern(Label {
            name: "tau".into(),
            hidden: true,
            tally: TallyId::NOTHING,
        });
        let model = &view.model;
        let (mut moves, mut last_seen_from) = (Rows::default(), vec![None; model.states()]);
        let mut budget = model.moves.items().len() + model.states() + MOST_EXTRA_MOVES;
        for start in model.state_ids() {
            last_seen_from[start] = Some(start);
            let mut open = vec![Move { label: tau, target: start.into() }];
            while let Some(arrival) = open.pop() {
                let state = model.branches(arrival.target).next()?.target;
                budget = budget.checked_sub(1 + model.moves_of(state).len())?;
                moves.push(arrival);
                for &step in model.moves_of(state) {
                    let Label { hidden, tally, .. } = model.labels[step.label];
                    match step.target.outcome() {
                        Outcome::State(next)
                            if hidden
                                && tally == TallyId::NOTHING
                                && model.shown[next] == model.shown[start] =>
                        {
                            if next == state {
                                moves.push(Move { label: diverge, ..step });
                            } else if last_seen_from[next].replace(start) != Some(start) {
                                open.push(step);
                            }
                        }
                        _ => moves.push(step),
                    }
                }
            }
            moves.end_row();
        }
        view.model.moves = moves;
        Some(view)
    }

    fn label(&mut self, step: Step) -> LabelId {
        // No action has a line end in its name.
        let name = format!("\n{}", self.special.len());
        let label =
            self.model.labels.intern(Label { name, hidden: false, tally: TallyId::NOTHING });
        self.special.insert(label, step);
        label
    }

    /// Where `step` leads in the quotient, with rates or probabilities.
    pub fn branches(&self, step: Move) -> impl Iterator<Item = Branch> {
        self.model
            .branches(step.target)
            .filter(|branch| branch.target.index() + 1 < self.model.states())
    }

    pub fn step(&self, step: Move) -> Step {
        match self.special.get(&step.label) {
            Some(&Step::Wait(tally, _)) => {
                Step::Wait(tally, self.branches(step).map(|to| to.probability).sum())
            }
            Some(&other) => other,
            None => Step::Action(step.label),
        }
    }
}
