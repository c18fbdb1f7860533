//! The one place where the runtime meets the statistics, the hooks, the log and the trace.
//!
//! The layers above call a function for each event, and hold this layer's types as fields, whatever
//! the features. With a feature off its part of each function is gone and its fields are empty, so
//! it costs no instruction and no byte. Only refusals and unhandled messages are always counted.

#![allow(dead_code, unreachable_pub, unused_variables, reason = "each feature uses only a part")]

mod controller;
mod detail;
mod events;
#[cfg(feature = "hooks")]
mod hooks;
mod signal;
mod stats;
mod subject;

pub(crate) use controller::{ControllerObserver, CurrentObject};
pub(crate) use detail::Ports;
pub(crate) use events::*;
#[cfg(feature = "hooks")]
pub use hooks::{Hooks, Notice};
pub use signal::SignalName;
#[allow(unused_imports, reason = "the controller's are public only with `stats`")]
pub use stats::{ControllerStats, ObjectStats, TimerStats};
pub(crate) use stats::{Counters, Stats};
pub(crate) use subject::{LockedSubject, Subject, TypeInfo};

/// Whether no feature looks at each step.
pub(crate) const IS_OFF: bool = !cfg!(any(feature = "stats", feature = "hooks", feature = "trace"));
