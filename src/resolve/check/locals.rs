//! The variables or gates in scope. An inner name shadows an outer one.

use hashbrown::HashMap;

use crate::diagnostic::Span;

pub struct Locals<T> {
    /// Each with the place of its declaration, and the position of the entry that it shadows.
    entries: Vec<(String, T, Span, Option<usize>)>,
    innermost: HashMap<String, usize>,
    most: usize,
}

impl<T> Default for Locals<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), innermost: HashMap::new(), most: 0 }
    }
}

impl<T: Copy> Locals<T> {
    /// Gives the position of the new entry.
    pub fn push(&mut self, name: &str, place: Span, meaning: T) -> usize {
        let position = self.entries.len();
        let shadowed = self.innermost.insert(name.to_owned(), position);
        self.entries.push((name.to_owned(), meaning, place, shadowed));
        self.most = self.most.max(position + 1);
        position
    }

    pub fn get(&self, name: &str) -> Option<(usize, T)> {
        self.innermost.get(name).map(|&position| (position, self.entries[position].1))
    }

    pub fn place(&self, position: usize) -> Span {
        self.entries[position].2
    }

    /// Makes a name unknown until it is restored.
    pub fn set_aside(&mut self, name: &str) -> Option<(String, usize)> {
        self.innermost.remove_entry(name)
    }

    pub fn restore(&mut self, entry: Option<(String, usize)>) {
        self.innermost.extend(entry);
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// The greatest length that it has had.
    pub fn most(&self) -> usize {
        self.most
    }

    pub fn truncate(&mut self, len: usize) {
        for (name, _, _, shadowed) in self.entries.drain(len..).rev() {
            match shadowed {
                Some(position) => self.innermost.insert(name, position),
                None => self.innermost.remove(&name),
            };
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|entry| entry.0.as_str())
    }
}
