//! Typed 32-bit indices.

macro_rules! index {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);

        impl $name {
            #[inline]
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

index!(StateId);
index!(LabelId);
index!(
    /// A probability distribution over states.
    DrawId
);
index!(
    /// What one step adds to the counters.
    TallyId
);
index!(
    /// A value for every signal.
    ValuationId
);
