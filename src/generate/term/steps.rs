//! The operational rules, but for those of the parallel operator.

use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::enter::Failure;
use super::places::{Activation, PlaceId};
use super::{FaultId, Running, Term, TermId, Terms, with_stack};
use crate::diagnostic::Diagnostic;
use crate::generate::actions::ActionId;
use crate::generate::limits::{MOST_STEPS, too_many_steps};
use crate::generate::signals::NOTHING;
use crate::model::{TallyId, ValuationId};
use crate::resolve::{BehaviourId, BehaviourKind, Branch, Offer, StepKind, Value};

/// How far the weights of a `prob` may be from a sum of 1.
const WEIGHT_TOLERANCE: f64 = 1e-9;

/// The steps of deeper operators are remembered, or a growing stack of them would take quadratic time.
const SHALLOW: u32 = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trigger {
    Visible(ActionId),
    Hidden(ActionId),
    Rate(f64),
}

const TAU: Trigger = Trigger::Hidden(ActionId::TAU);
pub(super) const EXIT: Trigger = Trigger::Visible(ActionId::EXIT);

#[derive(Clone, Debug)]
pub struct Step {
    pub trigger: Trigger,
    pub tally: TallyId,
    /// The next terms, with their probabilities. Only a hidden action has more than one.
    pub next: SmallVec<[(TermId, f64); 1]>,
    /// It happens inside a `delay`, so it settles no `[]` or `[>`.
    pub(super) inner: bool,
}

impl Step {
    pub(super) fn sure(trigger: Trigger, tally: TallyId, next: TermId) -> Self {
        Self { trigger, tally, next: smallvec![(next, 1.0)], inner: false }
    }

    pub(super) fn inside(&self, mut context: impl FnMut(TermId) -> TermId) -> Self {
        let next = self.next.iter().map(|&(term, weight)| (context(term), weight)).collect();
        Self { next, ..*self }
    }
}

