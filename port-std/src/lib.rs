//! Runs Capsa's active objects on threads, one for each controller, or in virtual time.
//!
//! Start at [`System`], or for tests at [`Simulator`].
//!
//! Linking this crate also gives pools and queues their lock; a program that uses
//! those alone writes `use capsa_std as _;`.
//!
//! No signal handler may call Capsa on this port.

mod error;
mod platform;
mod port;
mod simulator;
mod spin;
mod system;
#[cfg(feature = "trace")]
mod trace;
mod waiter;

pub use error::{Panic, SimulationError, SpawnError};
pub use simulator::{Probe, Simulator};
pub use system::System;
#[cfg(feature = "trace")]
pub use trace::TraceHost;
