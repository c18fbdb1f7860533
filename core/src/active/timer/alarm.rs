//! The part of a timer that is the same for every type of message.

use core::cell::Cell;
use core::ops::Deref;

use crate::Instant;
use crate::active::list::{Link, Linked, Ref};
use crate::active::mailbox::Locked;
use crate::active::node::Node;
use crate::active::priority::Priority;

/// Any context can change an alarm's [`Setting`], under the lock, and so put it on the
/// controller's list of changed timers. Only the controller touches the rest.
#[repr(C)]
pub(in crate::active) struct Alarm {
    /// Its link serves the heap as "next sibling", since no alarm is in the heap and ready at once.
    pub(super) node: Node,
    pub(super) child: Link<Alarm>,
    /// The sibling before it in the heap, or else its parent.
    pub(super) before: Link<Alarm>,
    next_changed: Link<Alarm>,
    setting: Setting,
}

pub(super) struct Setting {
    pub(super) deadline: Cell<Instant>,
    /// In nanoseconds, and zero for a one-shot. An `Instant` only for its word alignment.
    pub(super) period: Cell<Instant>,
    /// Which of the controller's timer starts this was.
    pub(super) order: Cell<u32>,
    pub(super) due: Cell<Due>,
    pub(super) priority: Cell<Option<Priority>>,
    /// It is on the list of changed timers, so its present `place` says nothing of when it is due.
    pub(super) changed: Cell<bool>,
    pub(super) place: Cell<Place>,
    #[cfg(feature = "stats")]
    pub(super) stats: Cell<super::TimerStats>,
}

/// What `deadline` means.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Due {
    /// Nothing: the timer is not running.
    Never,
    At,
    /// The clock's reading when the timer was started with no delay.
    AtOnce,
    /// A delay, from a context that had no sure clock. The controller counts it from its own.
    After,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Nowhere,
    Heap,
    Ready,
}

impl Linked for Alarm {
    fn link(&self) -> &Link<Self> {
        &self.next_changed
    }
}

impl Alarm {
    pub(super) const fn new() -> Self {
        Self {
            node: Node::new(),
            child: Cell::new(None),
            before: Cell::new(None),
            next_changed: Cell::new(None),
            setting: Setting {
                deadline: Cell::new(Instant::ZERO),
                period: Cell::new(Instant::ZERO),
                order: Cell::new(0),
                due: Cell::new(Due::Never),
                priority: Cell::new(None),
                changed: Cell::new(false),
                place: Cell::new(Place::Nowhere),
                #[cfg(feature = "stats")]
                stats: Cell::new(super::TimerStats::ZERO),
            },
        }
    }
}

impl Setting {
    /// Counts a delay from `now`, allowing for the part of a tick that has already passed.
    #[inline]
    pub(super) fn set_delay(&self, delay: u64, now: Instant, resolution: u32) {
        let (due, deadline) = match delay {
            0 => (Due::AtOnce, now),
            _ => (Due::At, now.plus_nanos(delay.saturating_add(resolution.into()))),
        };
        self.due.set(due);
        self.deadline.set(deadline);
    }
}

impl Ref<Alarm> {
    #[inline]
    pub(super) fn node(self) -> Ref<Node> {
        // SAFETY: an alarm begins with its node.
        unsafe { self.cast() }
    }

    #[inline]
    pub(super) fn lock(self) -> LockedAlarm {
        // SAFETY: a `Ref<Alarm>` comes only from a `Timer`, whose maker set the mailbox.
        LockedAlarm { mailbox: unsafe { self.node.mailbox() }.lock(), alarm: self }
    }

    /// Whether this alarm goes above `other`, which is in the same controller's heap.
    ///
    /// A changed alarm has lost the deadline by which it was ordered, so it goes above all. Then
    /// it can hide nothing below it from a comparison, and the unchanged alarms stay in order.
    pub(super) fn precedes(self, other: Self) -> bool {
        // One lock guards both, since they have one controller.
        let (this, other) = (self.lock(), &other.setting);
        if this.changed.get() || other.changed.get() {
            return this.changed.get();
        }
        let started_first = this.order.get().wrapping_sub(other.order.get()).cast_signed() < 0;
        (this.deadline.get(), !started_first) < (other.deadline.get(), true)
    }
}

/// An alarm, and the lock of its controller.
pub(super) struct LockedAlarm {
    pub(super) mailbox: Locked,
    alarm: Ref<Alarm>,
}

impl Deref for LockedAlarm {
    type Target = Setting;

    #[inline]
    fn deref(&self) -> &Setting {
        &self.alarm.setting
    }
}

impl LockedAlarm {
    /// # Safety
    ///
    /// `mailbox` is the alarm's.
    pub(super) unsafe fn new(alarm: Ref<Alarm>, mailbox: Locked) -> Self {
        Self { mailbox, alarm }
    }

    /// Has the controller look at the setting. An object without one is looked over when it starts.
    #[inline]
    pub(super) fn report_change(&mut self) {
        if self.mailbox.is_placed() && !self.changed.replace(true) {
            self.mailbox.hub.changed_timers.push_back(self.alarm);
            self.mailbox.hub.has_chores = true;
        }
    }
}
