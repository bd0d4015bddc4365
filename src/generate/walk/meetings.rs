//! The ways in which the offers of one action satisfy a rule.

use smallvec::smallvec;

use super::{Change, Changes, Position};
use crate::diagnostic::Diagnostic;
use crate::generate::actions::ActionId;
use crate::generate::network::{Formula, Operator};

/// They are listed anew at every step of a run.
const MOST_MEETINGS: usize = 1 << 16;

pub struct Offer {
    pub action: ActionId,
    pub change: Change,
}

pub struct Offers<'a> {
    /// Of one action, sorted by operand and term.
    pub alike: &'a [Offer],
    pub position: &'a Position,
}

type Meetings = Result<Vec<Changes>, Diagnostic>;

impl Offers<'_> {
    pub fn meetings(&self, formula: &Formula) -> Meetings {
        if !self.can_meet(formula) {
            return Ok(Vec::new());
        }
        let nobody = || vec![Changes::new()];
        match formula {
            Formula::One(operand) => {
                Ok(self.of(*operand).iter().map(|offer| smallvec![offer.change]).collect())
            }
            Formula::Each(operand) => (self.by_term(*operand).zip(&self.position.0[*operand]))
                .try_fold(nobody(), |so_far, (offers, &(_, copies))| {
                    together(so_far, &shares(offers, copies)?)
                }),
            Formula::Node(Operator::All, children) => (children.iter())
                .try_fold(nobody(), |so_far, child| together(so_far, &self.meetings(child)?)),
            Formula::Node(Operator::Any, children) => {
                children.iter().try_fold(Vec::new(), |mut so_far, child| {
                    so_far.extend(self.meetings(child)?);
                    Ok(so_far)
                })
            }
        }
    }

    fn can_meet(&self, formula: &Formula) -> bool {
        match formula {
            Formula::One(operand) => !self.of(*operand).is_empty(),
            Formula::Each(operand) => {
                self.by_term(*operand).count() == self.position.0[*operand].len()
            }
            Formula::Node(Operator::All, all) => all.iter().all(|child| self.can_meet(child)),
            Formula::Node(Operator::Any, any) => any.iter().any(|child| self.can_meet(child)),
        }
    }

    fn of(&self, operand: usize) -> &[Offer] {
        let rest =
            &self.alike[self.alike.partition_point(|offer| offer.change.operand < operand)..];
        &rest[..rest.partition_point(|offer| offer.change.operand == operand)]
    }

    fn by_term(&self, operand: usize) -> impl Iterator<Item = &[Offer]> {
        self.of(operand).chunk_by(|left, right| left.change.term == right.change.term)
    }
}

/// Each way to share out `copies` among the `offers` of their term.
fn shares(offers: &[Offer], copies: u32) -> Meetings {
    let mut shares = vec![(Changes::new(), copies)];
    for (at, offer) in offers.iter().enumerate() {
        for (changes, left) in std::mem::take(&mut shares) {
            let least = if at + 1 == offers.len() { left } else { 0 };
            for copies in least..=left {
                let mut changes = changes.clone();
                changes.extend((copies > 0).then_some(Change { copies, ..offer.change }));
                shares.push((changes, left - copies));
                check(shares.len())?;
            }
        }
    }
    Ok(shares.into_iter().map(|(changes, _)| changes).collect())
}

fn together(mut left: Vec<Changes>, right: &[Changes]) -> Meetings {
    if let [only] = right {
        left.iter_mut().for_each(|changes| changes.extend_from_slice(only));
        return Ok(left);
    }
    check(left.len().saturating_mul(right.len()))?;
    let pair = |left: &Changes, right: &Changes| left.iter().chain(right).copied().collect();
    Ok(left.iter().flat_map(|left| right.iter().map(move |right| pair(left, right))).collect())
}

fn check(meetings: usize) -> Result<(), Diagnostic> {
    if meetings <= MOST_MEETINGS {
        return Ok(());
    }
    Err(Diagnostic::limit(format!(
        "one action can happen in more than {MOST_MEETINGS} ways at once"
    ))
    .help("Let the partners make their choices after the action, one at a time."))
}
