//! The variables of a running process.
//!
//! A long chain of receives has a slot for each, of which a step reads few. So frames are used
//! again without being cleared: no behaviour reads a slot that is neither live nor bound by it.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use crate::resolve::Value;

/// The frames that are not in use.
#[derive(Clone, Debug, Default)]
pub struct Frames(Rc<RefCell<Vec<Vec<Value>>>>);

#[derive(Debug)]
pub struct Frame {
    slots: Vec<Value>,
    home: Frames,
}

impl Frames {
    /// Has at least `size` slots, which hold anything.
    pub fn take(&self, size: usize) -> Frame {
        let mut slots = self.0.borrow_mut().pop().unwrap_or_default();
        if slots.len() < size {
            slots.resize(size, Value::default());
        }
        Frame { slots, home: self.clone() }
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        self.home.0.borrow_mut().push(std::mem::take(&mut self.slots));
    }
}

impl Deref for Frame {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.slots
    }
}

impl DerefMut for Frame {
    fn deref_mut(&mut self) -> &mut [Value] {
        &mut self.slots
    }
}
