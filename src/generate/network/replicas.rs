//! Finds operands that can change places, and makes them copies of one.

use indexmap::IndexMap;

use super::{Channel, Formula, Network, Operand, Operator};

/// Where an operand stands in a rule. Equal operands with equal positions are interchangeable.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Position {
    Alone {
        channel: Channel,
        hidden: bool,
    },
    /// A child of the operator with this number.
    Under(usize),
    /// Its copies are joined by another operator than the one above it.
    Apart(usize),
}

impl Network {
    pub fn count_replicas(&mut self) {
        while self.count_siblings() {}
    }

    fn count_siblings(&mut self) -> bool {
        let mut positions = vec![Vec::new(); self.operands.len()];
        let mut place = |atom: &Formula, above: Operator, position: Position| {
            let Some(operand) = atom.operand() else { return };
            let among_copies =
                if *atom == Formula::One(operand) { Operator::Any } else { Operator::All };
            let fits = self.operands[operand].copies == 1 || among_copies == above;
            positions[operand].push(if fits { position } else { Position::Apart(operand) });
        };
        let mut operators = 0;
        for rule in &self.rules {
            let alone = Position::Alone { channel: rule.channel, hidden: rule.hidden };
            place(&rule.formula, Operator::Any, alone);
            rule.formula.visit(&mut |formula| {
                if let Formula::Node(operator, children) = formula {
                    operators += 1;
                    children
                        .iter()
                        .for_each(|child| place(child, *operator, Position::Under(operators)));
                }
            });
        }

        let mut classes = IndexMap::<_, Vec<usize>>::new();
        for (operand, positions) in positions.into_iter().enumerate() {
            classes.entry((&self.operands[operand].source, positions)).or_default().push(operand);
        }
        let classes = classes.into_values().filter(|members| members.len() > 1);
        let groups: Vec<_> = classes
            .map(|members| {
                let copies = members.iter().map(|&member| self.operands[member].copies).sum();
                let source = self.operands[members[0]].source.clone();
                (members, Operand { source, copies })
            })
            .collect();
        if groups.is_empty() {
            return false;
        }
        self.regroup(groups, |group, above| match above {
            Operator::Any => Formula::One(group),
            Operator::All => Formula::Each(group),
        });
        true
    }
}
