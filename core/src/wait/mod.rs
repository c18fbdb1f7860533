//! The one way to wait: for room in a mailbox, a block, an answer or a drain.
//!
//! What is waited for holds no list. It has a *key*, which is its address, and calls [`wake`] with
//! that once it has changed and unlocked. A waiter makes an *attempt*, lists itself under the key that
//! held it up, and attempts again before it sleeps. So no wake-up is lost, and a needless one is
//! harmless.

mod entry;
mod error;
mod future;
mod list;
mod thread;

pub(crate) use entry::{Attempt, Blocker};
pub use error::WaitError;
pub(crate) use future::until;
pub(crate) use list::{Key, enlist, has_waiters, key_of, unlist, wake_all, wake_either};
pub use list::{wake, wake_everyone};
pub(crate) use thread::{block, can_wait_for};
