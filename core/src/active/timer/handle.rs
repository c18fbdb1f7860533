//! The typed handle of a timer, and its storage.

use core::cell::UnsafeCell;
use core::fmt;
use core::mem::{self, MaybeUninit};

use super::entry::{DeadlineKind, EntryGuard, Location, TimerEntry};
use super::queue::install;
use crate::active::intrusive::Ref;
use crate::active::mailbox::{Mailbox, MailboxGuard};
use crate::active::message::{Delivery, End, Node, Priority};
#[cfg(feature = "stats")]
use crate::active::observer::TimerStats;
use crate::active::observer::{self, TimerStamp};
use crate::on_demand::OnDemand;
use crate::time::{Duration, Expiry, Instant, count_periods, nanos};

/// The storage of a timer. The controller's lock guards it, except as [`TimerEntry`] says.
#[repr(C)]
pub(crate) struct TimerSlot<M> {
    entry: TimerEntry,
    /// While the timer runs: its message, or the closure that its [`Make`] calls.
    data: UnsafeCell<MaybeUninit<M>>,
}

/// Moves a periodic timer on, and calls the closure in its `data`. It is a pointer so that a program
/// with no periodic timer does not link that code.
type Make<M> = unsafe fn(Timer<M>, &mut MaybeUninit<M>) -> bool;

/// Installed by the first periodic start. Without that, no timeout needs to look for a [`Make`].
static PERIODS: OnDemand<()> = OnDemand::new();

impl<M> TimerSlot<M> {
    pub(crate) const fn new() -> Self {
        Self { entry: TimerEntry::new(), data: UnsafeCell::new(MaybeUninit::uninit()) }
    }

    /// Its node, with the owner set.
    #[inline(always)]
    pub(crate) fn node(&'static self, owner: Ref<Mailbox>) -> Ref<Node> {
        self.entry.node.set_owner(owner.id());
        // SAFETY: the slot begins with its node.
        unsafe { Ref::new(self).cast() }
    }

    /// Where its message is kept.
    #[inline(always)]
    pub(crate) fn message(&self) -> *mut M {
        self.data.get().cast()
    }
}

/// A timer that delivers an `M` to its object. Get it from [`Object::timers`](crate::Object::timers).
///
/// Any task or interrupt can start or cancel it. Starting a timer that runs restarts it. After a
/// cancel or a restart the earlier timeout is never delivered, even if it was already due. A
/// timeout needs no slot in the mailbox, never arrives early, and is queued among the messages of
/// its priority. Equal deadlines fire in the order in which they were started.
///
/// If the caller cannot read the clock reliably, a delay counts from when the controller sees the
/// request. That is the case in an interrupt on FreeRTOS, and before the object and its controller
/// have started.
pub struct Timer<M>(Ref<TimerSlot<M>>);

// SAFETY: the slot is reached only under its lock, and all that crosses threads is an `M` or a
// closure that is `Send`.
unsafe impl<M: Send> Send for Timer<M> {}
// SAFETY: it is `Copy`, so sharing it is sending it.
unsafe impl<M: Send> Sync for Timer<M> {}

