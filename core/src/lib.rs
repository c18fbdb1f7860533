//! Active objects for firmware.
//!
//! An application is a set of objects that share nothing. Each has a mailbox and runs on a
//! [`Controller`]: one thread or task that handles one message at a time. Write one as a
//! [`statechart!`], or by hand as an [`Active`].
//!
//! - **No heap.** Every capacity is declared. Every constructor is `const` and writes only zeros,
//!   so storage can be a plain `static` and lands in `.bss`.
//! - **Messages move.** A large payload is a [`Pool`] handle that frees its block when dropped. A
//!   failed call returns its message.
//! - **Short locks.** No user code runs under a lock, no locked section grows with the load, and
//!   nothing needs compare-and-swap.
//! - **No port here.** A program links one: `capsa-std`, `capsa-freertos`, or its own [`port`].
//!
//! An interrupt may call any function whose documentation does not say otherwise under the heading
//! *Interrupts*.
//!
//! | Feature | Adds |
//! |---|---|
//! | `stats` | counts for objects, timers and controllers, and ways to clear them |
//! | `hooks` | `Controller::set_hooks` |
//! | `log`, `defmt` | a warning for each unhandled message |
//! | `trace` | the module `trace`, with `stats` |
//! | `monitor` | the module `monitor`, with `trace` |
//! | `rtt` | `trace::Rtt`, a link over `rtt-target`, with `trace` |
//! | `link` | the module `link`, which joins two programs over a stream of bytes |
//! | `serde` | `Serialize` and `Deserialize` for a chart's [`Snapshot`](chart::Snapshot) |
//! | `names` | the names of objects, states and messages, which all but `stats`, `link` and `serde` bring with them |
//!
//! Each is off by default, and then costs nothing.

#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

#[macro_use]
mod error;
#[macro_use]
mod report;

pub mod active;
pub mod capsule;
pub mod chart;
#[cfg(feature = "link")]
pub mod link;
mod macros;
#[cfg(feature = "monitor")]
pub mod monitor;
mod on_demand;
pub mod pool;
pub mod port;
pub mod queue;
mod time;
#[cfg(feature = "trace")]
pub mod trace;
mod wait;

pub use active::{
    Active, Address, Context, Controller, End, Object, Posting, Priority, Timer, Topic, TopicView,
};
pub use chart::{Chart, Outcome};
pub use pool::{Owned, Pool, PoolView, Shared};
pub use queue::Queue;
pub use time::{Duration, Instant};
pub use wait::WaitError;

/// The version of Capsa, like `"1.2.3"`.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Defines a statechart for a type, checked and compiled at build time.
///
#[doc = include_str!("chart/grammar.md")]
#[doc(inline)]
pub use crate::__statechart as statechart;

/// Declares a capsule: its ports, parts, connectors, fields and chart.
///
#[doc = include_str!("capsule/grammar.md")]
#[doc(inline)]
pub use crate::__capsule as capsule;

/// What the macros expand to, and what the C API is built on. Not part of the API.
#[doc(hidden)]
pub mod __private {
    pub use crate::active::controller::stop_with_system;
    pub use capsa_macros::{capsule, protocol, statechart};

    #[cfg(feature = "names")]
    pub use crate::active::controller::listing::objects_of;
    pub use crate::active::object::{Check, Host, Hosted, LentObject, Target, ViewOf};
    pub use crate::active::observer::SignalName;
    pub use crate::active::topic::{lend_topic, topic_bytes};
    pub use crate::capsule::declaration::{
        Checked, Connector, ConnectorEnd, Covers, Event, Extends, Header, Layout, Lineage, Origin,
        PartKind, PartLayout, Place, PortLayout, fit, is_outgoing, replication,
    };
    pub use crate::capsule::instance::{
        Admits, Builder, Encapsulated, EndPort, HasPort, Prepare, Receiver, receive, substitute,
    };
    pub use crate::capsule::tree::{Node, Pin, Service, Socket};
    pub use crate::chart::data::{Cloner, Either, NotClone, no_data, take};
    pub use crate::chart::export::{Export, Exported, Reborrow};
    pub use crate::chart::machine::{Frame, Machine, Reaction, act};
    pub use crate::chart::raise::Raised;
    pub use crate::chart::regions::*;
    pub use crate::chart::states::States;
    pub use crate::chart::view::{Translate, Translated};
    pub use crate::chart::walk::{
        arrive, enter_below, is_finished, leave_below, leave_in, remember, resume, route, unexited,
    };
    #[cfg(feature = "link")]
    pub use crate::link::{
        config::{Listener, with_listener},
        outbox::LentOutbox,
    };
    #[cfg(feature = "monitor")]
    pub use crate::monitor::{
        foreign::Foreign,
        reason::{Reason, reason},
    };
    pub use crate::pool::lent::{lend_pool, pool_bytes};
    pub use crate::pool::set::alloc_from;
    pub use crate::port::bare::Bare;
    pub use crate::port::waiter::WaitNode;
    pub use crate::wait::{wake, wake_everyone};
    #[cfg(feature = "trace")]
    pub use {
        crate::report::motion::{moved, moved_in},
        crate::trace::lent::*,
        capsa_wire::Motion,
    };
}

#[cfg(test)]
extern crate std;
#[cfg(test)]
crate::bind_critical_section!();
