//! The parallel operator on terms. Products take over where it stands at the top of a system.

use std::rc::Rc;

use super::steps::EXIT;
use super::{FaultId, GateSet, Step, Term, TermId, Terms, Trigger};
use crate::generate::limits::{MOST_PROCESSES, MOST_STEPS, too_many_steps};
use crate::model::TallyId;

impl Terms<'_> {
    /// Operands that have ended are dropped where that changes nothing, so that a process which
    /// spawns short-lived ones stays finite.
    pub(super) fn parallel(&mut self, joint: GateSet, operands: Vec<TermId>) -> TermId {
        let mut free = GateSet::EMPTY;
        for &operand in &operands {
            free = self.gates.union(self.free_gates(operand), free);
        }
        let joint = self.gates.intersection(joint, free);
        let mut flat = Vec::with_capacity(operands.len());
        for operand in operands {
            let free = self.free_gates(operand);
            match &self.terms[operand.index()] {
                Term::Parallel(inner, nested) if *inner == self.gates.intersection(joint, free) => {
                    flat.extend_from_slice(nested);
                }
                _ => flat.push(operand),
            }
            if flat.len() > MOST_PROCESSES as usize {
                return self.overcrowded();
            }
        }
        let ended = [TermId::STOP, TermId::EXIT].into_iter().find(|end| flat.contains(end));
        flat.retain(|operand| ![TermId::STOP, TermId::EXIT].contains(operand));
        // `stop` blocks all that `exit` does, and `exit` blocks the joint gates only.
        flat.extend(ended.filter(|&end| end == TermId::STOP || joint != GateSet::EMPTY));
        if self.lumps {
            flat.sort_unstable();
        }
        match flat[..] {
            [] => TermId::EXIT,
            [only] => only,
            _ => self.intern(Term::Parallel(joint, flat.into())),
        }
    }

    pub(super) fn parallel_steps(
        &mut self,
        joint: GateSet,
        operands: &[TermId],
        steps: &mut Vec<Step>,
    ) -> Result<(), FaultId> {
        let offered = operands.iter().map(|&operand| self.operand_steps(operand));
        let offered = offered.collect::<Result<Vec<_>, _>>()?;
        let lumps = self.lumps;
        let mut position = 0;
        let mut proposed = Vec::new();
        for equals in operands.chunk_by(|left, right| lumps && left == right) {
            for step in offered[position].iter() {
                if let Trigger::Visible(action) = step.trigger
                    && (step.trigger == EXIT
                        || self.gates.contains(joint, self.actions.gate_of(action)))
                {
                    proposed.extend((position == 0).then_some(action));
                    continue;
                }
                let mut step = step.inside(|next| {
                    let mut operands = operands.to_vec();
                    operands[position] = next;
                    self.parallel(joint, operands)
                });
                if let Trigger::Rate(rate) = &mut step.trigger {
                    *rate *= equals.len() as f64;
                }
                steps.push(step);
            }
            position += equals.len();
        }
        proposed.sort_unstable();
        proposed.dedup();
        for trigger in proposed.into_iter().map(Trigger::Visible) {
            for (tally, operands) in self.meetings(trigger, &offered)? {
                steps.push(Step::sure(trigger, tally, self.parallel(joint, operands)));
            }
        }
        Ok(())
    }

    /// Each way in which all operands take `trigger` together: its tally and their next terms.
    fn meetings(
        &mut self,
        trigger: Trigger,
        offered: &[Rc<[Step]>],
    ) -> Result<Vec<(TallyId, Vec<TermId>)>, FaultId> {
        if !offered.iter().all(|steps| steps.iter().any(|step| step.trigger == trigger)) {
            return Ok(Vec::new());
        }
        let mut meetings = vec![(TallyId::NOTHING, Vec::new())];
        for steps in offered {
            let steps: Vec<_> = steps.iter().filter(|step| step.trigger == trigger).collect();
            if meetings.len() * steps.len() > MOST_STEPS / 8 {
                return Err(self.add_fault(too_many_steps()));
            }
            for (tally, terms) in std::mem::take(&mut meetings) {
                for (step, mut terms) in steps.iter().zip(std::iter::repeat_n(terms, steps.len())) {
                    terms.push(step.next[0].0);
                    let tally = match step.tally {
                        TallyId::NOTHING => tally,
                        share => self.actions.total([(tally, 1), (share, 1)]),
                    };
                    meetings.push((tally, terms));
                }
            }
            if self.lumps && steps.len() > 1 {
                meetings.iter_mut().for_each(|(_, terms)| terms.sort_unstable());
                meetings.sort_unstable();
                meetings.dedup();
            }
        }
        Ok(meetings)
    }
}