impl<M: 'static> Timer<M> {
    /// Delivers `message` once, after `delay`. With no delay it is due at once, as its own step.
    ///
    /// # Errors
    ///
    /// Returns the message if the object has stopped.
    #[inline(always)]
    pub fn after(self, delay: Duration, message: M) -> Result<(), TimerError<M>> {
        self.after_nanos(nanos(delay), message)
    }

    /// For the C API, since making a `Duration` of microseconds takes a 64-bit division.
    #[doc(hidden)]
    #[inline]
    pub fn after_nanos(self, delay: u64, message: M) -> Result<(), TimerError<M>> {
        // SAFETY: the data is an `M`, and it is not periodic.
        unsafe { self.start(Expiry::After(delay), None, message) }
    }

    /// Delivers `message` once, at `instant`. A past instant is due at once, as its own step.
    ///
    /// # Errors
    ///
    /// Returns the message if the object has stopped.
    #[inline]
    pub fn at(self, instant: Instant, message: M) -> Result<(), TimerError<M>> {
        // SAFETY: the data is an `M`, and it is not periodic.
        unsafe { self.start(Expiry::At(instant), None, message) }
    }

    /// Delivers a message after `first`, and then once each `period`, without drift.
    ///
    /// The controller calls `make` for each message, with the number of periods that have passed:
    /// 1, or more where missed ones were merged. It can be an enum's variant, as in
    /// `timer.every(first, period, Input::Tick)`, or a closure that captures data to carry. That
    /// data is kept where a message would be, so it can be no larger than an `M`.
    ///
    /// # Errors
    ///
    /// Returns `make`, and leaves the timer as it was, if `period` is zero or the object has
    /// stopped.
    #[inline]
    pub fn every<F>(self, first: Duration, period: Duration, make: F) -> Result<(), TimerError<F>>
    where
        F: Fn(u32) -> M + Copy + Send + 'static,
    {
        self.every_nanos(nanos(first), nanos(period), make)
    }

    /// For the C API, as is `after_nanos`.
    #[doc(hidden)]
    #[inline]
    pub fn every_nanos<F>(self, first: u64, period: u64, make: F) -> Result<(), TimerError<F>>
    where
        F: Fn(u32) -> M + Copy + Send + 'static,
    {
        unsafe fn call<M: 'static, F>(timer: Timer<M>, message: &mut MaybeUninit<M>) -> bool
        where
            F: Fn(u32) -> M + Copy,
        {
            let Some((periods, guard)) = next_period(timer.entry()) else { return false };
            // SAFETY: `start` stored an `F` with this function, the timer is unchanged, and the lock
            // is held.
            let make = unsafe { timer.0.message().cast::<F>().read_unaligned() };
            drop(guard);
            message.write(make(periods));
            true
        }

        const {
            assert!(
                size_of::<F>() <= size_of::<M>(),
                "the closure of a periodic timer captures more than a message can hold"
            );
        }
        if period == 0 {
            return Err(TimerError::ZeroPeriod(make));
        }
        PERIODS.mark_used();
        let first = Expiry::After(first);
        // SAFETY: an `F` fits, is `Send`, needs no drop, and is what `call` reads.
        unsafe { self.start(first, Some((period, call::<M, F>)), make) }
    }

    /// Stops the timer, drops its message, and returns whether that prevented a timeout.
    ///
    /// Called from another task, it may find that the timeout's step has begun.
    #[inline]
    pub fn cancel(self) -> bool {
        let stamp = TimerStamp::now();
        let guard = self.entry().lock();
        let message = self.message(&guard);
        let running = guard.cancel(stamp);
        drop(guard);
        drop(message);
        running
    }

    /// Whether a timeout is still to come.
    pub fn is_running(self) -> bool {
        self.entry().lock().kind.get() != DeadlineKind::Never
    }

    /// Sets the priority of the timeouts that fall due from now on. The default is the object's
    /// priority.
    pub fn set_priority(self, priority: Priority) {
        self.entry().lock().delivery.set(Delivery::new(Some(priority), End::Back));
    }

    /// # Safety
    ///
    /// With no `periodic`, `D` is `M`. Otherwise it is `Copy` and `Send`, fits in an `M`, and is what
    /// that function reads.
    #[inline(always)]
    unsafe fn start<D>(
        self,
        first: Expiry,
        periodic: Option<(u64, Make<M>)>,
        data: D,
    ) -> Result<(), TimerError<D>> {
        let stamp = TimerStamp::now();
        let (guard, queue, (kind, deadline)) = self.entry().lock_to_start(first);
        if guard.mailbox.is_closed() {
            return Err(TimerError::Stopped(data));
        }
        let (owner, period) = (guard.mailbox.mailbox().id(), periodic.map(|(period, _)| period));
        observer::timer_started(owner, &guard.stats, stamp, first, period);
        let earlier = self.message(&guard);
        let place = self.0.message().cast::<D>();
        if align_of::<D>() <= align_of::<M>() {
            // SAFETY: the slot is empty, the lock is held, and the data fits.
            unsafe { place.write(data) }
        } else {
            // SAFETY: as above.
            unsafe { place.write_unaligned(data) }
        }
        // SAFETY: this only erases the pointer's type, which `fire` returns.
        guard.make.set(periodic.map(|(_, make)| unsafe { mem::transmute::<Make<M>, _>(make) }));
        period.inspect(|period| guard.period.set(*period));
        guard.kind.set(kind);
        guard.deadline.set(deadline);
        // SAFETY: the guard is still held.
        let queue = unsafe { &*queue };
        let (order, waker) = (queue.timer_starts.get(), queue.waker);
        queue.timer_starts.set(order.wrapping_add(1));
        guard.order.set(order);
        guard.report_change();
        drop(guard);
        waker.inspect(|port| port.wake());
        drop(earlier);
        Ok(())
    }

    /// Moves the message out, if there is one. The caller must then stop or restart the timer.
    #[inline(always)]
    fn message(self, guard: &EntryGuard) -> Option<M> {
        // SAFETY: the slot holds an `M`, and the lock is held.
        guard.has_message().then(|| unsafe { self.0.message().read() })
    }

    #[inline]
    pub(super) fn entry(self) -> Ref<TimerEntry> {
        // SAFETY: the slot begins with its entry.
        unsafe { self.0.cast() }
    }
}

