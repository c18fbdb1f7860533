//! The controller: its dispatch loop, and how it starts and stops objects.

mod await_drain;
mod batch;
mod drain;
mod future;
#[cfg(feature = "names")]
pub(crate) mod listing;
mod runner;
mod shared;
mod start;
mod stop;
mod token;

pub use await_drain::DrainError;
pub(crate) use await_drain::drain_object;
pub(crate) use drain::request_drain;
pub use future::AsyncPort;
pub use runner::{AlreadyRunning, Progress, Runner};
pub use shared::Controller;
pub use start::StartError;
pub(crate) use start::{assign, claim, start_object};
pub use stop::stop_with_system;
pub(crate) use stop::{abandon, request_stop, stop_nested, stop_system};
pub(crate) use token::ControllerToken;
