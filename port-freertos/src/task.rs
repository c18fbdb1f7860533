//! A kernel task that runs a controller.

use core::cell::{Cell, UnsafeCell};
use core::ffi::c_void;
use core::mem::MaybeUninit;
use core::{fmt, ptr};

use capsa::active::Runner;
use capsa::port::Port;
use capsa::{Controller, Instant};

use crate::error::{JoinError, SpawnError};
use crate::platform::masked;
use crate::shim::{self, capsa_shim_request, capsa_shim_task};

/// Room for a FreeRTOS task: `BYTES` bytes for its stack and its kernel objects.
///
/// The kernel's objects take some 250 of those bytes on a 32-bit CPU. A kernel without static
/// allocation cannot use this room, and takes a stack of `BYTES` from its heap.
///
/// ```no_run
/// # use board::start_scheduler;
/// use capsa::Controller;
/// use capsa_freertos::Task;
///
/// static MAIN: Controller = Controller::new();
/// static TASK: Task<2048> = Task::new();
///
/// TASK.spawn(&MAIN, "main", 3)?;
/// start_scheduler();
/// # Ok::<(), capsa_freertos::SpawnError>(())
/// ```
// The storage comes first, so that a stack which overflows does not run over the rest.
#[repr(C, align(16))]
pub struct Task<const BYTES: usize> {
    storage: UnsafeCell<MaybeUninit<[u8; BYTES]>>,
    worker: Worker,
}

// SAFETY: the storage goes to the kernel once, from whoever holds the `Starting` state.
unsafe impl<const BYTES: usize> Sync for Task<BYTES> {}

impl<const BYTES: usize> Task<BYTES> {
    /// Room for a task that has not been created.
    pub const fn new() -> Self {
        Self { storage: UnsafeCell::new(MaybeUninit::uninit()), worker: Worker::new() }
    }

    /// Runs `controller` on this task, at a kernel priority, until the controller stops.
    ///
    /// It works before the scheduler starts and after. When the controller has stopped, the task
    /// is not deleted but sleeps, and can be spawned again; it keeps its first name.
    ///
    /// # Errors
    ///
    /// See [`SpawnError`].
    ///
    /// # Interrupts
    ///
    /// An interrupt gets an error.
    pub fn spawn(
        &'static self,
        controller: &'static Controller,
        name: &str,
        priority: u32,
    ) -> Result<(), SpawnError> {
        let request = capsa_shim_request {
            body: Some(task_body),
            argument: ptr::from_ref(&self.worker).cast_mut().cast(),
            name: name.as_ptr(),
            name_bytes: name.len(),
            storage: self.storage.get().cast(),
            storage_bytes: BYTES,
            priority,
        };
        // SAFETY: the request is of this static task, and `name` outlives the call.
        unsafe { self.worker.spawn(controller, &request) }
    }

    /// Waits until the task runs no controller. A handler on that task must not call it.
    ///
    /// # Errors
    ///
    /// Fails if it would have to wait and the caller cannot.
    ///
    /// # Interrupts
    ///
    /// An interrupt never waits, so it gets an error while the controller runs.
    pub fn join(&self) -> Result<(), JoinError> {
        self.worker.join()
    }
}

impl<const BYTES: usize> Default for Task<BYTES> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const BYTES: usize> fmt::Debug for Task<BYTES> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Task").field("state", &self.worker.state()).finish_non_exhaustive()
    }
}

/// The part of a task that is the same for every size.
///
/// Its kernel task is never deleted, because a sender that was preempted may wake it at any time.
struct Worker {
    /// Written only by whoever holds the `Starting` state; and the handles only until they exist.
    kernel: UnsafeCell<capsa_shim_task>,
    /// Touched only under the mask.
    state: Cell<State>,
    /// Written by whoever holds `Starting`, and moved out by the task on its way to `Running`.
    runner: UnsafeCell<MaybeUninit<Runner>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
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
    const fn new() -> Self {
        let null = ptr::null_mut();
        let kernel = capsa_shim_task { handle: null, woken: null, finished: null, priority: 0 };
        Self {
            kernel: UnsafeCell::new(kernel),
            state: Cell::new(State::Idle),
            runner: UnsafeCell::new(MaybeUninit::uninit()),
        }
    }

    fn state(&self) -> State {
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
    unsafe fn spawn(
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
        Ok(())
    }

    fn join(&self) -> Result<(), JoinError> {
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
unsafe extern "C" fn task_body(worker: *mut c_void) {
    // SAFETY: that is the caller's promise.
    let worker = unsafe { &*worker.cast::<Worker>() };
    loop {
        while !worker.advance(State::Ready, State::Running) {
            worker.sleep(None);
        }
        // SAFETY: `Ready` said that there is a runner, and only this task leaves that state.
        unsafe { worker.runner.get().cast::<Runner>().read() }.run();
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
        // SAFETY: it only gives a constant.
        unsafe { shim::capsa_shim_resolution() }
    }

    fn sleep(&self, deadline: Option<Instant>) {
        let kernel = self.kernel.get();
        match deadline {
            // SAFETY: the caller is the task itself.
            None => unsafe { shim::capsa_shim_sleep(kernel) },
            // SAFETY: the caller is the task itself.
            Some(deadline) => unsafe { shim::capsa_shim_sleep_until(kernel, deadline.as_nanos()) },
        }
    }

    fn wake(&self) {
        // SAFETY: nothing wakes a worker before its first `Ready`, and its task is never deleted.
        unsafe { shim::capsa_shim_wake(self.kernel.get()) }
    }
}
