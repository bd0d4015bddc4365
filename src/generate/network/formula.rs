//! Who takes part in an action.

use std::collections::BTreeMap;

/// Names each operand at most once.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Formula {
    /// One copy of an operand.
    One(usize),
    /// Every copy of an operand that has several.
    Each(usize),
    /// Two or more formulas, none of which has the same operator.
    Node(Operator, Vec<Formula>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Operator {
    /// Interleaving: one of the children takes the action.
    Any,
    /// Synchronisation: all of them do.
    All,
}

impl Formula {
    /// `None` stands for a formula that can never be met, in `children` too.
    pub fn join(
        operator: Operator,
        children: impl IntoIterator<Item = Option<Self>>,
    ) -> Option<Self> {
        let mut flat = Vec::new();
        for child in children {
            match child {
                None if operator == Operator::All => return None,
                None => {}
                Some(Self::Node(inner, nested)) if inner == operator => flat.extend(nested),
                Some(child) => flat.push(child),
            }
        }
        // Operands that have become one occur more than once.
        flat.sort_unstable();
        flat.dedup();
        if flat.len() > 1 { Some(Self::Node(operator, flat)) } else { flat.pop() }
    }

    /// Joins, key by key, what each of several children contributes to it.
    pub fn join_by_key<K: Ord>(
        children: Vec<Vec<(K, Self)>>,
        operator: impl Fn(&K) -> Operator,
    ) -> Vec<(K, Self)> {
        let count = children.len();
        let mut by_key = BTreeMap::<K, Vec<Self>>::new();
        for (key, formula) in children.into_iter().flatten() {
            by_key.entry(key).or_default().push(formula);
        }
        let joined = by_key.into_iter().filter_map(|(key, formulas)| {
            let (operator, absent) = (operator(&key), (formulas.len() < count).then_some(None));
            Some((key, Self::join(operator, formulas.into_iter().map(Some).chain(absent))?))
        });
        joined.collect()
    }

    /// The ways to meet it that share no operand.
    pub fn into_alternatives(self) -> Vec<Self> {
        match self {
            Self::Node(Operator::Any, children) => children,
            other => vec![other],
        }
    }

    pub fn operands(&self) -> Vec<usize> {
        let mut operands = Vec::new();
        self.visit(&mut |formula| operands.extend(formula.operand()));
        operands
    }

    /// The operand, if this names just one.
    pub fn operand(&self) -> Option<usize> {
        match *self {
            Self::One(operand) | Self::Each(operand) => Some(operand),
            Self::Node(..) => None,
        }
    }

    /// Visits every subformula, children first.
    pub fn visit<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        if let Self::Node(_, children) = self {
            children.iter().for_each(|child| child.visit(visit));
        }
        visit(self);
    }

    /// Replaces each `One` and `Each`, which is given with the operator above it.
    pub fn substitute(
        &self,
        above: Operator,
        replace: &impl Fn(&Self, usize, Operator) -> Option<Self>,
    ) -> Option<Self> {
        match self {
            Self::One(operand) | Self::Each(operand) => replace(self, *operand, above),
            Self::Node(operator, children) => Self::join(
                *operator,
                children.iter().map(|child| child.substitute(*operator, replace)),
            ),
        }
    }

    /// The same `One` or `Each`, for another operand.
    pub fn renamed(&self, operand: usize) -> Self {
        if matches!(self, Self::Each(_)) { Self::Each(operand) } else { Self::One(operand) }
    }
}
