//! Numbers for distinct slices, which share one array.

use std::hash::{BuildHasher, Hash};

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::model::Rows;

/// The empty slice has the number 0.
#[derive(Debug)]
pub struct Slices<T> {
    rows: Rows<T>,
    /// Each number, with its hash, so that growing the table does not read the slices.
    known: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
}

impl<T: Copy + Eq + Hash> Default for Slices<T> {
    fn default() -> Self {
        let mut slices =
            Self { rows: Rows::default(), known: HashTable::new(), hasher: Default::default() };
        slices.intern(&[]);
        slices
    }
}

impl<T: Copy + Eq + Hash> Slices<T> {
    pub fn find(&self, slice: &[T]) -> Option<u32> {
        let hash = self.hasher.hash_one(slice) as u32;
        let same = |&(id, other): &(u32, u32)| other == hash && self.get(id) == slice;
        self.known.find(widen(hash), same).map(|&(id, _)| id)
    }

    pub fn intern(&mut self, slice: &[T]) -> u32 {
        let hash = self.hasher.hash_one(slice) as u32;
        let same = |&(id, other): &(u32, u32)| other == hash && self.rows.row(id as usize) == slice;
        let entry = self.known.entry(widen(hash), same, |&(_, hash)| widen(hash));
        let fresh = || {
            self.rows.push_row(slice.iter().copied());
            (self.rows.len() as u32 - 1, hash)
        };
        entry.or_insert_with(fresh).get().0
    }

    #[inline]
    pub fn get(&self, id: u32) -> &[T] {
        self.rows.row(id as usize)
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.rows.items()) + 4 * self.len() + self.known.allocation_size()
    }
}

/// The table takes bits from both ends of a hash.
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
