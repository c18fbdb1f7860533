//! The part of a timer that is the same for every type of message.

use core::cell::Cell;
use core::ops::Deref;
use core::sync::atomic::Ordering::Relaxed;

use crate::active::intrusive::{Link, Linked, List, Ref};
use crate::active::mailbox::{Mailbox, MailboxGuard, RunQueue};
use crate::active::message::{Delivery, Node};
use crate::active::observer::{self, Stats, TimerStamp, TimerStats};

/// Any context can change an entry's [`TimerData`], under the lock. Only the controller touches the
/// links of the heap.
#[repr(C)]
pub(crate) struct TimerEntry {
    /// The heap uses this link as "next sibling", since no entry is in the heap and ready at once.
    pub(super) node: Node,
    pub(super) child: Link<TimerEntry>,
    /// The sibling before it in the heap, or else its parent.
    pub(super) before: Link<TimerEntry>,
    next_changed: Link<TimerEntry>,
    data: TimerData,
}

pub(super) struct TimerData {
    pub(super) deadline: Nanos,
    /// Only a periodic timer uses it.
    pub(super) period: Nanos,
    /// Set while the timer is periodic. It is a `Make` for the timer's type of message.
    pub(super) make: Cell<Option<unsafe fn()>>,
    /// The controller's count of timer starts at this start. It breaks ties between equal deadlines.
    pub(super) order: Cell<u32>,
    pub(super) kind: Cell<DeadlineKind>,
    pub(super) delivery: Cell<Delivery>,
    /// It is on the list of changed timers, or among the early posts. Its `location` then says nothing
    /// about when it is due.
    pub(super) changed: Cell<bool>,
    /// Only the controller touches this field, so it needs no lock.
    location: Cell<Location>,
    pub(super) stats: Stats<TimerStats>,
}

/// The timers of a run queue that were started or cancelled since its controller last sorted them.
#[inline]
pub(crate) fn changed_timers(queue: &RunQueue) -> &List<TimerEntry> {
    // SAFETY: this is the only function that gives that list a type.
    unsafe { queue.changed_timers.of() }
}

/// Links a timer into its controller's list of changed timers. If its object has no controller yet, it
/// waits among the early posts, and whoever queues those calls this again.
///
/// # Safety
///
/// `node` is that of a timer, which is on neither list. The caller holds its lock.
#[inline(never)]
pub(super) unsafe fn list_changed(node: Ref<Node>) {
    // SAFETY: the node of a timer begins its entry.
    let entry = unsafe { node.cast::<TimerEntry>() };
    let owner = entry.owner();
    entry.data.changed.set(true);
    let Some(lock) = owner.assignment(Relaxed) else {
        // SAFETY: the lock is held. With no controller, the node is in no heap and on no ready list.
        return unsafe { owner.data_unchecked() }.deferred.push_back(node);
    };
    // SAFETY: the lock is held, and its guard is borrowed shared.
    let queue = unsafe { &*lock.get().as_ptr() };
    changed_timers(queue).push_back(entry);
    queue.has_pending.set(true);
}

/// Notes that a timer has left the early posts of an object which will not start.
///
/// # Safety
///
/// `node` is that of a timer.
pub(crate) unsafe fn unlist_early(node: Ref<Node>) {
    // SAFETY: the node of a timer begins its entry.
    unsafe { node.cast::<TimerEntry>() }.lock().changed.set(false);
}

/// Cancels the timers of an object, and drops their messages.
///
/// # Safety
///
/// The object is closed, and stays so until this returns.
pub(crate) unsafe fn cancel_timers(mailbox: Ref<Mailbox>) {
    // SAFETY: the vtable is this mailbox's.
    for node in (0..).map_while(|index| unsafe { (mailbox.vtable().timer)(mailbox, index) }) {
        // SAFETY: the node of a timer begins its entry.
        let (stamp, guard) = (TimerStamp::now(), unsafe { node.cast::<TimerEntry>() }.lock());
        let has_message = guard.has_message();
        guard.cancel(stamp);
        drop(guard);
        if has_message {
            // SAFETY: the timers of a closed object cannot start, so nobody else touches the message.
            unsafe { (mailbox.vtable().discard)(mailbox, node, false) };
        }
    }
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
pub(super) enum DeadlineKind {
    /// Nothing: the timer is not running.
    Never,
    At,
    /// The clock's reading when the timer was started with no delay.
    AtOnce,
    /// The clock's reading plus a delay. The controller adds a tick for the one that was under way, so
    /// that the timer does not fire early.
    TickAfter,
    /// A delay, from a caller that had no reliable clock. The controller turns it into an instant.
    After,
}

/// Where the controller has linked the entry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Location {
    Unlisted,
    Heap,
    Ready,
}

