//! The part of a mailbox that its controller's lock guards.

use core::cell::Cell;

use super::free::FreeSlots;
use crate::active::intrusive::{List, Stack};
use crate::active::message::{Node, Priority};
use crate::active::observer::Counters;
use crate::on_demand::OnDemand;

/// Installed, under the lock, by whatever closes an object or a controller.
static STOPS: OnDemand<()> = OnDemand::new();

/// Whether anything has been told to stop or drain so far. In a program that never does that, the compiler
/// drops what depends on this. It takes a load, so the paths that every message takes do not ask.
#[inline(always)]
pub(crate) fn has_stops() -> bool {
    STOPS.is_used()
}

/// Comes before anything is closed.
#[inline(always)]
pub(super) fn allow_stops() {
    STOPS.mark_used();
}

/// The life of an object, in order. A stopped one can be claimed again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ObjectState {
    New,
    /// Someone is in the middle of starting it.
    Claimed,
    /// It has a controller, and its early posts are being moved to the ready lists.
    Assigned,
    Running,
    /// It refuses messages from here on, and handles those that it has.
    Draining,
    /// It has been told to stop, and handles no more.
    StopRequested,
    /// Its last step has begun.
    Stopping,
    /// Its value has been dropped, but its timers may still be running.
    Dropped,
    /// Its timers are cancelled, and only queued messages may remain.
    Cleared,
    Stopped,
}

pub(crate) struct MailboxData {
    /// Slots that have been used and are empty again.
    pub(crate) free: FreeSlots,
    /// What is kept back: until the start, posts and started timers, and after it the deferred messages.
    pub(crate) deferred: List<Node>,
    /// Empty slots that only deferral may use.
    pub(crate) defer_slots: Stack<Node>,
    pub(crate) counters: Counters,
    /// Slots from this index on were never used, which saves linking them all at start-up. One is
    /// taken only when all before it are full, so this is also the most that were ever queued.
    pub(crate) high_water: Cell<u16>,
    /// How many slots recalled messages have taken from `defer_slots` and not yet given back.
    pub(crate) recalled: Cell<u16>,
    pub(crate) state: Cell<ObjectState>,
    /// `Draining` or `StopRequested`, if it was told to before it ran. Otherwise `New`.
    pub(crate) requested: Cell<ObjectState>,
    /// The priority of messages that have none of their own.
    pub(crate) priority: Cell<Priority>,
}

impl MailboxData {
    pub(super) const fn new() -> Self {
        Self {
            free: FreeSlots::new(),
            deferred: List::new(),
            defer_slots: Stack::new(),
            counters: Counters::new(),
            high_water: Cell::new(0),
            recalled: Cell::new(0),
            state: Cell::new(ObjectState::New),
            requested: Cell::new(ObjectState::New),
            priority: Cell::new(Priority::BACKGROUND),
        }
    }

    /// Whether the object has been told to drain or stop, and so refuses posts, timers and subscriptions.
    #[inline(always)]
    pub(crate) fn is_closed(&self) -> bool {
        self.state.get() > ObjectState::Running
    }

    /// As `is_closed`, or it will be once it has started.
    #[inline(always)]
    pub(crate) fn refuses_posts(&self) -> bool {
        has_stops() && (self.is_closed() || self.requested.get() != ObjectState::New)
    }

    /// Whether it has been told to stop at once.
    #[inline(always)]
    pub(crate) fn is_stopping(&self) -> bool {
        self.state.get() > ObjectState::Draining
    }

    /// Moves to one of the states after `Running`.
    #[inline]
    pub(crate) fn close(&self, state: ObjectState) {
        allow_stops();
        self.state.set(state);
    }

    /// Has an object that has yet to run go to `state` as soon as it does.
    pub(crate) fn close_later(&self, state: ObjectState) {
        allow_stops();
        self.requested.set(self.requested.get().max(state));
    }

    /// Tells it to stop if it runs or drains, and says whether it does.
    pub(crate) fn begin_stop(&self) -> bool {
        let runs = matches!(self.state.get(), ObjectState::Running | ObjectState::Draining);
        if runs {
            self.close(ObjectState::StopRequested);
        }
        runs
    }

    /// Whether the object can be started.
    #[inline(always)]
    pub(crate) fn is_unused(&self) -> bool {
        matches!(self.state.get(), ObjectState::New | ObjectState::Stopped)
    }

    /// [Closes](Self::close) the object if it is in the state `from`, and says whether it was.
    pub(crate) fn advance(&self, from: ObjectState, to: ObjectState) -> bool {
        let is_there = self.state.get() == from;
        if is_there {
            self.close(to);
        }
        is_there
    }
}
