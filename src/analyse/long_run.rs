//! Long-run averages: one for each end component, and then the best way into them.

use super::problem::Problem;
use super::question::{Request, Solved};
use super::refusal::Refusal;
use super::{collapse, zeno};
use crate::model::{ChoiceId, Choices, EndComponents, StateId};
use crate::numeric::{self, Bounds, Direction, Place, System};

pub fn solve(
    graph: &Choices,
    gain: &[f64],
    fraction: bool,
    request: Request,
) -> Result<Solved, Refusal> {
    let open = graph.reachable(request.wanted, |_| true);
    zeno::refuse(graph, &open)?;
    let ends = graph.end_components(&open, |_, _| true);
    let mut problem = Problem::reward(graph, vec![Bounds::exact(0.0); graph.states()], open, None);
    problem.ceiling = if fraction { 1.0 } else { f64::INFINITY };
    let exact = decide(&mut problem, &ends, gain, request.direction);

    // With a single component there is no second stage to share the precision with.
    let share = if ends.members.len() == 1 { 0.95 } else { 0.5 };
    let mut number = vec![StateId(0); graph.states()];
    let mut stay = Vec::new();
    for ((component, members), exact) in ends.members.iter().enumerate().zip(exact) {
        let Some(accuracy) = request.accuracy.filter(|_| exact.is_none()) else {
            stay.push(exact.map_or(Bounds::up_to(problem.ceiling), Bounds::exact));
            continue;
        };
        members.iter().zip(0..).for_each(|(&state, position)| number[state] = StateId(position));
        let place = |state| {
            if ends.of(state) == Some(component) {
                Place::Inside(number[state])
            } else {
                Place::Forbidden
            }
        };
        let system = (members.len() == graph.states())
            .then(|| System::closed(graph, gain))
            .flatten()
            .unwrap_or_else(|| System::cut(graph, members, place, |choice| (0.0, gain[choice])));
        let (bounds, policy) =
            numeric::average(&system, request.direction, share * accuracy.as_relative());
        members
            .iter()
            .zip(policy)
            .for_each(|(&state, choice)| problem.policy[state] = system.origin[choice]);
        stay.push(bounds.capped(problem.ceiling));
    }
    if let &[only] = &stay[..] {
        return Ok(Solved::new(vec![only; graph.states()], problem.policy));
    }
    Ok(collapse::solve(problem, &ends, Some(&stay), request))
}

/// The average of each component in which it is exactly 0, or exactly 1 for a fraction, with a
/// policy that reaches it.
fn decide(
    problem: &mut Problem,
    ends: &EndComponents,
    gain: &[f64],
    direction: Direction,
) -> Vec<Option<f64>> {
    let graph = problem.graph;
    let earns_only = |value: f64, state: StateId, choice: ChoiceId| {
        gain[choice] == if graph.is_timed(state) { value } else { 0.0 }
    };
    let extremes = if problem.ceiling == 1.0 { &[0.0, 1.0][..] } else { &[0.0] };
    let constant = |members: &[StateId]| {
        let internal = members.iter().flat_map(|&state| {
            graph
                .of(state)
                .filter(|&choice| ends.internal[choice])
                .map(move |choice| (state, choice))
        });
        extremes
            .iter()
            .copied()
            .find(|&value| internal.clone().all(|(state, choice)| earns_only(value, state, choice)))
    };
    let mut exact: Vec<_> = ends.members.iter().map(constant).collect();
    collapse::stay_inside(graph, ends, &mut problem.policy);

    let ideal = if direction == Direction::Min { 0.0 } else { 1.0 };
    if graph.has_choice() && extremes.contains(&ideal) {
        let havens =
            graph.end_components(&ends.states(), |state, choice| earns_only(ideal, state, choice));
        collapse::stay_inside(graph, &havens, &mut problem.policy);
        graph
            .steer(&mut havens.states(), &mut problem.policy, |_, choice, _| ends.internal[choice]);
        havens
            .members
            .iter()
            .filter_map(|members| ends.of(members[0]))
            .for_each(|component| exact[component] = Some(ideal));
    }
    exact
}
