//! Runs Capsa's active objects on threads: one for each controller.
//!
//! Start at [`System`]. Linking this crate also gives pools and queues their lock; a program that
//! uses those alone writes `use capsa_std as _;`.
//!
//! No signal handler may call Capsa on this port.

mod error;
mod platform;
mod port;
mod system;

pub use error::{Panic, SpawnError};
pub use system::System;
