//! The side of a controller that other threads and interrupts reach.

use core::cell::Cell;
use core::fmt;

use super::crew::Crew;
use super::list::Ring;
use super::mailbox::Mailbox;
use super::ready::Ready;
use super::stop::{Reap, report_stop};
use super::timer::Alarm;
use crate::Instant;
use crate::port::{Guard, Lock, Port, try_now};

/// One thread or task that runs any number of active objects, one message at a time.
///
/// It dispatches the most urgent message first, and in order of arrival within a priority, across
/// all its objects. [`Object::start`](super::Object::start) puts an object on it, and a port gives
/// it a thread, in either order.
// The ready lists come first, which spares each post and each dispatch an addition.
#[repr(C)]
pub struct Controller {
    pub(super) hub: Lock<Hub>,
    pub(super) crew: Crew,
}

/// What the controller's lock guards, along with the mailboxes and timers of its objects.
#[repr(C)]
pub(super) struct Hub {
    pub(super) ready: Ready,
    /// Set with any of the three kinds of work below, so that a dispatch tests one flag.
    pub(super) has_chores: bool,
    /// Objects whose `start` has yet to run.
    pub(super) arrivals: Ring<Mailbox>,
    /// Some object, or the controller, has been told to stop.
    pub(super) has_stops: bool,
    /// Set with that, so a program that stops nothing has no code for it.
    pub(super) reap: Option<Reap>,
    /// Timers that were started or cancelled since the controller last ordered them.
    pub(super) changed_timers: Ring<Alarm>,
    /// Counts timer starts, to order equal deadlines.
    pub(super) timer_starts: Cell<u32>,
    /// The port, while the controller sleeps. Only the controller clears this, and every sender that
    /// sees it wakes the controller. So one that is preempted before its wake-up holds up nobody else.
    pub(super) sleeper: Option<&'static dyn Port>,
    /// Set while the controller's thread runs.
    pub(super) port: Option<&'static dyn Port>,
    /// What the last port has said of its clock.
    pub(super) resolution: u32,
    pub(super) has_platform_clock: bool,
    pub(super) stage: Stage,
    /// A `Runner` exists.
    pub(super) claimed: bool,
    #[cfg(feature = "monitor")]
    pub(super) has_visit: bool,
    #[cfg(feature = "hooks")]
    pub(super) hooks: Option<&'static dyn super::Hooks>,
    #[cfg(feature = "stats")]
    pub(super) stats: super::ControllerStats,
}

// SAFETY: the lists lead to static objects whose state and messages are `Send`.
unsafe impl Send for Hub {}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    Open,
    Stopping,
    Stopped,
}

pub(super) type HubGuard = Guard<'static, Hub>;

impl Controller {
    /// A controller with no objects and no thread.
    pub const fn new() -> Self {
        let hub = Lock::new(Hub {
            ready: Ready::new(),
            has_chores: false,
            arrivals: Ring::new(),
            has_stops: false,
            reap: None,
            changed_timers: Ring::new(),
            timer_starts: Cell::new(0),
            sleeper: None,
            port: None,
            resolution: 0,
            has_platform_clock: false,
            stage: Stage::Open,
            claimed: false,
            #[cfg(feature = "monitor")]
            has_visit: false,
            #[cfg(feature = "hooks")]
            hooks: None,
            #[cfg(feature = "stats")]
            stats: super::ControllerStats::ZERO,
        });
        Self { hub, crew: Crew::new() }
    }

    /// Tells the controller to stop all its objects, newest first, and to end its thread.
    ///
    /// It does so after the step that is under way. This call does not wait; the port's `join`
    /// does. A stopped controller takes objects again once it has been given a new thread.
    pub fn stop(&'static self) {
        let mut hub = self.lock();
        if hub.stage == Stage::Open {
            hub.stage = Stage::Stopping;
            report_stop(hub);
        }
    }

    /// Whether it has been told to stop, and all its objects are gone.
    pub fn is_stopped(&self) -> bool {
        self.hub.lock().stage == Stage::Stopped
    }

    pub(crate) fn is_open(&self) -> bool {
        self.hub.lock().stage == Stage::Open
    }

    /// The time on its clock, or `None` while it has no running thread.
    ///
    /// # Interrupts
    ///
    /// An interrupt gets `None` where the port cannot be sure of the time, as on FreeRTOS.
    pub fn now(&self) -> Option<Instant> {
        let Hub { port, has_platform_clock, .. } = *self.hub.lock();
        port.and_then(|port| if has_platform_clock { try_now() } else { Some(port.now()) })
    }

    #[inline]
    pub(super) fn lock(&'static self) -> HubGuard {
        self.hub.lock()
    }
}

impl Default for Controller {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Controller {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let stage = self.hub.lock().stage;
        f.debug_struct("Controller").field("stage", &stage).finish_non_exhaustive()
    }
}
