//! The side of a controller that belongs to its thread: the dispatch loop.

use core::{fmt, mem};

use super::controller::{Controller, HubGuard, Stage};
use super::crew::Seat;
use super::locked::Locked;
use crate::Instant;
use crate::port::Port;

/// The right to run a controller. Ports use it, and so do programs that have none.
///
/// There is one per controller at a time, which is what keeps steps from overlapping. Dropping it
/// before [`run`](Self::run) leaves the controller free for another thread.
pub struct Runner {
    seat: Seat,
    life: Life,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Life {
    New,
    Attached,
    /// A poll is under way, or has panicked.
    Polling,
    Over,
}

/// What came of a [`poll`](Runner::poll).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub enum Progress {
    /// It has done some work, and there may be more.
    Busy,
    /// It has nothing to do before this deadline, unless the port is woken.
    Idle(Option<Instant>),
    /// The controller has stopped.
    Stopped,
}

// SAFETY: what it alone may touch is the objects' values and messages, which are `Send`.
unsafe impl Send for Runner {}

impl Runner {
    /// Claims `controller`, to run it on `port`. A controller that has stopped is open again.
    ///
    /// # Errors
    ///
    /// Fails if the controller has a runner already.
    pub fn new(
        controller: &'static Controller,
        port: &'static dyn Port,
    ) -> Result<Self, AlreadyRunning> {
        let mut hub = controller.lock();
        if hub.claimed {
            return Err(AlreadyRunning);
        }
        hub.claimed = true;
        if hub.stage == Stage::Stopped {
            hub.stage = Stage::Open;
        }
        // SAFETY: this is the one runner, and it keeps the seat to itself.
        Ok(Self { seat: unsafe { Seat::new(controller, port) }, life: Life::New })
    }

    /// Runs the controller on the calling thread until it has stopped.
    ///
    /// `sleep` blocks until the port is woken or the deadline has come. It returns at once if the
    /// port has been woken since it last returned, and may return early.
    ///
    /// If a panic unwinds out of this, tell the controller to stop and call this again, until it
    /// returns. Each call gets further with stopping the objects.
    ///
    /// # Interrupts
    ///
    /// An interrupt must not call it.
    #[inline]
    pub fn run(&mut self, mut sleep: impl FnMut(Option<Instant>)) {
        if !self.attach() {
            return;
        }
        let seat = self.seat;
        while self.turn(seat, &mut sleep) {}
    }

    /// Runs the controller until it has stopped, in a program with no kernel.
    ///
    /// `idle` is called with the next deadline, in a critical section, and only if there is nothing
    /// to do. So it cannot miss a wake-up: it waits as `wfi` does, until an interrupt is pending.
    ///
    /// # Interrupts
    ///
    /// An interrupt must not call it.
    pub fn run_bare(&mut self, mut idle: impl FnMut(Option<Instant>)) {
        let (controller, port) = (self.seat.controller, self.seat.port);
        self.run(|deadline| {
            critical_section::with(|_| {
                let is_due = deadline.is_some_and(|deadline| deadline <= port.now());
                let hub = controller.lock();
                let has_work = hub.has_chores || !hub.ready.is_empty();
                drop(hub);
                if !is_due && !has_work {
                    idle(deadline);
                }
            });
        });
    }

    /// Does the next piece of work, if there is any, and never blocks. That is one step at most,
    /// but that objects which stop together do so in one call.
    ///
    /// Call it until it gives [`Progress::Idle`], and again when the port is woken or that deadline
    /// has come. After a panic, do as for [`run`](Self::run).
    ///
    /// # Interrupts
    ///
    /// An interrupt may call it, and the steps then run in that interrupt.
    pub fn poll(&mut self) -> Progress {
        if self.life != Life::Attached && !self.attach() {
            return Progress::Stopped;
        }
        self.life = Life::Polling;
        let mut progress = Progress::Busy;
        if !self.turn(self.seat, |deadline| progress = Progress::Idle(deadline)) {
            return Progress::Stopped;
        }
        self.life = Life::Attached;
        progress
    }

    /// Lets others reach the port, now that its thread runs, unless the controller has stopped.
    ///
    /// After a panic, this takes up a stop that was under way.
    fn attach(&mut self) -> bool {
        if self.life == Life::Over {
            return false;
        }
        let clock = (self.seat.port.resolution(), self.seat.port.has_platform_clock());
        let mut hub = self.seat.controller.lock();
        hub.port = Some(self.seat.port);
        (hub.resolution, hub.has_platform_clock) = clock;
        hub.has_stops |= hub.stage != Stage::Open;
        hub.has_chores = true;
        drop(hub);
        if mem::replace(&mut self.life, Life::Attached) == Life::New {
            #[cfg(feature = "hooks")]
            self.seat.controller.hooks().inspect(|hooks| hooks.start());
        }
        true
    }

