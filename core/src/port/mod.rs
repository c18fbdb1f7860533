//! What differs between systems. Only those who write a port need this module.
//!
//! A port has two halves. The [`Platform`] is one per program and bound by the linker, because
//! pools and queues need its lock and belong to no controller. A [`Port`] is one per controller, so
//! that different clocks can share a process. To start a thread, a port takes a
//! [`Runner`](crate::active::Runner) from the controller and calls `run` on that thread.

pub(crate) mod bare;
mod lock;
mod platform;

pub(crate) use lock::{Guard, Lock};
pub(crate) use platform::fault;
pub use platform::{Fault, LockCell, Platform};

use crate::Instant;

/// The clock of one controller, and the way it sleeps and is woken.
///
/// None of these is called under a lock, or before the controller's thread has begun to run.
pub trait Port: Sync {
    /// The time. It never goes back, and is never ahead of the true time.
    ///
    /// Only the controller's own thread calls this.
    fn now(&self) -> Instant;

    /// The time, asked for by any thread or interrupt.
    ///
    /// Gives `None` where the clock may lag by more than [`resolution`](Self::resolution).
    fn try_now(&self) -> Option<Instant> {
        Some(self.now())
    }

    /// By how many nanoseconds [`now`](Self::now) can lag the true time: the length of a tick.
    fn resolution(&self) -> u32;

    /// Blocks the controller's thread until [`wake`](Self::wake) or the deadline.
    ///
    /// Returns at once if `wake` has been called since the last return. It may return early.
    fn sleep(&self, deadline: Option<Instant>);

    /// Ends the present or the next [`sleep`](Self::sleep), from any thread or interrupt.
    ///
    /// A sender that was preempted can call this at any later time, even after the controller has
    /// stopped.
    fn wake(&self);
}
