//! Numbers for distinct slices, which share one array.

use std::hash::{BuildHasher, Hash};
use std::hint::black_box;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::Rows;

/// The empty slice has the number 0.
#[derive(Debug)]
pub struct Slices<T> {
    rows: Rows<T>,
    /// Each number, with its hash, so that growing the table does not read the slices.
    known: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
}

impl<T> Default for Slices<T> {
    fn default() -> Self {
        let mut rows = Rows::default();
        rows.end_row();
        Self { rows, known: HashTable::new(), hasher: Default::default() }
    }
}

impl<T: Copy + Eq + Hash> Slices<T> {
    pub fn find(&self, slice: &[T]) -> Option<u32> {
        if slice.is_empty() {
            return Some(0);
        }
        let hash = self.hasher.hash_one(slice) as u32;
        let same = |&(id, other): &(u32, u32)| other == hash && self.get(id) == slice;
        self.known.find(widen(hash), same).map(|&(id, _)| id)
    }

    pub fn intern(&mut self, slice: &[T]) -> u32 {
        if slice.is_empty() {
            return 0;
        }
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

/// Reads the buckets at which searches for `hashes` will start. A search branches on what it reads,
/// so searches wait for memory one after another; these reads do not, and overlap.
#[inline]
pub fn read_ahead<T: Copy>(table: &HashTable<T>, hashes: impl Iterator<Item = u64> + Clone) {
    let bucket = |hash: u64| table.get_bucket(hash as usize & (table.num_buckets() - 1));
    black_box(hashes.clone().filter(|&hash| bucket(hash).is_some()).count());
    hashes.for_each(|hash| _ = black_box(bucket(hash).copied()));
}
