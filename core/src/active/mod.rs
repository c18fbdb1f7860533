//! Active objects, and the controllers that run them.
//!
//! An [`Object`] owns typed slots. A post fills one and links it into one of its controller's
//! ready lists, in a single locked section. The controller unlinks the most urgent, moves the
//! message out, and calls the object. Timeouts join the same lists when they are due.

mod address;
pub(crate) mod behaviour;
mod body;
pub(crate) mod chart;
mod context;
mod controller;
mod crew;
mod defer;
#[cfg(feature = "hooks")]
mod hooks;
pub(crate) mod lent;
mod list;
mod locked;
mod mailbox;
pub(crate) mod nested;
mod node;
mod object;
mod observe;
mod outlet;
mod priority;
mod ready;
mod runner;
mod stats;
mod stop;
mod timer;
pub(crate) mod topic;
mod unwind;
#[cfg(feature = "monitor")]
pub(crate) mod visit;
mod wait;
mod wall_clock;

pub use address::{Address, PostError};
pub use behaviour::{Active, Behaviour};
pub use context::Context;
pub use controller::Controller;
pub use defer::DeferError;
#[cfg(feature = "hooks")]
pub use hooks::{Hooks, Notice};
pub use object::{Object, StartError};
pub use outlet::{Outlet, Posting, Sink};
pub use priority::{End, Priority};
pub use runner::{AlreadyRunning, Progress, Runner};
#[cfg(feature = "stats")]
pub use stats::ControllerStats;
pub use stats::ObjectStats;
#[cfg(feature = "stats")]
pub use timer::TimerStats;
pub use timer::{Timer, TimerError};
pub use topic::{Published, SubscribeError, Topic, TopicView};
pub use wall_clock::{ClockSetting, WallClock};
