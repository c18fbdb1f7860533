//! Referring to capsules.

use core::any::TypeId;
use core::{fmt, ptr};

use super::cell::{Held, hold};
use super::layout::signal_name;
use super::node::{Core, Path};
use super::{Capsule, Node};
use crate::{Context, Priority};

/// One incarnation of a capsule. Once that is destroyed it stays invalid, whatever takes its place.
///
/// It is displayed as the capsule's path, like `/workers[2]/cache`.
#[derive(Clone, Copy)]
pub struct Handle {
    pub(super) node: &'static dyn Node,
    pub(super) generation: u32,
}

impl Handle {
    /// Whether the capsule has not been destroyed.
    pub fn is_alive(&self) -> bool {
        self.lives(&hold())
    }

    pub(super) fn lives(&self, held: &Held) -> bool {
        self.node.core().handle(held) == Some(*self)
    }

    /// Whether the capsule is of type `C`.
    pub fn is<C: Capsule>(&self) -> bool {
        self.node.capsule_type() == TypeId::of::<C>()
    }

    /// The capsule that it is a fixed or optional part of, while both live.
    pub fn owner(&self) -> Option<Self> {
        let held = &hold();
        self.node.core().owner.get(held).filter(|_| self.lives(held))?.0.handle(held)
    }
}

impl PartialEq for Handle {
    fn eq(&self, other: &Self) -> bool {
        ptr::eq(self.node.core(), other.node.core()) && self.generation == other.generation
    }
}

impl Eq for Handle {}

impl fmt::Display for Handle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Path(self.node.core()).fmt(f)
    }
}

impl fmt::Debug for Handle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} #{} at {self}", self.node.core().type_name(), self.generation)
    }
}

/// A capsule's view of itself: its field `this`.
#[derive(Clone, Copy)]
pub struct This(pub(super) &'static Core);

impl This {
    /// Its handle, until it is destroyed.
    pub fn handle(self) -> Option<Handle> {
        self.0.handle(&hold())
    }

    /// Where the current message has come from, if that is a port.
    pub fn message<M: 'static>(self, cx: &Context<'_, M>) -> Option<Envelope> {
        let origin = self.0.origin().filter(|_| self.0.is(cx.in_step()))?;
        let port = self.0.node.read()?.layout().ports.get(usize::from(origin.port))?;
        let signal = signal_name(port.signals, origin.signal);
        Some(Envelope {
            port: port.name,
            index: origin.header.index(),
            signal,
            priority: cx.priority(),
        })
    }
}

impl fmt::Debug for This {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.0.type_name(), Path(self.0))
    }
}

/// Where a message has come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Envelope {
    /// The name of the port.
    pub port: &'static str,
    /// The index of the port.
    pub index: usize,
    /// The name of the signal, or `bound` or `unbound`.
    pub signal: &'static str,
    /// The priority at which it came.
    pub priority: Priority,
}
