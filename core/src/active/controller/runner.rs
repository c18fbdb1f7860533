//! The dispatch loop, which runs on the controller's own thread.

use core::ops::ControlFlow;
use core::{fmt, ptr};

use super::batch::dispatch_batch;
use super::drain::DRAINS;
use super::shared::Controller;
use super::start::{start_object, starting};
use super::token::ControllerToken;
use crate::Instant;
use crate::active::intrusive::Ref;
use crate::active::mailbox::{
    ControllerState, HAS_BATCHES, MailboxGuard, RunQueueGuard, has_stops,
};
use crate::active::observer;
use crate::active::timer::{TIMERS, allow_own_clocks, changed_timers};
use crate::port::{CurrentController, Port};
use crate::wait::key_of;

/// The right to run a controller. Ports use it, and so do programs that have none.
///
/// There is one per controller at a time, which is what keeps steps from overlapping. Dropping it
/// before [`run`](Self::run) leaves the controller free for another thread.
pub struct Runner {
    token: ControllerToken,
    port: &'static dyn Port,
    state: RunnerState,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum RunnerState {
    New,
    Attached,
    Stopped,
}

/// The result of a [`poll`](Runner::poll).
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
    /// Claims `controller`, to run it on `port`. A controller that has stopped accepts objects
    /// again.
    ///
    /// # Errors
    ///
    /// Fails if the controller has a runner already.
    pub fn new(
        controller: &'static Controller,
        port: &'static dyn Port,
    ) -> Result<Self, AlreadyRunning> {
        let mut queue = controller.lock();
        if queue.has_runner {
            return Err(AlreadyRunning);
        }
        queue.has_runner = true;
        if has_stops() && queue.state == ControllerState::Stopped {
            queue.state = ControllerState::Open;
        }
        // SAFETY: this is the one runner, and it keeps the token to itself.
        let token = unsafe { ControllerToken::new(controller) };
        Ok(Self { token, port, state: RunnerState::New })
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
        self.run_on(self.port, &mut sleep);
    }

    /// As [`run`](Self::run). `port` is the runner's own. A caller that knows its type saves the calls through
    /// a pointer, and links nothing for the kind of clock that it does not have.
    #[doc(hidden)]
    #[inline(always)]
    pub fn run_on(&mut self, port: &(impl Port + ?Sized), mut sleep: impl FnMut(Option<Instant>)) {
        let _current = CurrentController::new(key_of(self.token.controller));
        if self.attach(port) {
            let token = self.token;
            while self.turn::<HAS_BATCHES>(token, port, &mut sleep) {}
        }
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
        let (controller, port) = (self.token.controller, self.port);
        self.run(|deadline| {
            critical_section::with(|_| {
                let is_due = deadline.is_some_and(|deadline| deadline <= port.now());
                let queue = controller.lock();
                let has_work = queue.has_pending.get() || !queue.ready.is_empty();
                drop(queue);
                if !is_due && !has_work {
                    idle(deadline);
                }
            });
        });
    }

    /// Does the next piece of work, if there is any, and never blocks. A call runs at most one
    /// step, except that objects which stop together all stop in one call.
    ///
    /// Call it until it returns [`Progress::Idle`], and again when the port is woken or that deadline
    /// has come. After a panic, do as for [`run`](Self::run).
    ///
    /// # Interrupts
    ///
    /// An interrupt may call it, and the steps then run in that interrupt.
    pub fn poll(&mut self) -> Progress {
        let _current = CurrentController::new(key_of(self.token.controller));
        let mut progress = Progress::Busy;
        let idle = |deadline| progress = Progress::Idle(deadline);
        if self.attach(self.port) && self.turn::<false>(self.token, self.port, idle) {
            progress
        } else {
            Progress::Stopped
        }
    }

    /// The first call publishes the port, now that its thread runs. Returns `false` if the controller
    /// has stopped.
    #[inline(always)]
    fn attach(&mut self, port: &(impl Port + ?Sized)) -> bool {
        let controller = self.token.controller;
        if self.state == RunnerState::New {
            let (resolution, has_platform_clock) = (port.resolution(), port.has_platform_clock());
            if !has_platform_clock {
                allow_own_clocks();
            }
            let mut queue = controller.lock();
            queue.port = Some(self.port);
            (queue.resolution, queue.has_platform_clock) = (resolution, has_platform_clock);
            drop(queue);
            self.state = RunnerState::Attached;
            observer::controller_started(&controller.queue);
        }
        self.state == RunnerState::Attached
    }

