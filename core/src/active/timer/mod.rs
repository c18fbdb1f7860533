//! One-shot and periodic timers.

mod alarm;
mod heap;
mod schedule;
#[cfg(feature = "stats")]
mod stats;

use core::cell::{Cell, UnsafeCell};
use core::fmt;
use core::mem::MaybeUninit;

pub(super) use alarm::Alarm;
use alarm::{Due, LockedAlarm, Place};
pub(super) use schedule::Schedule;
#[cfg(feature = "stats")]
pub use stats::TimerStats;

use super::controller::unlock_and_wake;
use super::list::Ref;
use super::mailbox::{Locked, Mailbox, Phase};
use super::node::Node;
use super::priority::Priority;
use crate::time::{Duration, Instant, nanos};

/// The storage of a timer. All of it is guarded by the controller's lock, but as [`Alarm`] says.
#[repr(C)]
pub(super) struct TimerSlot<M> {
    alarm: Alarm,
    /// Set while the timer is periodic.
    make: Cell<Option<Make<M>>>,
    /// While the timer runs: its message, or the closure that `make` calls.
    data: UnsafeCell<MaybeUninit<M>>,
}

/// Copies a closure out of `data`, lets the lock go, and calls the closure.
type Make<M> = unsafe fn(data: *const M, periods: u32, LockedAlarm) -> M;

impl<M> TimerSlot<M> {
    pub(super) const fn new() -> Self {
        Self {
            alarm: Alarm::new(),
            make: Cell::new(None),
            data: UnsafeCell::new(MaybeUninit::uninit()),
        }
    }
}

/// A timer that delivers an `M` to its object. Get it from [`Object::timers`](super::Object::timers).
///
/// Any task or interrupt can start or cancel it. Starting a timer that runs restarts it. After a
/// cancel or a restart the earlier timeout is never delivered, even if it was already due. A
/// timeout needs no room in the mailbox, never comes early, and takes its turn among the messages
/// of its priority. Equal deadlines fire in the order in which they were started.
///
/// Where the caller has no sure clock, a delay counts from when the controller learns of it. That is
/// so in an interrupt on FreeRTOS, and before the object and its controller have started.
pub struct Timer<M>(Ref<TimerSlot<M>>);

// SAFETY: the slot is reached only under its lock, and all that crosses threads is an `M` or a
// closure that is `Send`.
unsafe impl<M: Send> Send for Timer<M> {}
// SAFETY: it is `Copy`, so sharing it is sending it.
unsafe impl<M: Send> Sync for Timer<M> {}

/// When a timer is first due.
#[derive(Clone, Copy)]
enum First {
    At(Instant),
    After(u64),
}

impl<M: 'static> Timer<M> {
    /// Delivers `message` once, after `delay`. With no delay it is due at once, as its own step.
    ///
    /// # Errors
    ///
    /// Gives the message back if the object has stopped.
    #[inline]
    pub fn after(self, delay: Duration, message: M) -> Result<(), TimerError<M>> {
        // SAFETY: the data is an `M`, and there is no `make`.
        unsafe { self.start(First::After(nanos(delay)), 0, None, message) }
    }

    /// Delivers `message` once, at `instant`. A past instant is due at once, as its own step.
    ///
    /// # Errors
    ///
    /// Gives the message back if the object has stopped.
    #[inline]
    pub fn at(self, instant: Instant, message: M) -> Result<(), TimerError<M>> {
        // SAFETY: the data is an `M`, and there is no `make`.
        unsafe { self.start(First::At(instant), 0, None, message) }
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
    /// Gives `make` back, and leaves the timer as it was, if `period` is zero or the object has
    /// stopped.
    #[inline]
    pub fn every<F>(self, first: Duration, period: Duration, make: F) -> Result<(), TimerError<F>>
    where
        F: Fn(u32) -> M + Copy + Send + 'static,
    {
        unsafe fn call<M, F>(data: *const M, periods: u32, lock: LockedAlarm) -> M
        where
            F: Fn(u32) -> M + Copy,
        {
            // SAFETY: `start` stored an `F` along with this function, and the lock is held.
            let make = unsafe { data.cast::<F>().read_unaligned() };
            drop(lock);
            make(periods)
        }

        const {
            assert!(
                size_of::<F>() <= size_of::<M>(),
                "the closure of a periodic timer captures more than a message can hold"
            );
        }
        if period.is_zero() {
            return Err(TimerError::ZeroPeriod(make));
        }
        // SAFETY: an `F` fits, is `Send`, needs no drop, and is what `call` reads.
        unsafe { self.start(First::After(nanos(first)), nanos(period), Some(call::<M, F>), make) }
    }

    /// Stops the timer, drops its message, and says whether that prevented a timeout.
    ///
    /// Called from another task, it may find that the timeout's step has begun.
    pub fn cancel(self) -> bool {
        let mut setting = self.alarm().lock();
        let running = setting.due.get() != Due::Never;
        let message = self.disarm(&setting);
        if running {
            #[cfg(feature = "stats")]
            setting.count(|stats| &mut stats.cancels, 1);
            // No wake-up: at worst the controller wakes at the old deadline, and that costs no more.
            setting.report_change();
        }
        drop(setting);
        drop(message);
        running
    }

    /// Whether a timeout is still to come.
    pub fn is_running(self) -> bool {
        self.alarm().lock().due.get() != Due::Never
    }

    /// Gives the timeouts that fall due from now on a priority other than the object's.
    pub fn set_priority(self, priority: Priority) {
        self.alarm().lock().priority.set(Some(priority));
    }

    /// # Safety
    ///
    /// With no `make`, `D` is `M`. Otherwise it is `Copy` and `Send`, fits in an `M`, and is what
    /// `make` reads.
    #[inline]
    unsafe fn start<D>(
        self,
        first: First,
        period: u64,
        make: Option<Make<M>>,
        data: D,
    ) -> Result<(), TimerError<D>> {
        let now = match first {
            // SAFETY: `new` has set the mailbox.
            First::After(_) => unsafe { self.0.alarm.node.mailbox() }.controller().now(),
            First::At(_) => None,
        };
        let setting = self.alarm().lock();
        if setting.mailbox.phase.get() > Phase::Running {
            return Err(TimerError::Stopped(data));
        }
        let earlier = self.disarm(&setting);
        // SAFETY: the slot is empty, the lock is held, and the data fits.
        unsafe { self.data().cast::<D>().write_unaligned(data) };
        self.0.make.set(make);
        arm(setting, first, period, now);
        drop(earlier);
        Ok(())
    }

    /// Leaves the timer not running, and takes out its message if it has one.
    #[inline]
    fn disarm(self, setting: &LockedAlarm) -> Option<M> {
        let running = setting.due.replace(Due::Never) != Due::Never;
        // SAFETY: a running one-shot holds an `M`, and the lock is held.
        (running && self.0.make.get().is_none()).then(|| unsafe { self.data().read() })
    }

    #[inline]
    fn alarm(self) -> Ref<Alarm> {
        // SAFETY: the slot begins with its alarm.
        unsafe { self.0.cast() }
    }

    #[inline]
    fn data(self) -> *mut M {
        self.0.data.get().cast()
    }
}

