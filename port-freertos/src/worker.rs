//! The life of a controller's task.

use core::cell::{Cell, UnsafeCell};
use core::ffi::c_void;
use core::mem::MaybeUninit;
use core::{iter, ptr};

use capsa::active::{DrainError, Runner};
use capsa::port::Port;
use capsa::{Controller, Duration, Instant};

use crate::error::{JoinError, SpawnError};
use crate::kernel_task::{KernelTask, in_interrupt, keeping_mask};
use crate::mask::masked;
use crate::shim::{self, capsa_shim_request};

/// The port of a controller, and the way that its task waits for work.
pub(crate) trait RunLoop: Port {
    /// Runs the controller until it has stopped. Only the worker's task calls it.
    fn run(&self, runner: &mut Runner);
}

/// A link of the list of all workers that have a task, newest first. The mask guards it.
struct Link(Cell<Option<&'static Worker>>);

// SAFETY: it is touched only under the mask.
unsafe impl Sync for Link {}

static WORKERS: Link = Link(Cell::new(None));

/// Each worker, with the controller that it runs or last ran.
fn workers() -> impl Iterator<Item = (&'static Worker, &'static Controller)> + Clone {
    let follow = |link: &Link| masked(|| link.0.get());
    let workers = iter::successors(follow(&WORKERS), move |worker| follow(&worker.older));
    workers.filter_map(|worker| Some((worker, masked(|| worker.controller.get())?)))
}

/// Tells every controller that has a task to stop. It does not wait.
pub fn stop_all() {
    stop_each(Controller::stop);
}

pub(crate) fn stop_each(stop: impl Fn(&'static Controller)) {
    for (worker, controller) in workers() {
        if worker.state() != State::Idle {
            stop(controller);
        }
    }
}

/// Waits until all controllers that have a task are idle, and then stops them.
///
/// If that takes longer than `limit`, it stops them anyway. Returns the number of messages that
/// were dropped, including deferred ones.
///
/// # Errors
///
/// See [`DrainError`]. Only a plain task can wait for this.
pub fn drain_all(limit: Duration) -> Result<usize, DrainError> {
    // Those that stop from here on stay in the list, with their counts of dropped messages.
    for (worker, _) in workers() {
        masked(|| {
            worker.controller.set(worker.controller.get().filter(|_| worker.state() != State::Idle))
        });
    }
    Controller::drain_together(workers().map(|(_, controller)| controller), limit)
}

/// Whether the calling task runs the controller at that address.
pub(crate) fn caller_runs(controller: usize) -> bool {
    workers().any(|(worker, own)| ptr::from_ref(own).addr() == controller && worker.is_caller())
}

/// The part of a task that is the same for every size.
///
/// Its kernel task is never deleted, because a sender that was preempted may wake it at any time.
// With the handles first, a wake-up needs no addition.
#[repr(C)]
pub(crate) struct Worker {
    /// Prepared only by whoever holds the `Starting` state.
    kernel: KernelTask,
    /// Touched only under the mask.
    state: Cell<State>,
    /// The one that it runs or last ran. Touched only under the mask, as is `has_task`.
    controller: Cell<Option<&'static Controller>>,
    has_task: Cell<bool>,
    older: Link,
    /// Written by whoever holds `Starting`, and the task's own while it is `Running`.
    job: UnsafeCell<MaybeUninit<Job>>,
}

/// The right to make a worker's task, and to give it a controller.
pub(crate) struct Preparer {
    worker: &'static Worker,
    controller: &'static Controller,
    run_loop: &'static dyn RunLoop,
}

type Job = (&'static dyn RunLoop, Runner);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    Idle,
    /// Someone is in the middle of `spawn`.
    Starting,
    /// The task exists, and has a `job`.
    Running,
}

// SAFETY: each field says what guards it, and a runner is `Send`.
unsafe impl Sync for Worker {}
// SAFETY: a worker that can still move was never spawned, so it refers to nothing.
unsafe impl Send for Worker {}

impl Worker {
    pub(crate) const fn new() -> Self {
        Self {
            kernel: KernelTask::new(),
            state: Cell::new(State::Idle),
            controller: Cell::new(None),
            has_task: Cell::new(false),
            older: Link(Cell::new(None)),
            job: UnsafeCell::new(MaybeUninit::uninit()),
        }
    }

    pub(crate) fn state(&self) -> State {
        masked(|| self.state.get())
    }

    /// For whoever has moved it to `Starting` or `Running`, which nobody else leaves.
    fn set(&self, state: State) {
        masked(|| self.state.set(state));
    }

    /// Moves from `Idle` to `Starting`, and says whether it could.
    fn claim(&self) -> bool {
        masked(|| {
            let is_idle = self.state.get() == State::Idle;
            if is_idle {
                self.state.set(State::Starting);
            }
            is_idle
        })
    }

    /// Runs the controller on this worker's task.
    ///
    /// # Safety
    ///
    /// As for [`Preparer::prepare`].
    pub(crate) unsafe fn spawn(
        &'static self,
        controller: &'static Controller,
        mut request: capsa_shim_request,
    ) -> Result<(), SpawnError> {
        // SAFETY: that is the caller's promise.
        self.spawn_on(controller, self, |preparer| unsafe { preparer.prepare(&mut request) })
    }

    /// Has `run_loop` run the controller on this worker's task. `around` has the worker to itself, and
    /// has its argument make the task.
    pub(crate) fn spawn_on(
        &'static self,
        controller: &'static Controller,
        run_loop: &'static dyn RunLoop,
        around: impl FnOnce(Preparer) -> Result<(), SpawnError>,
    ) -> Result<(), SpawnError> {
        if in_interrupt() {
            return Err(SpawnError::InInterrupt);
        }
        if !self.claim() {
            return Err(SpawnError::TaskBusy);
        }
        let preparer = Preparer { worker: self, controller, run_loop };
        // SAFETY: the caller is no interrupt.
        let result = unsafe { keeping_mask(|| around(preparer)) };
        result.inspect_err(|_| self.set(State::Idle))?;
        // SAFETY: any context may ask. Before the scheduler starts, the task has yet to sleep.
        if unsafe { shim::capsa_shim_in_task() } != 0 {
            self.wake();
        }
        Ok(())
    }

    /// Only a task may ask.
    fn is_caller(&self) -> bool {
        // SAFETY: the task exists, and the caller is a task.
        self.has_task() && unsafe { shim::capsa_shim_is_current(self.kernel.handles()) } != 0
    }

    pub(crate) fn has_task(&self) -> bool {
        masked(|| self.has_task.get())
    }

    pub(crate) fn stack_headroom(&self) -> Option<usize> {
        if in_interrupt() || !self.has_task() {
            return None;
        }
        // SAFETY: the task exists, and the caller is no interrupt.
        Some(unsafe { shim::capsa_shim_stack_headroom(self.kernel.handles()) })
            .filter(|bytes| *bytes != usize::MAX)
    }

    /// Only the worker's own task calls it.
    #[inline]
    pub(crate) fn sleep(&self, deadline: Option<Instant>) {
        // SAFETY: the caller is the task itself.
        unsafe { self.kernel.sleep(deadline) }
    }

    pub(crate) fn join(&self) -> Result<(), JoinError> {
        let mut waited = false;
        // A `spawn` that is still under way counts as coming after this call.
        while self.state() == State::Running {
            // SAFETY: any context may ask.
            if unsafe { shim::capsa_shim_can_wait() } == 0 || self.is_caller() {
                return Err(JoinError);
            }
            // SAFETY: the task exists, and the caller is a task.
            unsafe { shim::capsa_shim_await_finish(self.kernel.handles()) };
            waited = true;
        }
        if waited {
            // SAFETY: as above. This passes the news on to whoever else waits.
            unsafe { shim::capsa_shim_signal_finish(self.kernel.handles()) };
        }
        Ok(())
    }
}

impl Preparer {
    /// # Safety
    ///
    /// The request's name is alive, and its storage is static and this worker's alone.
    #[inline(always)]
    pub(crate) unsafe fn prepare(self, request: &mut capsa_shim_request) -> Result<(), SpawnError> {
        let Self { worker, controller, run_loop } = self;
        let runner = Runner::new(controller, run_loop).or(Err(SpawnError::AlreadyRunning))?;
        // SAFETY: its maker holds `Starting` and is no interrupt, and the body takes a worker.
        unsafe { worker.kernel.prepare(request, task_body, worker) }?;
        // SAFETY: `Starting` is the right to write the job, and the last one has been taken.
        unsafe { worker.job.get().write(MaybeUninit::new((run_loop, runner))) };
        masked(|| {
            worker.state.set(State::Running);
            worker.controller.set(Some(controller));
            if !worker.has_task.replace(true) {
                worker.older.0.set(WORKERS.0.replace(Some(worker)));
            }
        });
        Ok(())
    }
}

/// # Safety
///
/// Only the kernel calls it, as the task of the static [`Worker`] at `worker`.
unsafe extern "C" fn task_body(worker: *mut c_void) {
    // SAFETY: that is the caller's promise.
    let worker = unsafe { &*worker.cast::<Worker>() };
    loop {
        while worker.state() != State::Running {
            worker.sleep(None);
        }
        let job = worker.job.get().cast::<Job>();
        // SAFETY: `Running` says that there is a job, and only this task leaves that state.
        let (run_loop, runner) = unsafe { &mut *job };
        run_loop.run(runner);
        // SAFETY: as above, and the next job is written over it.
        unsafe { job.drop_in_place() };
        worker.set(State::Idle);
        // SAFETY: the task exists, and is the caller.
        unsafe { shim::capsa_shim_signal_finish(worker.kernel.handles()) };
    }
}

impl RunLoop for Worker {
    fn run(&self, runner: &mut Runner) {
        runner.run_on(self, |deadline| self.sleep(deadline));
    }
}

// `Worker` is private, so only its runner and this module call these, and as `Port` lays down.
impl Port for Worker {
    fn now(&self) -> Instant {
        // SAFETY: the caller is a task.
        Instant::from_nanos(unsafe { shim::capsa_shim_now() })
    }

    fn has_platform_clock(&self) -> bool {
        true
    }

    fn resolution(&self) -> u32 {
        // SAFETY: only the runner asks, on the task.
        unsafe { shim::capsa_shim_resolution() }
    }

    fn wake(&self) {
        // SAFETY: nothing wakes a worker before its first `Running`, and its task is never deleted.
        unsafe { shim::capsa_shim_wake(self.kernel.handles()) }
    }
}
