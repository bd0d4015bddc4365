//! Rows of varying length in one array.

use std::ops::Range;

/// Compressed rows, built by pushing items and ending rows. Holds fewer than 2^32 items.
#[derive(Clone, Debug, PartialEq)]
pub struct Rows<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Rows<T> {
    fn default() -> Self {
        Self::with_capacity(0, 0)
    }
}

impl<T> Rows<T> {
    pub fn with_capacity(rows: usize, items: usize) -> Self {
        let mut starts = Vec::with_capacity(rows + 1);
        starts.push(0);
        Self { starts, items: Vec::with_capacity(items) }
    }

    /// The number of finished rows.
    #[inline]
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn range(&self, row: usize) -> Range<usize> {
        self.starts[row] as usize..self.starts[row + 1] as usize
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[T] {
        &self.items[self.range(row)]
    }

    /// The items of several consecutive rows.
    #[inline]
    pub fn joined(&self, rows: Range<usize>) -> &[T] {
        &self.items[self.starts[rows.start] as usize..self.starts[rows.end] as usize]
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[T]> + ExactSizeIterator + Clone {
        self.starts.windows(2).map(|ends| &self.items[ends[0] as usize..ends[1] as usize])
    }

    #[inline]
    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn items_mut(&mut self) -> &mut [T] {
        &mut self.items
    }

    /// Whether there is memory for this many more items.
    pub fn try_reserve(&mut self, items: usize) -> bool {
        self.items.try_reserve(items).is_ok()
    }

    pub fn clear(&mut self) {
        self.starts.truncate(1);
        self.items.clear();
    }

    #[inline]
    pub fn push(&mut self, item: T) {
        self.items.push(item);
    }

    #[inline]
    pub fn extend(&mut self, items: impl IntoIterator<Item = T>) {
        self.items.extend(items);
    }

    /// Lets `edit` change the unfinished row, and keeps as many of its items as `edit` returns.
    #[inline]
    pub fn shorten_open_row(&mut self, edit: impl FnOnce(&mut [T]) -> usize) {
        let start = self.starts[self.len()] as usize;
        let length = edit(&mut self.items[start..]);
        self.items.truncate(start + length);
    }

    #[inline]
    pub fn end_row(&mut self) {
        self.starts
            .push(u32::try_from(self.items.len()).expect("builders keep below 2^32 transitions"));
    }

    #[inline]
    pub fn push_row(&mut self, row: impl IntoIterator<Item = T>) {
        self.items.extend(row);
        self.end_row();
    }
}

impl<T: Copy> Rows<T> {
    pub fn append(&mut self, other: &Self) {
        let offset = self.items.len() as u32;
        self.items.extend_from_slice(&other.items);
        assert!(u32::try_from(self.items.len()).is_ok(), "builders keep below 2^32 transitions");
        self.starts.extend(other.starts[1..].iter().map(|end| offset + end));
    }

    /// Lets `edit` change each row, and keeps as many of its first items as `edit` returns.
    pub fn shorten(&mut self, mut edit: impl FnMut(&mut [T]) -> usize) {
        let (mut start, mut kept) = (0, 0);
        for end in &mut self.starts[1..] {
            let length = edit(&mut self.items[start..*end as usize]);
            if kept < start {
                self.items.copy_within(start..start + length, kept);
            }
            (start, kept) = (*end as usize, kept + length);
            *end = kept as u32;
        }
        self.items.truncate(kept);
    }

    /// Sorts `(row, item)` pairs into `rows` rows, keeping their order within each.
    pub fn grouped(rows: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = vec![0u32; rows + 2];
        pairs.clone().for_each(|(row, _)| starts[row + 2] += 1);
        for row in 2..starts.len() {
            starts[row] += starts[row - 1];
        }
        let mut items = match pairs.clone().next() {
            Some((_, filler)) => vec![filler; starts[rows + 1] as usize],
            None => Vec::new(),
        };
        pairs.for_each(|(row, item)| {
            items[starts[row + 1] as usize] = item;
            starts[row + 1] += 1;
        });
        starts.pop();
        Self { starts, items }
    }
}
