//! One-shot and periodic timers.
//!
//! Any context can start or cancel a timer. It changes the timer's entry under the lock, and links
//! it into the run queue's list of changed timers, which takes constant time. Only the controller
//! sorts its timers, in its [`TimerQueue`], and it moves those that are due to the ready lists.

mod deadline;
mod entry;
mod handle;
mod heap;
mod held;
mod queue;

pub(crate) use deadline::allow_own_clocks;
pub(crate) use entry::{cancel_timers, changed_timers, unlist_early};
pub(crate) use handle::TimerSlot;
pub use handle::{Timer, TimerError};
pub(crate) use queue::{TIMERS, TimerQueue, TimerService};
