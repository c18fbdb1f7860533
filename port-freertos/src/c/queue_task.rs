//! A controller's task that blocks on a queue of the kernel.

use core::cell::Cell;
use core::ffi::c_void;
use core::mem::ManuallyDrop;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicBool, AtomicPtr};
use core::{fmt, ptr};

use capsa::active::{PostError, Progress, Runner};
use capsa::port::Port;
use capsa::{Address, Controller, End, Instant};

use super::Message;
use super::header::capsa_message_t;
use super::message::ANY_SIGNAL;
use crate::kernel_task::Stack;
use crate::shim::{self, capsa_shim_request};
use crate::worker::{Preparer, RunLoop, Worker};
use crate::{JoinError, KernelQueue, Options, SpawnError};

/// As a [`Task`](crate::Task), with a FreeRTOS queue of `capsa_message_t` that C feeds with plain
/// `xQueueSend` and `xQueueSendFromISR`. The queue also uses part of the `BYTES`.
///
/// The task blocks on that queue. Timers and ordinary posts still work: they wake it by an item of
/// its own, for which the queue has one extra slot.
#[repr(C)]
pub struct QueueTask<const BYTES: usize> {
    stack: Stack<BYTES>,
    worker: QueueWorker,
}

impl<const BYTES: usize> QueueTask<BYTES> {
    /// Storage for a task and a queue that have not been created.
    pub const fn new() -> Self {
        Self { stack: Stack::new(), worker: QueueWorker::new() }
    }

    /// Runs `controller`, and returns the `QueueHandle_t` of a queue of `length` items.
    ///
    /// Each item is posted to `to`, which is usually an [`Inlet`](super::Inlet) and must lead to an
    /// object of this controller. Items wait in the queue while its mailbox is full. One that is
    /// refused is dropped. When it is spawned again, the task keeps its queue.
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
        to: Address<Message>,
        length: u32,
        options: Options<'_>,
    ) -> Result<*mut c_void, SpawnError> {
        // SAFETY: the request is of this static stack, and its name is alive.
        unsafe { self.worker.spawn(controller, to, length, self.stack.request(options)) }
    }

    /// As [`Task::join`](crate::Task::join).
    ///
    /// # Errors
    ///
    /// Fails if it would have to wait and the caller cannot.
    ///
    /// # Interrupts
    ///
    /// An interrupt never waits, so it gets an error while the controller runs.
    pub fn join(&self) -> Result<(), JoinError> {
        self.worker.worker.join()
    }
}

pub(super) struct QueueWorker {
    pub(super) worker: Worker,
    /// Fixed by the first spawn that succeeds.
    queue: AtomicPtr<c_void>,
    /// Written by whoever spawns, before the task takes the runner. So is `length`.
    to: Cell<Option<Address<Message>>>,
    length: Cell<u32>,
    /// While this is clear, the task will poll before it blocks, and needs no wake-up.
    may_block: AtomicBool,
}

// SAFETY: each field says what guards it.
unsafe impl Sync for QueueWorker {}

impl QueueWorker {
    pub(super) const fn new() -> Self {
        Self {
            worker: Worker::new(),
            queue: AtomicPtr::new(ptr::null_mut()),
            to: Cell::new(None),
            length: Cell::new(0),
            may_block: AtomicBool::new(false),
        }
    }

    /// # Safety
    ///
    /// The request's name is alive, and its storage is static and this task's alone.
    pub(super) unsafe fn spawn(
        &'static self,
        controller: &'static Controller,
        to: Address<Message>,
        length: u32,
        mut request: capsa_shim_request,
    ) -> Result<*mut c_void, SpawnError> {
        let with_queue = |preparer: Preparer| {
            let is_new = self.queue.load(Relaxed).is_null();
            if length == 0 || !is_new && length != self.length.get() {
                return Err(SpawnError::BadQueueLength);
            }
            if is_new {
                self.create_queue(&mut request, length)?;
            }
            self.to.set(Some(to));
            // SAFETY: that is the caller's promise.
            unsafe { preparer.prepare(&mut request) }.inspect_err(|_| {
                if is_new {
                    // SAFETY: no controller has run on the queue, and nobody has been given it.
                    unsafe { shim::capsa_shim_queue_delete(self.queue.load(Relaxed)) };
                    self.queue.store(ptr::null_mut(), Relaxed);
                }
            })
        };
        self.worker.spawn_on(controller, self, with_queue)?;
        Ok(self.queue.load(Acquire))
    }