    /// Does one piece of work, or else calls `idle`. Gives `false` once the controller has stopped.
    ///
    /// `seat` is a copy of its own, which a loop can keep in registers.
    #[inline(always)]
    fn turn(&mut self, seat: Seat, idle: impl FnOnce(Option<Instant>)) -> bool {
        seat.expire_timers();
        let mut hub = seat.controller.lock();
        hub.sleeper = None;
        let has_chores = hub.has_chores;
        if has_chores {
            let Some(guard) = self.do_chores(hub) else { return self.life != Life::Over };
            hub = guard;
        }
        #[cfg(feature = "monitor")]
        if !hub.ready.is_empty() && !super::visit::may_dispatch() {
            hub.sleeper = Some(seat.port);
            drop(hub);
            idle(Some(seat.port.now() + super::visit::PATIENCE));
            return true;
        }
        if let Some((node, priority)) = hub.ready.pop() {
            // SAFETY: the node was on a ready list.
            let mailbox = unsafe { node.mailbox() };
            // SAFETY: a node waits only on the controller of its mailbox.
            let (class, locked) = (seat.visit(mailbox), unsafe { Locked::new(mailbox, hub) });
            // SAFETY: `do_chores` has started its object and dealt with any stop, and the lock has
            // been held since.
            unsafe { (class.dispatch)(node, priority, locked) };
            return true;
        }
        if has_chores && hub.has_chores {
            return true;
        }
        hub.sleeper = Some(seat.port);
        #[cfg(feature = "stats")]
        {
            hub.stats.sleeps = hub.stats.sleeps.saturating_add(1);
        }
        drop(hub);
        #[cfg(feature = "hooks")]
        seat.controller.hooks().inspect(|hooks| hooks.idle(seat.next_deadline()));
        idle(seat.next_deadline());
        true
    }

    /// The type of the object whose code ran last, and so of the one that has panicked.
    #[cfg(feature = "names")]
    pub fn current_object(&self) -> Option<&'static str> {
        self.seat.current().map(|mailbox| mailbox.name())
    }

    /// Starts one object, or stops some, or else orders the timers. Only in the last case does it
    /// give the lock back, with no start or stop left to do.
    #[cold]
    fn do_chores(&mut self, mut hub: HubGuard) -> Option<HubGuard> {
        // Timers get one round, or a thread that keeps restarting one would starve the messages.
        if hub.arrivals.is_empty() && !hub.has_stops && !hub.changed_timers.is_empty() {
            drop(hub);
            self.seat.order_timers();
            hub = self.seat.controller.lock();
        }
        if let Some(mailbox) = hub.arrivals.pop_front() {
            drop(hub);
            // SAFETY: the object has been placed here, and comes off that list once.
            unsafe { self.seat.admit(mailbox) };
            return None;
        }
        #[cfg(feature = "monitor")]
        if mem::take(&mut hub.has_visit) {
            drop(hub);
            // SAFETY: only a step could be under way, and none calls the runner.
            unsafe { super::visit::attend(self.seat.controller) };
            return None;
        }
        if !hub.has_stops {
            hub.has_chores = !hub.changed_timers.is_empty();
            return Some(hub);
        }
        // SAFETY: only a step could be under way, and none calls the runner.
        if unsafe { (hub.reap?)(self.seat, hub) } {
            self.life = Life::Over;
            #[cfg(feature = "hooks")]
            self.seat.controller.hooks().inspect(|hooks| hooks.exit());
        }
        None
    }
}

impl Drop for Runner {
    fn drop(&mut self) {
        // Objects that it leaves behind may be in the middle of a step, so no other may follow it.
        if self.seat.is_alone() {
            let mut hub = self.seat.controller.lock();
            hub.claimed = false;
            (hub.port, hub.sleeper, hub.has_platform_clock) = (None, None, false);
        }
    }
}

impl fmt::Debug for Runner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Runner").field("controller", self.seat.controller).finish_non_exhaustive()
    }
}

/// The controller has a thread already.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AlreadyRunning;

impl fmt::Display for AlreadyRunning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the controller is already running")
    }
}

impl core::error::Error for AlreadyRunning {}
