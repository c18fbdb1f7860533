//! Recording what happens, for `capsa trace` and `capsa monitor` to show.
//!
//! Start a [`Trace`] before any object, and send the frames of its [`Drain`] to any byte sink.

mod catalogue;
mod drain;
mod filter;
pub(crate) mod record;
mod ring;

pub use drain::{Drain, PoolKey};
pub use filter::{Filter, Kinds, ObjectKey};
pub use ring::{AlreadyTracing, Trace};

use crate::Instant;

/// What a trace needs of the system that it runs on. `capsa-std` and `capsa-freertos` have one each.
///
/// # Interrupts
///
/// Both functions are called from wherever Capsa is, with no lock held. They must not call Capsa.
pub trait Host: Sync {
    /// The time. A finer clock than the kernel's tick makes a better timeline.
    fn now(&self) -> Instant;

    /// Any number that tells the calling thread or task from the others, or `None` in an interrupt.
    fn thread(&self) -> Option<usize>;
}

/// Adds a note to the trace, with the object whose step this is.
pub fn note(text: &'static str, value: i32) {
    record::record(Kinds::NOTES, |from| record::Event::Note { from, text, value });
}
