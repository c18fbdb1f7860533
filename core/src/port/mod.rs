//! What differs between systems. Only those who write a port, or have none, need this module.
//!
//! A port has two halves. The [`Platform`] is one per program and bound by the linker, because
//! pools and queues need its lock and belong to no controller. A [`Port`] is one per controller, so
//! that different clocks can share a process. To start a thread, a port takes a
//! [`Runner`](crate::active::Runner) from the controller and calls `run` on that thread, with its
//! way of sleeping.

pub(crate) mod bare;
mod lock;
mod platform;
mod polled;

pub(crate) use lock::{Guard, Lock};
pub use platform::{Fault, LockCell, Platform, Waiter};
pub(crate) use platform::{Unpreempted, fault, has_one_lock, stop_system, try_now, with_waiter};
pub use polled::Polled;

use crate::Instant;

/// The clock of one controller, and the way it is woken.
///
/// None of these is called under a lock, or before the controller's thread has begun to run.
pub trait Port: Sync {
    /// The time. It never goes back, and is never ahead of the true time.
    ///
    /// Any thread or interrupt can call this, unless the clock is the platform's.
    fn now(&self) -> Instant;

    /// Whether its clock is that of [`Platform::try_now`], which all but its own thread then ask.
    fn has_platform_clock(&self) -> bool {
        false
    }

    /// By how many nanoseconds [`now`](Self::now) can lag the true time: the length of a tick.
    fn resolution(&self) -> u32;

    /// Has an idle controller run again, from any thread or interrupt: it ends the present or the
    /// next sleep, or has the controller polled.
    ///
    /// A sender that was preempted can call this at any later time, even after the controller has
    /// stopped.
    fn wake(&self);
}
