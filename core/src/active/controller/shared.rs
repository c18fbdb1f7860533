//! The controller as its users see it, from any thread or interrupt.

use core::cell::UnsafeCell;
use core::fmt;
use core::sync::atomic::Ordering::Acquire;

use crate::Instant;
use crate::active::intrusive::{List, Ref};
use crate::active::mailbox::{
    ControllerState, Mailbox, RunQueue, RunQueueGuard, RunQueueRef, has_stops,
};
#[cfg(feature = "stats")]
use crate::active::observer::ControllerStats;
use crate::active::observer::CurrentObject;
#[cfg(feature = "hooks")]
use crate::active::observer::Hooks;
use crate::active::timer::TimerQueue;
use crate::port::{Lock, try_now};

/// One thread or task that runs any number of active objects, one message at a time.
///
/// It dispatches the most urgent message first, and in order of arrival within a priority, across
/// all its objects. [`Object::start`](crate::Object::start) puts an object on it, and a port gives
/// it a thread, in either order.
// The run queue must come first: a mailbox points to it, and `of_object` casts that pointer back.
#[repr(C)]
pub struct Controller {
    pub(super) queue: Lock<RunQueue>,
    pub(super) local: LocalState,
}

/// What only the controller's own thread touches, and so needs no lock.
pub(super) struct LocalState {
    /// The objects that have started and not yet stopped, newest first.
    pub(super) objects: List<Mailbox>,
    pub(super) timers: UnsafeCell<TimerQueue>,
    pub(super) current: CurrentObject,
}

// SAFETY: it is reached only through a `ControllerToken`, which only one thread at a time can have.
unsafe impl Sync for LocalState {}
// SAFETY: it leads to static objects whose values and messages are `Send`.
unsafe impl Send for LocalState {}

impl Controller {
    /// A controller with no objects and no thread.
    pub const fn new() -> Self {
        let timers = UnsafeCell::new(TimerQueue::new());
        let local = LocalState { objects: List::new(), timers, current: CurrentObject::new() };
        Self { queue: Lock::new(RunQueue::new()), local }
    }

    /// Whether it has been told to stop, and all its objects are gone.
    pub fn is_stopped(&self) -> bool {
        self.queue.lock().state == ControllerState::Stopped
    }

    pub(crate) fn is_open(&self) -> bool {
        !has_stops() || self.queue.lock().is_open()
    }

    /// The time on its clock, or `None` while it has no running thread.
    ///
    /// # Interrupts
    ///
    /// An interrupt gets `None` where the port cannot be sure of the time, as on FreeRTOS.
    pub fn now(&self) -> Option<Instant> {
        let RunQueue { port, has_platform_clock, .. } = *self.queue.lock();
        port.and_then(|port| if has_platform_clock { try_now() } else { Some(port.now()) })
    }

    #[inline]
    pub(crate) fn lock(&'static self) -> RunQueueGuard {
        let queue = self.queue.lock();
        queue.end_batch();
        queue
    }

    /// Its run queue, as a pointer that [`of_object`](Self::of_object) can cast back.
    #[inline]
    pub(crate) fn queue_ref(&'static self) -> RunQueueRef {
        // SAFETY: a controller begins with its run queue.
        unsafe { Ref::new(self).cast() }
    }

    /// The controller that an object is on, or last was on.
    #[inline]
    pub(crate) fn of_object(mailbox: Ref<Mailbox>) -> Option<&'static Self> {
        // SAFETY: only `assign` gives a mailbox a run queue, and it gets that from `queue_ref`.
        mailbox.assignment(Acquire).map(|queue| unsafe { queue.cast::<Self>() }.get())
    }
}

#[cfg(feature = "stats")]
impl Controller {
    /// The controller's statistics.
    pub fn stats(&'static self) -> ControllerStats {
        self.lock().observer.stats.get()
    }

    /// Reads and clears the statistics, atomically.
    pub fn take_stats(&'static self) -> ControllerStats {
        self.lock().observer.stats.take()
    }
}

#[cfg(feature = "hooks")]
impl Controller {
    /// Sets the hooks that the controller calls from now on, replacing any earlier ones.
    pub fn set_hooks(&'static self, hooks: &'static dyn Hooks) {
        self.lock().observer.hooks = Some(hooks);
    }
}

impl Default for Controller {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Controller {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let stage = self.queue.lock().state;
        f.debug_struct("Controller").field("stage", &stage).finish_non_exhaustive()
    }
}
