//! Sets of gates.

use hashbrown::HashMap;

use crate::generate::actions::GateId;
use crate::index::index;
use crate::model::Slices;

index!(GateSet);

impl GateSet {
    pub const EMPTY: Self = Self(0);
}

#[derive(Debug, Default)]
pub struct GateSets {
    sorted: Slices<GateId>,
    unions: HashMap<(GateSet, GateSet), GateSet>,
}

impl GateSets {
    pub fn of(&mut self, mut gates: Vec<GateId>) -> GateSet {
        gates.retain(|&gate| gate != GateId::TAU);
        gates.sort_unstable();
        gates.dedup();
        GateSet(self.sorted.intern(&gates))
    }

    pub fn members(&self, set: GateSet) -> &[GateId] {
        self.sorted.get(set.0)
    }

    pub fn contains(&self, set: GateSet, gate: GateId) -> bool {
        self.members(set).binary_search(&gate).is_ok()
    }

    pub fn union(&mut self, left: GateSet, right: GateSet) -> GateSet {
        if left == right || right == GateSet::EMPTY {
            return left;
        }
        if let Some(&known) = self.unions.get(&(left, right)) {
            return known;
        }
        let union = self.of([self.members(left), self.members(right)].concat());
        self.unions.insert((left, right), union);
        union
    }

    pub fn intersection(&mut self, left: GateSet, right: GateSet) -> GateSet {
        if left == right { left } else { self.filter(left, right, true) }
    }

    pub fn difference(&mut self, left: GateSet, right: GateSet) -> GateSet {
        self.filter(left, right, false)
    }

    fn filter(&mut self, set: GateSet, other: GateSet, wanted: bool) -> GateSet {
        if set == GateSet::EMPTY {
            return set;
        }
        let members = self.members(set).iter().copied();
        self.of(members.filter(|&gate| self.contains(other, gate) == wanted).collect())
    }
}
