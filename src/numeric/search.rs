//! Policy iteration. Nothing here has to be exact, as `certify` checks what comes out.

use super::elimination::Factors;
use super::linear::{Chain, Criterion, Solver};
use super::potential::Potential;
use super::{Direction, System};
use crate::model::{ChoiceId, StateId, strong_components};

const MOST_POLICIES: usize = 2000;
/// Each correction gains some nine digits, and values may span 250.
const MOST_CORRECTIONS: usize = 40;

pub struct Search<'a> {
    system: &'a System,
    criterion: Criterion,
    /// Under it every state leaks in the end; for an average, every state reaches `recurrent`.
    pub policy: Vec<ChoiceId>,
    recurrent: StateId,
    solver: Option<Solver>,
    eliminate: bool,
}

impl<'a> Search<'a> {
    pub fn new(system: &'a System, criterion: Criterion) -> Self {
        let policy = system.graph.first_choices();
        let mut search = Self {
            system,
            criterion,
            policy,
            recurrent: StateId(0),
            solver: None,
            eliminate: false,
        };
        if system.graph.has_choice() {
            search.repair(&search.policy.clone());
        }
        search
    }

    fn solver(&mut self) -> &mut Solver {
        self.solver.get_or_insert_with(|| {
            Solver::new(
                Chain::of(self.system, &self.policy, self.criterion, self.recurrent),
                self.eliminate,
            )
        })
    }

    /// The factors of the current policy, if it is solved by elimination.
    pub fn factors(&mut self) -> Option<&Factors> {
        self.solver().factors()
    }

    /// Gives up iteration. False if it was given up before.
    pub fn fall_back(&mut self) -> bool {
        let iterating = !self.eliminate && self.factors().is_none();
        if iterating {
            (self.eliminate, self.solver) = (true, None);
        }
        iterating
    }

    /// Corrects `potential` until the surplus of the policy is within the tolerance of 0 in every
    /// state, and, given a `direction`, no other choice is better by more. False if that fails.
    pub fn settle(
        &mut self,
        potential: &mut Potential,
        direction: Option<Direction>,
        tolerance: impl Fn(&Potential, &[ChoiceId]) -> Vec<f64>,
    ) -> bool {
        let direction = direction.filter(|_| self.system.graph.has_choice());
        let (mut policies, mut corrections) = (0, 0);
        while policies < MOST_POLICIES && corrections < MOST_CORRECTIONS {
            let tolerance = tolerance(potential, &self.policy);
            let surplus: Vec<f64> =
                self.policy.iter().map(|&choice| potential.surplus[choice]).collect();
            if surplus.iter().any(|surplus| !surplus.is_finite()) {
                return false;
            }
            if surplus.iter().zip(&tolerance).any(|(surplus, &tolerance)| surplus.abs() > tolerance)
            {
                let Some(shift) = self.solver().solve(&surplus, &tolerance, 1e-9) else {
                    return false;
                };
                self.eliminate |= self.factors().is_some();
                potential.shift(&shift);
                corrections += 1;
            } else if direction
                .is_some_and(|direction| self.improve(potential, direction, &tolerance))
            {
                (policies, corrections) = (policies + 1, 0);
            } else {
                return true;
            }
        }
        false
    }

    fn improve(&mut self, potential: &Potential, direction: Direction, tolerance: &[f64]) -> bool {
        let graph = &self.system.graph;
        let before = self.policy.clone();
        for state in graph.state_ids() {
            let mut best = tolerance[state];
            for choice in graph.of(state) {
                let advantage =
                    direction.sign() * potential.surplus[choice] - potential.noise[choice];
                if advantage > best {
                    (best, self.policy[state]) = (advantage, choice);
                }
            }
        }
        if self.policy != before {
            self.repair(&before);
        }
        let changed = self.policy != before;
        if changed {
            self.solver = None;
        }
        changed
    }

    /// Redirects the states from which the policy never leaks, or never reaches its best
    /// recurrent class.
    fn repair(&mut self, before: &[ChoiceId]) {
        let (system, graph) = (self.system, &self.system.graph);
        let mut sound: Vec<bool> =
            self.policy.iter().map(|&choice| system.leak[choice] > 0.0).collect();
        if self.criterion == Criterion::Average {
            let Some(recurrent) = self.best_of_several_classes(before) else { return };
            sound[recurrent] = true;
        }
        graph.steer(&mut sound, &mut self.policy, |_, choice, current| choice == current);
        if sound.contains(&false) {
            for state in graph.state_ids() {
                if let Some(leaking) =
                    graph.of(state).find(|&choice| !sound[state] && system.leak[choice] > 0.0)
                {
                    (sound[state], self.policy[state]) = (true, leaking);
                }
            }
            graph.steer(&mut sound, &mut self.policy, |_, _, _| true);
        }
    }

    /// Picks the recurrent class to keep, and returns a state of it if there are others. A class
    /// in which a choice has just improved beats the old one.
    fn best_of_several_classes(&mut self, before: &[ChoiceId]) -> Option<StateId> {
        let (graph, policy) = (&self.system.graph, &self.policy);
        let successors =
            |state: u32| graph.row(policy[state as usize]).iter().map(|entry| entry.target.0);
        let components = strong_components(graph.states(), 0..graph.states() as u32, successors);
        let stays = |&state: &u32| {
            successors(state)
                .all(|next| components.of[next as usize] == components.of[state as usize])
        };
        let classes: Vec<_> =
            components.members.iter().filter(|members| members.iter().all(stays)).collect();
        let improved = |class: &&&[u32]| {
            class.iter().any(|&state| policy[state as usize] != before[state as usize])
        };
        self.recurrent = StateId(classes.iter().find(improved).unwrap_or(&classes[0])[0]);
        (classes.len() > 1).then_some(self.recurrent)
    }
}