#[cfg(feature = "stats")]
impl<M: 'static> Timer<M> {
    /// The timer's statistics.
    pub fn stats(self) -> TimerStats {
        self.entry().lock().stats.get()
    }

    /// Reads and clears the statistics, atomically.
    pub fn take_stats(self) -> TimerStats {
        self.entry().lock().stats.take()
    }
}

/// What the timer's object calls.
impl<M: 'static> Timer<M> {
    /// # Safety
    ///
    /// `slot` is part of the object that begins with `owner`.
    pub(crate) unsafe fn new(slot: &'static TimerSlot<M>, owner: Ref<Mailbox>) -> Self {
        install();
        slot.node(owner);
        Self(Ref::new(slot))
    }

    /// Writes the message of a due timer, and returns whether it has. It has not if the timer has been
    /// cancelled or restarted since.
    ///
    /// # Safety
    ///
    /// `node` is that of a `TimerSlot<M>` of `mailbox`, just taken off the ready lists.
    pub(crate) unsafe fn fire(
        node: Ref<Node>,
        mailbox: MailboxGuard,
        message: &mut MaybeUninit<M>,
    ) -> bool {
        // SAFETY: the node begins such a slot.
        let timer = Self(unsafe { node.cast() });
        // SAFETY: the mailbox is the timer's.
        let guard = unsafe { EntryGuard::new(timer.entry(), mailbox) };
        timer.entry().move_to(Location::Unlisted);
        if guard.changed.get() {
            return false;
        }
        let Some(make) = guard.make.get().filter(|_| PERIODS.is_used()) else {
            observer::timer_fired(&guard.stats, 1);
            guard.kind.set(DeadlineKind::Never);
            // SAFETY: it was running when it fell due and has not changed, so it holds its message.
            message.write(unsafe { timer.0.message().read() });
            return true;
        };
        drop(guard);
        // SAFETY: `start` has erased this type.
        let make = unsafe { mem::transmute::<unsafe fn(), Make<M>>(make) };
        // SAFETY: it was this timer's own, and makes sure that the timer has not changed since.
        unsafe { make(timer, message) }
    }
}

/// Moves a periodic timer on to its next deadline, and counts the periods that have passed.
///
/// The clock and the counting are kept out of the lock. Returns `None` if the timer changes meanwhile.
fn next_period(entry: Ref<TimerEntry>) -> Option<(u32, EntryGuard)> {
    let guard = entry.lock();
    let queue = guard.mailbox.queue()?;
    let (port, period) = (queue.port?, guard.period.get());
    // A first timeout with no delay made no allowance for the tick under way. The others must.
    let allowance = if guard.kind.get() == DeadlineKind::AtOnce { queue.resolution } else { 0 };
    let deadline = guard.deadline.get().wrapping_add(allowance.into());
    drop(guard);

    let now = port.now().as_nanos().max(deadline);
    let (periods, rest) = count_periods::<{ usize::MAX }>(now - deadline, period);
    let next = (now - rest).saturating_add(period);

    let guard = entry.lock();
    if guard.changed.get() {
        return None;
    }
    guard.kind.set(DeadlineKind::At);
    guard.deadline.set(next);
    guard.report_change();
    observer::timer_fired(&guard.stats, periods);
    Some((periods, guard))
}

impl<M> Clone for Timer<M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M> Copy for Timer<M> {}

impl<M: 'static> fmt::Debug for Timer<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Timer").field("running", &self.is_running()).finish()
    }
}

/// Why a timer was not started. Holds what it was to deliver.
#[derive(Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimerError<T> {
    /// The timer's object has stopped, or has been told to.
    Stopped(T),
    /// A periodic timer was given a period of zero.
    ZeroPeriod(T),
}

refusal!(TimerError {
    Stopped => "the timer's object has stopped",
    ZeroPeriod => "a periodic timer needs a period above zero",
});