impl Linked for TimerEntry {
    fn link(&self) -> &Link<Self> {
        &self.next_changed
    }
}

impl TimerEntry {
    pub(super) const fn new() -> Self {
        Self {
            node: Node::new(),
            child: Cell::new(None),
            before: Cell::new(None),
            next_changed: Cell::new(None),
            data: TimerData {
                deadline: Nanos::new(),
                period: Nanos::new(),
                make: Cell::new(None),
                order: Cell::new(0),
                kind: Cell::new(DeadlineKind::Never),
                delivery: Cell::new(Delivery::PLAIN),
                changed: Cell::new(false),
                location: Cell::new(Location::Unlisted),
                stats: Stats::for_timer(),
            },
        }
    }
}

impl Ref<TimerEntry> {
    #[inline]
    pub(super) fn node(self) -> Ref<Node> {
        // SAFETY: an entry begins with its node.
        unsafe { self.cast() }
    }

    #[inline(always)]
    pub(super) fn lock(self) -> EntryGuard {
        EntryGuard { mailbox: self.owner().lock(), entry: self }
    }

    #[inline]
    pub(super) fn owner(self) -> Ref<Mailbox> {
        // SAFETY: a `Ref<TimerEntry>` comes from a `Timer` or a vtable, and both set the owner.
        Ref::from_id(unsafe { self.node.owner() })
    }

    /// Notes where the controller has linked it now, and returns where it was.
    #[inline]
    pub(super) fn move_to(self, location: Location) -> Location {
        self.data.location.replace(location)
    }

    /// Puts this entry and another of the same controller's heap in order.
    ///
    /// A changed entry no longer has the deadline by which it was sorted, so it counts as earlier
    /// than all others. That keeps the unchanged entries below it in their right order.
    #[inline(always)]
    pub(super) fn sort(self, other: Self) -> (Self, Self) {
        // One lock guards both, since they have one controller.
        let _guard = self.lock();
        let is_newer = other.data.order.get().wrapping_sub(self.data.order.get()).cast_signed() < 0;
        let (old, new) = if is_newer { (other, self) } else { (self, other) };
        let is_earlier =
            || !old.data.changed.get() && new.data.deadline.get() < old.data.deadline.get();
        if new.data.changed.get() || is_earlier() { (new, old) } else { (old, new) }
    }
}

/// An entry, and the lock of its controller.
pub(super) struct EntryGuard {
    pub(super) mailbox: MailboxGuard,
    entry: Ref<TimerEntry>,
}

impl Deref for EntryGuard {
    type Target = TimerData;

    #[inline]
    fn deref(&self) -> &TimerData {
        &self.entry.data
    }
}

impl EntryGuard {
    /// # Safety
    ///
    /// `mailbox` is the entry's.
    pub(super) unsafe fn new(entry: Ref<TimerEntry>, mailbox: MailboxGuard) -> Self {
        Self { mailbox, entry }
    }

    /// Whether its slot holds a message, as that of a running one-shot timer does.
    #[inline(always)]
    pub(super) fn has_message(&self) -> bool {
        self.kind.get() != DeadlineKind::Never && self.make.get().is_none()
    }

    /// Stops the timer, and returns whether it was running. Its message becomes the caller's to drop.
    #[inline(always)]
    pub(super) fn cancel(&self, stamp: TimerStamp) -> bool {
        let was_running = self.kind.replace(DeadlineKind::Never) != DeadlineKind::Never;
        if was_running {
            observer::timer_cancelled(self.mailbox.mailbox().id(), &self.stats, stamp);
            // Waking the controller now would cost as much as letting it wake at the old deadline.
            self.report_change();
        }
        was_running
    }

    /// Has the controller sort this timer again.
    #[inline(always)]
    pub(super) fn report_change(&self) {
        if !self.changed.get() {
            // SAFETY: it is listed only while it is `changed`, and this guard is its lock.
            unsafe { list_changed(self.entry.node()) }
        }
    }
}
