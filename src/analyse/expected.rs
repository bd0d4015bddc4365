//! Expected time and rewards until a goal. They are infinite where the goal may be missed.

use super::problem::Problem;
use super::question::{Refusal, Request, Solved, Until};
use super::{collapse, unbounded, zeno};
use crate::model::Choices;
use crate::numeric::{Bounds, Direction};

pub fn solve(
    graph: &Choices,
    gain: &[f64],
    goal: &[bool],
    involves_time: bool,
    request: Request,
) -> Result<Solved, Refusal> {
    let open = graph.reachable(request.wanted, |state| !goal[state]);
    let ends = graph.end_components(&open, |_, _| true);
    let mut problem =
        Problem::reward(graph, vec![Bounds::exact(0.0); graph.states()], open, Some(gain));
    if ends.members.items().is_empty() {
        return Ok(problem.solve_unbounded(request));
    }
    if involves_time {
        zeno::refuse(graph, &ends.states())?;
    }
    let endless = match request.direction {
        Direction::Max => {
            let mut endless = ends.states();
            collapse::stay_inside(graph, &ends, &mut problem.policy);
            graph.steer(&mut endless, &mut problem.policy, |state, _, _| problem.open[state]);
            endless
        }
        Direction::Min => {
            let path = Until { allowed: problem.open.clone(), goal: goal.to_vec(), weak: false };
            let wanted: Vec<_> = graph.state_ids().filter(|&state| problem.open[state]).collect();
            let chances = unbounded::until(
                graph,
                &path,
                Request { wanted: &wanted, direction: Direction::Max, accuracy: None, ..request },
            );
            graph
                .state_ids()
                .map(|state| problem.open[state] && chances.values[state].lower < 1.0)
                .collect()
        }
    };
    for state in graph.state_ids().filter(|&state| endless[state]) {
        (problem.open[state], problem.values[state]) = (false, Bounds::exact(f64::INFINITY));
    }
    // Moving inside these costs nothing, but staying for ever misses the goal.
    let free = graph.end_components(&problem.open, |_, choice| gain[choice] == 0.0);
    Ok(collapse::solve(problem, &free, None, request))
}
