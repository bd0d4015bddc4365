//! Names for the states of a product, from those of its operands.

use std::sync::Arc;

use super::layout::Layout;
use super::states::Keys;
use crate::generate::term::copies_of;
use crate::model::{StateId, StateNames};

#[derive(Debug)]
pub struct ProductNames {
    pub layout: Layout,
    pub keys: Keys,
    pub operands: Vec<Arc<dyn StateNames>>,
}

impl StateNames for ProductNames {
    fn name(&self, state: StateId) -> String {
        let mut names = Vec::new();
        for (operand, local) in self.operands.iter().enumerate() {
            self.layout.unpack(self.keys.get(state.index()), operand, |who| {
                let name = local.name(StateId(who.state));
                let needs_brackets = who.copies > 1 && name.contains(SEPARATOR);
                let name = if needs_brackets { format!("({name})") } else { name };
                names.push(copies_of(who.copies as usize, name));
            });
        }
        names.join(SEPARATOR)
    }
}

const SEPARATOR: &str = " | ";
