//! The sets of operands that may be worth composing ahead of the rest.

use indexmap::IndexMap;

use super::{Formula, Network, Operand, Source};

/// The size assumed of a term that has not been explored to its end.
const UNKNOWN_STATES: usize = 1 << 16;

#[derive(Clone, Debug)]
pub struct Candidate {
    /// Sorted.
    pub members: Vec<usize>,
    /// Whether some action becomes internal to them, which is where minimisation gains most.
    pub hides: bool,
    /// The logarithm of the most states that their product can have.
    pub bits: f64,
}

impl Operand {
    /// Of one copy.
    pub fn states(&self) -> usize {
        match &self.source {
            Source::Term(_) => UNKNOWN_STATES,
            Source::Graph(part) => part.model.states(),
        }
    }

    /// The work of reading its graph.
    pub fn known_work(&self) -> usize {
        match &self.source {
            Source::Term(_) => 0,
            Source::Graph(part) => part.model.states() + part.model.transitions(),
        }
    }

    /// The logarithm of the number of ways to spread the copies over the states.
    pub fn bits(&self) -> f64 {
        let (copies, others) = (self.copies as usize, self.states() - 1);
        let factor = |k: usize| ((copies.max(others) + k) as f64 / k as f64).log2();
        (1..=copies.min(others)).map(factor).sum()
    }
}

impl Network {
    /// The logarithm of the most states that it can have.
    pub fn bits(&self) -> f64 {
        self.operands.iter().map(Operand::bits).sum()
    }

    /// Those who meet in a rule or in a part of one, and neighbours in size. The most promising
    /// come first.
    pub fn candidates(&self) -> Vec<Candidate> {
        let mut sets = IndexMap::<Vec<usize>, bool>::new();
        let mut add = |mut members: Vec<usize>, hides: bool| {
            members.sort_unstable();
            *sets.entry(members).or_default() |= hides;
        };

        for rule in &self.rules {
            if rule.hidden && !matches!(rule.formula, Formula::One(_)) {
                add(rule.formula.operands(), true);
            }
            rule.formula.visit(&mut |formula| {
                if let Formula::Node(_, children) = formula {
                    add(formula.operands(), false);
                    for pair in children.windows(2) {
                        add(pair.iter().flat_map(Formula::operands).collect(), false);
                    }
                }
            });
        }
        let bits: Vec<f64> = self.operands.iter().map(Operand::bits).collect();
        let mut by_size: Vec<usize> = (0..bits.len()).collect();
        by_size.sort_by(|&left, &right| bits[left].total_cmp(&bits[right]));
        by_size.windows(2).for_each(|pair| add(pair.to_vec(), false));
        for operand in by_size.into_iter().filter(|&operand| self.operands[operand].copies > 1) {
            add(vec![operand], false);
        }

        let proper = sets.into_iter().filter(|(members, _)| members.len() < bits.len());
        let mut candidates: Vec<_> = proper
            .map(|(members, hides)| {
                let bits = members.iter().map(|&member| bits[member]).sum();
                Candidate { members, hides, bits }
            })
            .collect();
        candidates.sort_by(|a, b| b.hides.cmp(&a.hides).then(a.bits.total_cmp(&b.bits)));
        candidates
    }
}