impl Terms<'_> {
    /// Appends every step of the state `term`, before maximal progress.
    pub fn expand(&mut self, term: TermId, steps: &mut Vec<Step>) -> Result<(), FaultId> {
        self.bindings = 0;
        self.steps(term, steps)?;
        self.states_reached += steps.len();
        Ok(())
    }

    fn steps(&mut self, term: TermId, steps: &mut Vec<Step>) -> Result<(), FaultId> {
        match self.get(term).clone() {
            Term::Stop => {}
            Term::Exit => steps.push(Step::sure(EXIT, TallyId::NOTHING, TermId::STOP)),
            Term::Fault(fault) => return Err(fault),
            Term::Choice { place, shown, running } => {
                let (at, mut process) = self.places.load(place, shown);
                self.alternatives(at, &mut process, &mut |terms, at, process| {
                    terms.own_steps(at, process, steps)
                })
                .map_err(|failure| self.record(failure, at, &process))?;
                self.running_steps(place, shown, &running, steps)?;
            }
            Term::Enable(first, then) => {
                for step in self.operand_steps(first)?.iter() {
                    steps.push(if step.trigger == EXIT {
                        let (at, mut process) = self.places.load(then, NOTHING);
                        Step::sure(TAU, step.tally, self.enter(at, &mut process))
                    } else {
                        step.inside(|first| self.intern(Term::Enable(first, then)))
                    });
                }
            }
            Term::Disable(left, right) => {
                for step in self.operand_steps(left)?.iter() {
                    steps.push(match step.trigger {
                        EXIT => step.clone(),
                        _ => step.inside(|left| self.intern(Term::Disable(left, right))),
                    });
                }
                for step in self.operand_steps(right)?.iter() {
                    steps.push(match step.inner {
                        true => step.inside(|right| self.intern(Term::Disable(left, right))),
                        false => step.clone(),
                    });
                }
            }
            Term::Hide(hidden, body) => {
                for step in self.operand_steps(body)?.iter() {
                    let mut step = step.inside(|body| self.hide(hidden, body));
                    if let Trigger::Visible(action) = step.trigger
                        && self.gates.contains(hidden, self.actions.gate_of(action))
                    {
                        step.trigger = Trigger::Hidden(action);
                    }
                    steps.push(step);
                }
            }
            Term::Parallel(joint, operands) => self.parallel_steps(joint, &operands, steps)?,
        }
        Ok(())
    }

    pub(super) fn operand_steps(&mut self, term: TermId) -> Result<Rc<[Step]>, FaultId> {
        if let Some(known) = self.operand_steps.get(&term) {
            return Ok(known.clone());
        }
        let mut steps = Vec::new();
        with_stack(|| self.steps(term, &mut steps))?;
        let steps = Rc::<[Step]>::from(steps);
        let is_sequential = matches!(self.get(term), Term::Choice { .. });
        if is_sequential || self.facts[term.index()].depth > SHALLOW {
            self.heap_bytes += size_of_val(&*steps) + 64;
            self.operand_steps.insert(term, steps.clone());
        }
        Ok(steps)
    }

    fn running_steps(
        &mut self,
        place: PlaceId,
        shown: ValuationId,
        running: &[Running],
        steps: &mut Vec<Step>,
    ) -> Result<(), FaultId> {
        for (position, alternative) in running.iter().enumerate() {
            if steps.len() > MOST_STEPS {
                return Err(self.add_fault(too_many_steps()));
            }
            for step in self.operand_steps(alternative.term)?.iter() {
                steps.push(match alternative.delay {
                    Some(delay) if step.trigger == EXIT => {
                        let (at, mut process) = self.places.load(delay, shown);
                        self.take(TAU, at, &mut process)
                    }
                    None if !step.inner => step.clone(),
                    _ => {
                        let unsettled = step.inside(|term| {
                            let mut running = Box::<[Running]>::from(running);
                            running[position].term = term;
                            self.intern(Term::Choice { place, shown, running })
                        });
                        Step { inner: true, ..unsettled }
                    }
                });
            }
        }
        Ok(())
    }

    fn own_steps(
        &mut self,
        at: BehaviourId,
        process: &mut Activation,
        steps: &mut Vec<Step>,
    ) -> Result<(), Failure> {
        if steps.len() > MOST_STEPS {
            return Err(too_many_steps()
                .at(self.program.behaviour(at).span, "this adds more")
                .into());
        }
        match &self.program.behaviour(at).kind {
            BehaviourKind::Prefix(step, _) => match &step.kind {
                StepKind::Tau => steps.push(self.take(TAU, at, process)),
                StepKind::Rate(rate) => {
                    let rate = self.program.rate(rate, &process.frame)?;
                    steps.extend((rate > 0.0).then(|| self.take(Trigger::Rate(rate), at, process)));
                }
                StepKind::Action { .. } => self.offer(at, process, &mut Vec::new(), steps)?,
                StepKind::Delay(_) => {}
            },
            BehaviourKind::Prob(branches) => steps.push(self.draw(at, branches, process)?),
            _ => {}
        }
        Ok(())
    }

    /// The steps of the action at `at` whose first offers are `offered`.
    fn offer(
        &mut self,
        at: BehaviourId,
        process: &mut Activation,
        offered: &mut Vec<Value>,
        steps: &mut Vec<Step>,
    ) -> Result<(), Diagnostic> {
        let program = self.program;
        let behaviour = program.behaviour(at);
        let BehaviourKind::Prefix(step, _) = &behaviour.kind else { return Ok(()) };
        let StepKind::Action { gate, offers, condition } = &step.kind else { return Ok(()) };
        let values = match offers.get(offered.len()) {
            Some(Offer::Send(value)) => vec![program.evaluate(value, &process.frame)?.into_offer()],
            Some(Offer::Receive(binder)) => self.values(binder, at, process)?,
            None if steps.len() > MOST_STEPS => {
                return Err(too_many_steps().at(behaviour.span, "these offers add more"));
            }
            None => {
                if condition
                    .as_ref()
                    .map_or(Ok(true), |test| program.holds(test, &process.frame))?
                {
                    let gate = self.places.gate(process.scope, *gate);
                    let action = self.actions.action(gate, offered);
                    steps.push(self.take(Trigger::Visible(action), at, process));
                }
                return Ok(());
            }
        };
        for value in values {
            if let Offer::Receive(binder) = &offers[offered.len()] {
                process.frame[binder.slot.index()] = value.clone();
            }
            offered.push(value);
            with_stack(|| self.offer(at, process, offered, steps))?;
            offered.pop();
        }
        Ok(())
    }

    /// Takes the step at `at`. A count that fails is an error only once the step happens.
    fn take(&mut self, trigger: Trigger, at: BehaviourId, process: &mut Activation) -> Step {
        let BehaviourKind::Prefix(step, then) = &self.program.behaviour(at).kind else {
            unreachable!("only a prefix has a step to take")
        };
        let mut amounts = SmallVec::<[f64; 4]>::new();
        for count in &step.counts {
            match (
                self.program.amount(&count.amount, &process.frame),
                self.counters[count.counter.index()],
            ) {
                (Err(error), _) => {
                    let fault = self.faulty(error.into(), at, process);
                    return Step::sure(trigger, TallyId::NOTHING, fault);
                }
                (Ok(amount), Some(counter)) => {
                    amounts.resize(self.actions.tallies.counters().len(), 0.0);
                    amounts[counter] += amount;
                }
                (Ok(_), None) => {}
            }
        }
        let tally = if amounts.is_empty() {
            TallyId::NOTHING
        } else {
            self.actions.tallies.intern(&amounts)
        };
        Step::sure(trigger, tally, self.enter(*then, process))
    }

    fn draw(
        &mut self,
        at: BehaviourId,
        branches: &[Branch],
        process: &mut Activation,
    ) -> Result<Step, Diagnostic> {
        let mut next = SmallVec::<[(TermId, f64); 1]>::new();
        for branch in branches {
            let values = match &branch.over {
                Some(binder) => self.values(binder, at, process)?,
                None => vec![Value::default()],
            };
            for value in values {
                if let Some(binder) = &branch.over {
                    process.frame[binder.slot.index()] = value;
                }
                let weight = self.program.weight(&branch.weight, &process.frame)?;
                next.extend((weight > 0.0).then(|| (self.enter(branch.body, process), weight)));
            }
        }
        let total = next.iter().fold(0.0, |total, &(_, weight)| total + weight);
        if (total - 1.0).abs() > WEIGHT_TOLERANCE {
            // Twelve decimals show any sum that is refused, and none of the rounding in it.
            let rounded = if total < 1e3 { (total * 1e12).round() / 1e12 } else { total };
            return Err(Diagnostic::error(format!(
                "the weights of `prob` sum to {rounded}, not to 1"
            ))
            .at(self.program.behaviour(at).span, "these are probabilities")
            .help("Add a branch for what is missing, or divide each weight by their sum."));
        }
        next.iter_mut().for_each(|(_, weight)| *weight /= total);
        Ok(Step { trigger: TAU, tally: TallyId::NOTHING, next, inner: false })
    }
}
