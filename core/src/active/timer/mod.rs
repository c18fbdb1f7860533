//! One-shot and periodic timers.

mod aim;
mod alarm;
mod heap;
mod schedule;
#[cfg(feature = "stats")]
mod stats;

use core::cell::{Cell, UnsafeCell};
use core::fmt;
use core::mem::MaybeUninit;

use aim::{Aim, First};
pub(super) use alarm::Alarm;
use alarm::{Due, LockedAlarm, Place};
pub(super) use schedule::Schedule;
#[cfg(feature = "stats")]
pub use stats::TimerStats;

use super::list::Ref;
use super::locked::Locked;
use super::mailbox::{Mailbox, Phase};
use super::node::Node;
use super::priority::{Delivery, Priority};
use crate::time::{Duration, Instant, nanos};
#[cfg(feature = "trace")]
use {
    super::nested::AnyObject,
    crate::trace::record::Schedule::{After, At, Every},
};

/// The storage of a timer. All of it is guarded by the controller's lock, but as [`Alarm`] says.
#[repr(C)]
pub(super) struct TimerSlot<M> {
    alarm: Alarm,
    /// Set while the timer is periodic.
    make: Cell<Option<Make<M>>>,
    /// While the timer runs: its message, or the closure that `make` calls.
    data: UnsafeCell<MaybeUninit<M>>,
}

/// Moves a periodic timer on, and calls the closure in its `data`. A program with no
/// such timer has no code for them.
type Make<M> = unsafe fn(Timer<M>) -> Option<M>;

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

impl<M: 'static> Timer<M> {
    /// Delivers `message` once, after `delay`. With no delay it is due at once, as its own step.
    ///
    /// # Errors
    ///
    /// Gives the message back if the object has stopped.
    #[inline(always)]
    pub fn after(self, delay: Duration, message: M) -> Result<(), TimerError<M>> {
        self.after_nanos(alarm::delay(delay), message)
    }

    /// Apart, so that a constant delay is converted at compile time even where this is not inlined.
    #[inline]
    fn after_nanos(self, delay: u64, message: M) -> Result<(), TimerError<M>> {
        // SAFETY: the data is an `M`, and it is not periodic.
        unsafe { self.start(First::After(delay), None, message) }
    }

    /// Delivers `message` once, at `instant`. A past instant is due at once, as its own step.
    ///
    /// # Errors
    ///
    /// Gives the message back if the object has stopped.
    #[inline]
    pub fn at(self, instant: Instant, message: M) -> Result<(), TimerError<M>> {
        // SAFETY: the data is an `M`, and it is not periodic.
        unsafe { self.start(First::At(instant), None, message) }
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
        unsafe fn call<M: 'static, F>(timer: Timer<M>) -> Option<M>
        where
            F: Fn(u32) -> M + Copy,
        {
            let (periods, setting) = next_period(timer.alarm())?;
            // SAFETY: `start` stored an `F` with this function, the timer is unchanged, and the lock
            // is held.
            let make = unsafe { timer.data().cast::<F>().read_unaligned() };
            drop(setting);
            Some(make(periods))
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
        let first = First::After(alarm::delay(first));
        // SAFETY: an `F` fits, is `Send`, needs no drop, and is what `call` reads.
        unsafe { self.start(first, Some((nanos(period), call::<M, F>)), make) }
    }

    /// Stops the timer, drops its message, and says whether that prevented a timeout.
    ///
    /// Called from another task, it may find that the timeout's step has begun.
    #[inline]
    pub fn cancel(self) -> bool {
        stamp!(stamp, TIMERS);
        let mut setting = self.alarm().lock();
        let running = setting.due.get() != Due::Never;
        let message = self.disarm(&setting);
        if running {
            stamped!(stamp, |_| TimerCancel { object: AnyObject(setting.mailbox.object()) });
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
        let delivery = Delivery { priority: Some(priority), ..Delivery::PLAIN };
        self.alarm().lock().delivery.set(delivery.to_bits());
    }

    /// # Safety
    ///
    /// With no `periodic`, `D` is `M`. Otherwise it is `Copy` and `Send`, fits in an `M`, and is what
    /// that function reads.
    #[inline(always)]
    unsafe fn start<D>(
        self,
        first: First,
        periodic: Option<(u64, Make<M>)>,
        data: D,
    ) -> Result<(), TimerError<D>> {
        stamp!(stamp, TIMERS);
        let (setting, aim) = Aim::take(self.alarm(), first);
        if setting.mailbox.phase.get() > Phase::Running {
            return Err(TimerError::Stopped(data));
        }
        #[cfg(feature = "trace")]
        let (schedule, nanos) = match (periodic, first) {
            (Some((period, _)), _) => (Every, period),
            (None, First::After(delay)) => (After, delay),
            (None, First::At(instant)) => (At, instant.as_nanos()),
        };
        stamped!(stamp, |_| TimerStart {
            object: AnyObject(setting.mailbox.object()),
            schedule,
            nanos
        });
        let earlier = self.disarm(&setting);
        // SAFETY: the slot is empty, the lock is held, and the data fits.
        unsafe { self.data().cast::<D>().write_unaligned(data) };
        self.0.make.set(periodic.map(|(_, make)| make));
        periodic.inspect(|(period, _)| setting.period.set(*period));
        aim.arm(setting);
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
        timer.alarm().move_to(Place::Nowhere);
        if setting.changed.get() {
            return None;
        }
        let Some(make) = timer.0.make.get() else {
            #[cfg(feature = "stats")]
            setting.count(|stats| &mut stats.timeouts, 1);
            return timer.disarm(&setting);
        };
        drop(setting);
        // SAFETY: it was this timer's own, and makes sure that the timer has not changed since.
        unsafe { make(timer) }
    }
}

/// Moves a periodic timer on to its next deadline, and counts the periods that have passed.
///
/// The clock and the division are kept out of the lock. Gives `None` if the timer changes meanwhile.
fn next_period(alarm: Ref<Alarm>) -> Option<(u32, LockedAlarm)> {
    let setting = alarm.lock();
    let hub = setting.mailbox.hub()?;
    let (port, period) = (hub.port?, setting.period.get());
    // A first timeout with no delay made no allowance for the tick under way. The others must.
    let allowance = if setting.due.get() == Due::AtOnce { hub.resolution } else { 0 };
    let deadline = setting.deadline.get().saturating_add(allowance.into());
    drop(setting);

    let late = port.now().as_nanos().saturating_sub(deadline);
    let periods = if late < period { 1 } else { late.checked_div(period)?.saturating_add(1) };
    let next = deadline.saturating_add(periods.saturating_mul(period));

    let mut setting = alarm.lock();
    if setting.changed.get() {
        return None;
    }
    setting.due.set(Due::At);
    setting.deadline.set(next);
    setting.report_change();
    let periods = periods.try_into().unwrap_or(u32::MAX);
    #[cfg(feature = "stats")]
    {
        setting.count(|stats| &mut stats.timeouts, 1);
        setting.count(|stats| &mut stats.missed, periods - 1);
    }
    Some((periods, setting))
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
