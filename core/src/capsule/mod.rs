//! Capsules: active objects that know only their own ports, and hold other capsules as parts.
//!
//! Declare signals with [`protocol!`](crate::protocol) and capsules with
//! [`capsule!`](crate::capsule!). A [`Root`] holds the storage of a whole tree, and starts it.
//!
//! A call that takes `cx` must be made in a step of the capsule that the port or the part belongs
//! to, so never by an interrupt. It gives [`Cause::NotOwner`] in any other step.

// All structure, in all trees, changes under one lock, in sections that are short. Sending takes only
// the receiver's. `Pin` and `Core` say what guards each of their fields.

mod cell;
pub(crate) mod engine;
mod error;
mod gate;
mod handle;
pub(crate) mod instance;
pub(crate) mod invoke;
pub(crate) mod layout;
mod life;
pub(crate) mod node;
mod parts;
pub(crate) mod pin;
pub(crate) mod plugin;
mod port;
mod protocol;
pub(crate) mod service;
#[cfg(feature = "trace")]
mod trace;
mod wiring;

pub use error::{Cause, Error, Operation};
pub use gate::Gate;
pub use handle::{Envelope, Handle, This};
pub use instance::{Instance, Root};
pub use layout::{Capsule, Holds, PortKey, Ported};
pub use parts::{Optional, Part, Placement};
pub use plugin::Plugin;
pub use port::Port;
pub use protocol::{Conjugate, Fits, Protocol, Signal};
pub use service::Unwired;

pub(crate) use instance::Builder;
pub(crate) use node::Node;
pub(crate) use plugin::Socket;
pub(crate) use service::Service;
