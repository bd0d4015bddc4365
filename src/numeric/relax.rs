//! Follows up a few changes of a policy in their neighbourhood.
//!
//! A change often makes the next state along change too, and so on down a line. With a solution of
//! the whole system for each step, that would take as many solutions as the line has states.

use std::collections::VecDeque;

use super::linear::Shift;
use super::potential::Potential;
use super::{Direction, System, zeros};
use crate::model::{ChoiceId, StateId};

/// The work is given up at this share of a pass over the system.
const EFFORT: f64 = 0.1;

/// Moves the height of one state after another, starting from the `changed` ones, until each best
/// choice has a surplus within the `tolerance`. Keeps `policy` at those choices.
pub fn relax(
    system: &System,
    potential: &Potential,
    (direction, tolerance): (Direction, &[f64]),
    changed: Vec<StateId>,
    policy: &mut [ChoiceId],
) -> Shift {
    let graph = &system.graph;
    let (mut heights, mut is_waiting) = (zeros(graph.states()), vec![false; graph.states()]);
    changed.iter().for_each(|&state| is_waiting[state] = true);
    let mut waiting = VecDeque::from(changed);
    let mut effort = (EFFORT * graph.entries() as f64) as usize;
    while let Some(state) = waiting.pop_front()
        && let Some(rest) = effort.checked_sub(graph.successors(state).len() + 1)
    {
        (effort, is_waiting[state]) = (rest, false);
        let surplus = |choice: ChoiceId| {
            let own = potential.surplus[choice] - system.leak[choice] * heights[state];
            let row = graph.row(choice).iter();
            row.fold(own, |sum, entry| {
                sum + entry.weight * (heights[entry.target] - heights[state])
            })
        };
        let mut best = surplus(policy[state]);
        for choice in graph.of(state).filter(|_| graph.of(state).len() > 1) {
            let other = surplus(choice);
            if direction.sign() * (other - best) > tolerance[state] + potential.noise[choice] {
                (best, policy[state]) = (other, choice);
            }
        }
        if best.abs() > tolerance[state] {
            heights[state] += best / system.exit(policy[state]);
            let fresh = |&source: &StateId| !std::mem::replace(&mut is_waiting[source], true);
            waiting.extend(graph.sources(state).filter(fresh));
        }
    }
    Shift { heights, level: 0.0 }
}