    /// Does one piece of work, or else calls `idle`. Returns `false` once the controller has stopped.
    ///
    /// `token` is a copy of the runner's own, so that a loop can keep it in registers. A batch of
    /// messages counts as one piece, if it `MAY_BATCH`.
    #[inline(always)]
    fn turn<const MAY_BATCH: bool>(
        &mut self,
        token: ControllerToken,
        port: &(impl Port + ?Sized),
        idle: impl FnOnce(Option<Instant>),
    ) -> bool {
        token.expire_timers(|| port.now());
        let mut queue = token.controller.lock();
        queue.waker = None;
        if queue.has_pending.get() {
            queue = match self.process_pending(token, queue) {
                ControlFlow::Continue(queue) => queue,
                ControlFlow::Break(goes_on) => return goes_on,
            };
        }
        if let Some(delay) = observer::paused_for(&queue.ready) {
            queue.waker = queue.port;
            drop(queue);
            observer::pausing();
            idle(Some(port.now() + delay));
        } else if let Some(priority) = queue.ready.most_urgent() {
            // SAFETY: a node of that priority is waiting.
            let node = unsafe { queue.ready.pop(priority) };
            // SAFETY: the node was on a ready list.
            let mailbox = Ref::from_id(unsafe { node.owner() });
            // SAFETY: a node waits only in the run queue of its owner's controller.
            let guard = unsafe { MailboxGuard::new(mailbox, queue) };
            match MAY_BATCH.then(|| guard.batch_after(node, priority)).flatten() {
                // SAFETY: `process_pending` has started the object and dealt with any stop, and the lock
                // has been held since.
                None => unsafe { (token.enter(mailbox).dispatch)(node, priority, guard) },
                // SAFETY: as above.
                Some(batch) => unsafe {
                    dispatch_batch(token, (node, priority, guard), batch, || port.now())
                },
            }
        } else {
            queue.waker = queue.port;
            observer::idle(queue, || token.next_deadline());
            idle(token.next_deadline());
        }
        true
    }

    /// The type of the object whose code ran last, and so of the one that has panicked.
    #[cfg(feature = "names")]
    pub fn current_object(&self) -> Option<&'static str> {
        let current = self.token.controller.local.current.get();
        current.map(|id| (Ref::from_id(id).vtable().info.name)())
    }

    /// Does the work that comes between steps: it sorts changed timers, starts an object, or stops some.
    ///
    /// It returns the lock only if no start or stop is waiting, which is when a dispatch is safe.
    /// Otherwise it ends the turn, and returns whether the controller goes on.
    #[inline(always)]
    fn process_pending(
        &mut self,
        token: ControllerToken,
        mut queue: RunQueueGuard,
    ) -> ControlFlow<bool, RunQueueGuard> {
        let controller = ptr::from_ref(token.controller).cast();
        let drain = DRAINS.get().filter(|_| queue.drain.is_active());
        if let Some(advance) = drain {
            let Some(same) = advance(token, queue) else { return ControlFlow::Break(true) };
            // SAFETY: it is the guard of this queue. Saying which keeps the loop to one pointer.
            queue = unsafe { token.controller.queue.resume(same.into_token()) };
        }
        if let Some(mailbox) = starting(&queue).pop_front() {
            drop(queue);
            // SAFETY: the object has been assigned here, and comes off that list only once.
            unsafe { start_object(token, mailbox) };
        } else if let Some(visitor) = queue.observer.take_visitor() {
            drop(queue);
            // SAFETY: this is the controller, and no step is under way, since none calls the runner.
            unsafe { visitor(controller) };
        } else if let Some(process_stops) = queue.pending_stops() {
            // SAFETY: as for the visitor.
            if unsafe { process_stops(controller, queue) } {
                self.state = RunnerState::Stopped;
                observer::controller_stopped(&token.controller.queue);
                return ControlFlow::Break(false);
            }
        } else {
            queue.has_pending.set(drain.is_some());
            let Some(service) = TIMERS.get().filter(|_| !changed_timers(&queue).is_empty()) else {
                return ControlFlow::Continue(queue);
            };
            drop(queue);
            token.update_timers(service);
            // Timers get only one round, or a thread that keeps restarting one would starve the messages.
            let queue = token.controller.lock();
            let can_dispatch = || {
                starting(&queue).is_empty()
                    && queue.pending_stops().is_none()
                    && !queue.ready.is_empty()
            };
            if !queue.has_pending.get() || can_dispatch() {
                return ControlFlow::Continue(queue);
            }
        }
        ControlFlow::Break(true)
    }
}

impl Drop for Runner {
    #[inline(never)]
    fn drop(&mut self) {
        // An object that is left behind may be in the middle of a step, so no new runner may follow.
        if self.token.objects().is_empty() {
            let mut queue = self.token.controller.lock();
            queue.has_runner = false;
            (queue.port, queue.waker, queue.has_platform_clock) = (None, None, false);
        }
    }
}

impl fmt::Debug for Runner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Runner").field("controller", self.token.controller).finish_non_exhaustive()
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
