//! A kernel task that runs a controller.

use core::cell::UnsafeCell;
use core::mem::MaybeUninit;
use core::{fmt, ptr};

use capsa::Controller;

use crate::error::{JoinError, SpawnError};
use crate::shim::capsa_shim_request;
use crate::worker::{Worker, task_body};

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

    /// The fewest bytes that its stack has had to spare.
    ///
    /// Gives `None` before the first spawn, and without `INCLUDE_uxTaskGetStackHighWaterMark`.
    ///
    /// # Interrupts
    ///
    /// An interrupt gets `None`.
    pub fn stack_headroom(&self) -> Option<usize> {
        self.worker.stack_headroom()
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
