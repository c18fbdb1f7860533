//! The part of a timer that is the same for every type of message.

use core::cell::Cell;
use core::ops::Deref;

use crate::active::list::{Link, Linked, Ref};
use crate::active::locked::Locked;
use crate::active::mailbox::Mailbox;
use crate::active::node::Node;
use crate::time::{Duration, Instant, nanos};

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
    pub(super) deadline: Nanos,
    /// Of a periodic timer.
    pub(super) period: Nanos,
    /// Which of the controller's timer starts this was.
    pub(super) order: Cell<u32>,
    pub(super) due: Cell<Due>,
    /// Its priority, as `Delivery::to_bits` gives it, since `None` would not be zero.
    pub(super) delivery: Cell<u8>,
    /// It is on the list of changed timers, so its present `place` says nothing of when it is due.
    pub(super) changed: Cell<bool>,
    /// This alone is the controller's, and needs no lock.
    place: Cell<Place>,
    #[cfg(feature = "stats")]
    pub(super) stats: Cell<super::TimerStats>,
}

/// Word alignment saves four bytes of padding in each timer of a 32-bit target.
#[derive(Clone, Copy)]
#[repr(Rust, packed(4))]
struct Packed(u64);

pub(super) struct Nanos(Cell<Packed>);

impl Nanos {
    pub(super) const fn new() -> Self {
        Self(Cell::new(Packed(0)))
    }

    #[inline]
    pub(super) fn get(&self) -> u64 {
        self.0.get().0
    }

    #[inline]
    pub(super) fn set(&self, nanos: u64) {
        self.0.set(Packed(nanos));
    }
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
                deadline: Nanos::new(),
                period: Nanos::new(),
                order: Cell::new(0),
                due: Cell::new(Due::Never),
                delivery: Cell::new(0),
                changed: Cell::new(false),
                place: Cell::new(Place::Nowhere),
                #[cfg(feature = "stats")]
                stats: Cell::new(super::TimerStats::ZERO),
            },
        }
    }
}

/// What a delay from `now` comes to, allowing for the part of a tick that has already passed.
#[inline]
pub(super) fn due_after(delay: u64, now: Instant, resolution: u32) -> (Due, u64) {
    if delay == 0 {
        return (Due::AtOnce, now.as_nanos());
    }
    // No delay is so long that this sum overflows.
    (Due::At, now.as_nanos().saturating_add(delay.wrapping_add(resolution.into())))
}

/// A delay in nanoseconds, short enough for [`due_after`]. The longest still lasts 584 years.
#[inline]
pub(super) fn delay(duration: Duration) -> u64 {
    nanos(duration).min(u64::MAX - u64::from(u32::MAX))
}

impl Ref<Alarm> {
    #[inline]
    pub(super) fn node(self) -> Ref<Node> {
        // SAFETY: an alarm begins with its node.
        unsafe { self.cast() }
    }

    #[inline(always)]
    pub(super) fn lock(self) -> LockedAlarm {
        LockedAlarm { mailbox: self.owner().lock(), alarm: self }
    }

    #[inline]
    pub(super) fn owner(self) -> Ref<Mailbox> {
        // SAFETY: a `Ref<Alarm>` comes only from a `Timer`, whose maker set the mailbox.
        unsafe { self.node.mailbox() }
    }

    /// Says where the controller has it now, and gives where it was.
    #[inline]
    pub(super) fn move_to(self, place: Place) -> Place {
        self.setting.place.replace(place)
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
        let deadlines = [this.deadline.get(), other.deadline.get()];
        if deadlines[0] == deadlines[1] { started_first } else { deadlines[0] < deadlines[1] }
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
        if !self.changed.get() && self.mailbox.hub().is_some() {
            self.changed.set(true);
            let hub = self.mailbox.hub_mut();
            hub.changed_timers.push_back(self.alarm);
            hub.has_chores = true;
        }
    }
}