#[inline]
fn arm(mut setting: LockedAlarm, first: First, period: u64, now: Option<Instant>) {
    match (first, now) {
        (First::After(delay), Some(now)) => {
            setting.set_delay(delay, now, setting.mailbox.hub.resolution);
        }
        (First::After(delay), None) => {
            setting.due.set(Due::After);
            setting.deadline.set(Instant::from_nanos(delay));
        }
        (First::At(instant), _) => {
            setting.due.set(Due::At);
            setting.deadline.set(instant);
        }
    }
    #[cfg(feature = "stats")]
    setting.count(|stats| &mut stats.starts, 1);
    setting.period.set(Instant::from_nanos(period));
    let order = setting.mailbox.hub.timer_starts;
    setting.mailbox.hub.timer_starts = order.wrapping_add(1);
    setting.order.set(order);
    setting.report_change();
    unlock_and_wake(setting.mailbox.hub);
}

/// What the timer's object calls.
impl<M: 'static> Timer<M> {
    /// # Safety
    ///
    /// `slot` is part of the object that begins with `owner`.
    pub(super) unsafe fn new(slot: &'static TimerSlot<M>, owner: Ref<Mailbox>) -> Self {
        slot.alarm.node.set_mailbox(owner);
        Self(Ref::new(slot))
    }

    /// Tells the object's new controller of a timer that was started before it had one.
    pub(super) fn adopt(self) {
        let mut setting = self.alarm().lock();
        if setting.due.get() != Due::Never {
            setting.report_change();
        }
    }

    /// The message of a due timer, unless it has been cancelled or restarted since.
    ///
    /// # Safety
    ///
    /// `node` is that of a `TimerSlot<M>` of `mailbox`, just taken off the ready lists.
    pub(super) unsafe fn fire(node: Ref<Node>, mailbox: Locked) -> Option<M> {
        // SAFETY: the node begins such a slot.
        let timer = Self(unsafe { node.cast() });
        // SAFETY: the mailbox is the timer's.
        let setting = unsafe { LockedAlarm::new(timer.alarm(), mailbox) };
        setting.place.set(Place::Nowhere);
        if setting.changed.get() {
            return None;
        }
        let Some(make) = timer.0.make.get() else {
            #[cfg(feature = "stats")]
            setting.count(|stats| &mut stats.timeouts, 1);
            return timer.disarm(&setting);
        };
        let (periods, setting) = next_period(timer.alarm(), setting)?;
        #[cfg(feature = "stats")]
        setting.count(|stats| &mut stats.timeouts, 1);
        #[cfg(feature = "stats")]
        setting.count(|stats| &mut stats.missed, periods - 1);
        // SAFETY: the timer is unchanged, so the data is still what `make` reads.
        Some(unsafe { make(timer.data(), periods, setting) })
    }
}

/// Moves a periodic timer on to its next deadline, and counts the periods that have passed.
///
/// The clock and the division are kept out of the lock. Gives `None` if the timer changes meanwhile.
fn next_period(alarm: Ref<Alarm>, setting: LockedAlarm) -> Option<(u32, LockedAlarm)> {
    let hub = &setting.mailbox.hub;
    let (port, period) = (hub.port?, setting.period.get().as_nanos());
    // A first timeout with no delay made no allowance for the tick under way. The others must.
    let allowance = if setting.due.get() == Due::AtOnce { hub.resolution } else { 0 };
    let deadline = setting.deadline.get().plus_nanos(allowance.into());
    drop(setting);

    let late = port.now().as_nanos().saturating_sub(deadline.as_nanos());
    let periods = if late < period { 1 } else { late.checked_div(period)?.saturating_add(1) };
    let next = deadline.plus_nanos(periods.saturating_mul(period));

    let mut setting = alarm.lock();
    if setting.changed.get() {
        return None;
    }
    setting.due.set(Due::At);
    setting.deadline.set(next);
    setting.report_change();
    Some((periods.try_into().unwrap_or(u32::MAX), setting))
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
