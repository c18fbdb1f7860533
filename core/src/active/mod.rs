//! Active objects, and the controllers that run them.
//!
//! An [`Object`] owns typed slots. A post fills one and links it into one of its controller's
//! ready lists, in a single locked section. The controller unlinks the most urgent, moves the
//! message out, and calls the object. Timeouts join the same lists when they are due.

mod address;
pub(crate) mod behaviour;
pub(crate) mod chart;
mod context;
mod controller;
mod defer;
mod list;
mod mailbox;
mod node;
mod object;
mod priority;
mod ready;
mod runner;
mod timer;

pub use address::{Address, PostError};
pub use behaviour::{Active, Behaviour};
pub use context::Context;
pub use controller::Controller;
pub use defer::DeferError;
pub use object::{Object, ObjectStats, StartError};
pub use priority::{End, Priority};
pub use runner::{AlreadyRunning, Runner};
pub use timer::{Timer, TimerError};
