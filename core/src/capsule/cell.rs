//! The lock of all structure, and the cells that it guards.

use core::cell::Cell;

use crate::port::{Guard, Lock};

/// It counts changes to services, so that a search which let it go can tell if it still holds.
static STRUCTURE: Lock<u32> = Lock::new(0);

/// Proves that its holder has the lock. No other lock is taken meanwhile.
pub(super) type Held = Guard<'static, u32>;

pub(super) fn hold() -> Held {
    STRUCTURE.lock()
}

pub(super) struct Guarded<T>(Cell<T>);

// SAFETY: it is reached only with the lock, and holds only what any thread may use.
unsafe impl<T: Send> Sync for Guarded<T> {}

impl<T: Copy> Guarded<T> {
    pub(super) const fn new(value: T) -> Self {
        Self(Cell::new(value))
    }

    pub(super) fn get(&self, _: &Held) -> T {
        self.0.get()
    }

    pub(super) fn set(&self, _: &Held, value: T) {
        self.0.set(value);
    }

    /// Takes the lock for this one reading.
    pub(super) fn read(&self) -> T {
        self.get(&hold())
    }
}
