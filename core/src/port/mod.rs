//! What differs between systems. Only those who write a port, or have none, need this module.
//!
//! A port has two halves. The [`Platform`] is one per program and bound by the linker, because
//! pools and queues need its lock and belong to no controller. A [`Port`] is one per controller, so
//! that different clocks can share a process. To start a thread, a port takes a
//! [`Runner`](crate::active::Runner) from the controller and calls `run` on that thread, with its
//! way of sleeping.

pub(crate) mod bare;
mod controller;
mod lock;
mod platform;
mod polled;
pub(crate) mod waiter;

pub use controller::Port;
pub(crate) use lock::{Guard, Lock};
pub(crate) use platform::{
    CurrentController, Unpreempted, exports_everything, fault, has_one_lock, stop_system, try_now,
    with_waiter,
};
pub use platform::{Fault, LockCell, Platform};
pub use polled::Polled;
pub use waiter::Waiter;
pub(crate) use waiter::{WaitKind, WaitNode};
