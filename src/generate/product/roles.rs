//! What the rules of a network ask of each operand.

use hashbrown::HashMap;

use super::local::{Duty, Role};
use crate::generate::network::{Channel, Formula, Network, Operator};

pub fn roles(network: &Network) -> Vec<HashMap<Channel, Role>> {
    let mut roles = vec![HashMap::new(); network.operands.len()];
    for (position, rule) in network.rules.iter().enumerate() {
        let mut assign = |operand: usize, duty| {
            let role = Role { rule: position as u32, hidden: rule.hidden, duty };
            roles[operand].insert(rule.channel, role);
        };
        if let Formula::One(operand) = rule.formula {
            assign(operand, Duty::Alone);
            continue;
        }
        rule.formula.operands().into_iter().for_each(|operand| assign(operand, Duty::Follows));
        leaders(&rule.formula, network)
            .into_iter()
            .for_each(|operand| assign(operand, Duty::Leads));
    }
    roles
}

/// Operands one of which is in every meeting. The fewer they are, the rarer a search in vain.
fn leaders(formula: &Formula, network: &Network) -> Vec<usize> {
    let Formula::Node(operator, children) = formula else { return formula.operands() };
    let children = children.iter().map(|child| leaders(child, network));
    let copies = |leaders: &Vec<usize>| -> u64 {
        leaders.iter().map(|&operand| u64::from(network.operands[operand].copies)).sum()
    };
    match operator {
        Operator::Any => children.flatten().collect(),
        Operator::All => children.min_by_key(copies).unwrap_or_default(),
    }
}
