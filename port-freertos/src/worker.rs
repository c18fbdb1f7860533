//! The life of a controller's task.

use core::cell::{Cell, UnsafeCell};
use core::ffi::c_void;
use core::mem::MaybeUninit;
use core::{iter, ptr};

use capsa::active::Runner;
use capsa::port::Port;
use capsa::{Controller, Instant};

use crate::error::{JoinError, SpawnError};
use crate::platform::masked;
use crate::shim::{self, capsa_shim_request, capsa_shim_task};

/// A link of the list of all workers that have a task, newest first. The mask guards it.
struct Link(Cell<Option<&'static Worker>>);

// SAFETY: it is touched only under the mask.
unsafe impl Sync for Link {}

static WORKERS: Link = Link(Cell::new(None));

/// Tells every controller that has a task to stop. It does not wait.
pub fn stop_all() {
    let follow = |link: &Link| masked(|| link.0.get());
    for worker in iter::successors(follow(&WORKERS), |worker| follow(&worker.older)) {
        masked(|| worker.controller.get()).inspect(|controller| controller.stop());
    }
}

/// The part of a task that is the same for every size.
///
/// Its kernel task is never deleted, because a sender that was preempted may wake it at any time.
pub(crate) struct Worker {
    /// Written only by whoever holds the `Starting` state; and the handles only until they exist.
    kernel: UnsafeCell<capsa_shim_task>,
    /// Touched only under the mask.
    state: Cell<State>,
    /// From the spawn until it has stopped. Touched only under the mask, as is `has_task`.
    controller: Cell<Option<&'static Controller>>,
    has_task: Cell<bool>,
    older: Link,
    /// Written by whoever holds `Starting`, and moved out by the task on its way to `Running`.
    runner: UnsafeCell<MaybeUninit<Runner>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    Idle,
    /// Someone is in the middle of `spawn`.
    Starting,
    /// The task exists, and `runner` is there for it to take.
    Ready,
    Running,
}

// SAFETY: each field says what guards it, and a runner is `Send`.
unsafe impl Sync for Worker {}
// SAFETY: a worker that can still move was never spawned, so its handles are null.
unsafe impl Send for Worker {}

impl Worker {
    pub(crate) const fn new() -> Self {
        let null = ptr::null_mut();
        let kernel = capsa_shim_task { handle: null, woken: null, finished: null, priority: 0 };
        Self {
            kernel: UnsafeCell::new(kernel),
            state: Cell::new(State::Idle),
            controller: Cell::new(None),
            has_task: Cell::new(false),
            older: Link(Cell::new(None)),
            runner: UnsafeCell::new(MaybeUninit::uninit()),
        }
    }

    pub(crate) fn state(&self) -> State {
        masked(|| self.state.get())
    }

    /// Moves from one state to another, if the worker is in the first.
    fn advance(&self, from: State, to: State) -> bool {
        masked(|| {
            let there = self.state.get() == from;
            if there {
                self.state.set(to);
            }
            there
        })
    }

    /// # Safety
    ///
    /// `request` runs [`task_body`] on this worker, in static storage that only this worker uses.
    pub(crate) unsafe fn spawn(
        &'static self,
        controller: &'static Controller,
        request: &capsa_shim_request,
    ) -> Result<(), SpawnError> {
        // SAFETY: any context may ask.
        if unsafe { shim::capsa_shim_in_interrupt() } != 0 {
            return Err(SpawnError::InInterrupt);
        }
        if !self.advance(State::Idle, State::Starting) {
            return Err(SpawnError::TaskBusy);
        }
        // SAFETY: this call holds `Starting`, and passes on its caller's promise.
        let result = unsafe { self.prepare(controller, request) };
        self.advance(State::Starting, if result.is_ok() { State::Ready } else { State::Idle });
        result.inspect(|()| self.wake())
    }

    /// # Safety
    ///
    /// As for [`spawn`](Self::spawn), and the caller holds `Starting` and is no interrupt.
    unsafe fn prepare(
        &'static self,
        controller: &'static Controller,
        request: &capsa_shim_request,
    ) -> Result<(), SpawnError> {
        let runner = Runner::new(controller, self).or(Err(SpawnError::AlreadyRunning))?;
        // SAFETY: `Starting` is the right to write the handles.
        match unsafe { shim::capsa_shim_prepare(self.kernel.get(), request) } {
            shim::CAPSA_SHIM_OK => {}
            shim::CAPSA_SHIM_NO_SUCH_PRIORITY => return Err(SpawnError::NoSuchPriority),
            shim::CAPSA_SHIM_PRIORITY_FIXED => return Err(SpawnError::PriorityFixed),
            shim::CAPSA_SHIM_BAD_STACK_SIZE => return Err(SpawnError::BadStackSize),
            _ => return Err(SpawnError::OutOfMemory),
        }
        // SAFETY: `Starting` is the right to write the runner, and the last one has been taken.
        unsafe { self.runner.get().write(MaybeUninit::new(runner)) };
        masked(|| {
            self.controller.set(Some(controller));
            if !self.has_task.replace(true) {
                self.older.0.set(WORKERS.0.replace(Some(self)));
            }
        });
        Ok(())
    }

    pub(crate) fn stack_headroom(&self) -> Option<usize> {
        // SAFETY: any context may ask.
        if unsafe { shim::capsa_shim_in_interrupt() } != 0 || !masked(|| self.has_task.get()) {
            return None;
        }
        // SAFETY: the task exists, and the caller is no interrupt.
        Some(unsafe { shim::capsa_shim_stack_headroom(self.kernel.get()) })
            .filter(|bytes| *bytes != usize::MAX)
    }

    /// Only the worker's own task calls it.
    #[inline]
    fn sleep(&self, deadline: Option<Instant>) {
        let kernel = self.kernel.get();
        match deadline {
            // SAFETY: the caller is the task itself.
            None => unsafe { shim::capsa_shim_sleep(kernel) },
            // SAFETY: the caller is the task itself.
            Some(deadline) => unsafe { shim::capsa_shim_sleep_until(kernel, deadline.as_nanos()) },
        }
    }

    pub(crate) fn join(&self) -> Result<(), JoinError> {
        let mut waited = false;
        // A `spawn` that is still under way counts as coming after this call.
        while matches!(self.state(), State::Ready | State::Running) {
            // SAFETY: any context may ask.
            if unsafe { shim::capsa_shim_can_wait() } == 0 {
                return Err(JoinError);
            }
            // SAFETY: the task exists, and the caller is a task.
            unsafe { shim::capsa_shim_await_finish(self.kernel.get()) };
            waited = true;
        }
        if waited {
            // SAFETY: as above. This passes the news on to whoever else waits.
            unsafe { shim::capsa_shim_signal_finish(self.kernel.get()) };
        }
        Ok(())
    }
}

/// # Safety
///
/// Only the kernel calls it, as the task of the static [`Worker`] at `worker`.
pub(crate) unsafe extern "C" fn task_body(worker: *mut c_void) {
    // SAFETY: that is the caller's promise.
    let worker = unsafe { &*worker.cast::<Worker>() };
    loop {
        while !worker.advance(State::Ready, State::Running) {
            worker.sleep(None);
        }
        // SAFETY: `Ready` said that there is a runner, and only this task leaves that state.
        unsafe { worker.runner.get().cast::<Runner>().read() }
            .run(|deadline| worker.sleep(deadline));
        masked(|| worker.controller.set(None));
        worker.advance(State::Running, State::Idle);
        // SAFETY: the task exists, and is the caller.
        unsafe { shim::capsa_shim_signal_finish(worker.kernel.get()) };
    }
}

// `Worker` is private, so only its runner and this module call these, and as `Port` lays down.
impl Port for Worker {
    fn now(&self) -> Instant {
        // SAFETY: the caller is a task.
        Instant::from_nanos(unsafe { shim::capsa_shim_now() })
    }

    fn try_now(&self) -> Option<Instant> {
        // SAFETY: any context may ask, and only a task is told yes.
        (unsafe { shim::capsa_shim_clock_is_sure() } != 0).then(|| self.now())
    }

    fn resolution(&self) -> u32 {
        // SAFETY: only the runner asks, on the task.
        unsafe { shim::capsa_shim_resolution() }
    }

    fn wake(&self) {
        // SAFETY: nothing wakes a worker before its first `Ready`, and its task is never deleted.
        unsafe { shim::capsa_shim_wake(self.kernel.get()) }
    }
}