    fn create_queue(
        &self,
        request: &mut capsa_shim_request,
        length: u32,
    ) -> Result<(), SpawnError> {
        // A task that exists already has all the room, so its queue comes from the heap.
        if self.worker.has_task() {
            request.storage = ptr::null_mut();
        }
        let (places, mut queue) = (length.saturating_add(1), ptr::null_mut());
        // SAFETY: only a spawn calls this, so the storage is this task's and it is no interrupt.
        match unsafe {
            shim::capsa_shim_queue_create(request, places, size_of::<Message>(), &mut queue)
        } {
            shim::CAPSA_SHIM_OK => self.queue.store(queue, Release),
            shim::CAPSA_SHIM_BAD_STACK_SIZE => return Err(SpawnError::BadStackSize),
            _ => return Err(SpawnError::OutOfMemory),
        }
        self.length.set(length);
        Ok(())
    }

    fn queue(&self) -> Option<KernelQueue<capsa_message_t>> {
        // SAFETY: it was made for such items, and any bytes are one.
        unsafe { KernelQueue::new(self.queue.load(Acquire)) }.ok()
    }

    /// Waits for an item until `deadline`. A wake-up and an unsound item are `Some(None)`.
    fn receive(&self, deadline: u64) -> Option<Option<Message>> {
        // SAFETY: only the task calls this.
        let item = unsafe { self.queue()?.receive(deadline) }?;
        // SAFETY: the header has the sender hand its reference over.
        let message = unsafe { Message::borrow(&item) }.ok().map(ManuallyDrop::into_inner);
        Some(message.filter(|message| message.signal != ANY_SIGNAL))
    }
}

impl RunLoop for QueueWorker {
    fn run(&self, runner: &mut Runner) {
        let Some(to) = self.to.get() else { return };
        let mut pending = None;
        loop {
            if !to.is_full()
                && let Some(message) = pending.take()
                && let Err(PostError::Full(message)) = to.post(message)
            {
                pending = Some(message);
            }
            // A sender whose post this poll misses has taken the lock after it, and so sees this.
            self.may_block.store(true, Relaxed);
            match (runner.poll(), pending.is_some()) {
                (Progress::Stopped, _) => break,
                (Progress::Busy, true) => {}
                (Progress::Busy, false) => pending = self.receive(0).flatten(),
                // Its object has not started.
                (Progress::Idle(deadline), true) if to.is_full() => self.worker.sleep(deadline),
                (Progress::Idle(_), true) => {}
                (Progress::Idle(deadline), false) => {
                    pending = self.receive(deadline.map_or(u64::MAX, Instant::as_nanos)).flatten();
                }
            }
            self.may_block.store(false, Relaxed);
        }
        drop(pending);
        while self.receive(0).is_some() {}
    }
}

impl Port for QueueWorker {
    fn now(&self) -> Instant {
        self.worker.now()
    }

    fn has_platform_clock(&self) -> bool {
        true
    }

    fn resolution(&self) -> u32 {
        self.worker.resolution()
    }

    fn wake(&self) {
        let Some(queue) = self.queue().filter(|_| self.may_block.load(Relaxed)) else { return };
        // SAFETY: any context may ask.
        if unsafe { shim::capsa_shim_queue_is_empty(queue.as_raw()) } != 0 {
            let null = ptr::null_mut();
            // If it has filled meanwhile, the task is awake as well.
            _ = queue.send(
                capsa_message_t { signal: ANY_SIGNAL, value: 0, block: null, pool: null.cast() },
                End::Back,
                0,
            );
        }
        self.worker.wake();
    }
}

impl<const BYTES: usize> Default for QueueTask<BYTES> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const BYTES: usize> fmt::Debug for QueueTask<BYTES> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("QueueTask")
            .field("state", &self.worker.worker.state())
            .finish_non_exhaustive()
    }
}
