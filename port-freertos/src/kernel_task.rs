//! Creating a task of the kernel, and waking it.

use core::cell::UnsafeCell;
use core::ffi::c_void;
use core::mem::MaybeUninit;
use core::ptr;

use capsa::Instant;

use crate::error::SpawnError;
use crate::shim::{self, capsa_shim_request, capsa_shim_task};

/// How to create a task.
#[derive(Clone, Copy, Debug)]
pub struct Options<'a> {
    name: &'a [u8],
    priority: u32,
    core: u32,
    heap_stack: Option<usize>,
}

impl<'a> Options<'a> {
    /// A task with this name and kernel priority, on any core.
    pub const fn new(name: &'a str, priority: u32) -> Self {
        let name = name.as_bytes();
        Self { name, priority, core: shim::CAPSA_SHIM_ANY_CORE, heap_stack: None }
    }

    /// Pins the task to a core.
    pub const fn core(self, core: u8) -> Self {
        Self { core: core as u32, ..self }
    }

    /// Allocates a stack of that many bytes from the kernel's heap, so that a `Task<0>` is enough.
    pub const fn heap_stack(self, bytes: usize) -> Self {
        Self { heap_stack: Some(bytes), ..self }
    }

    /// The request still lacks its body. It borrows the name.
    pub(crate) fn request(self, storage: *mut c_void, bytes: usize) -> capsa_shim_request {
        capsa_shim_request {
            body: None,
            argument: ptr::null_mut(),
            name: self.name.as_ptr(),
            name_bytes: self.name.len(),
            storage: if self.heap_stack.is_some() { ptr::null_mut() } else { storage },
            storage_bytes: self.heap_stack.unwrap_or(bytes),
            priority: self.priority,
            core: self.core,
        }
    }
}

/// Storage for a stack and the kernel's objects.
#[repr(C, align(16))]
pub(crate) struct Stack<const BYTES: usize>(UnsafeCell<MaybeUninit<[u8; BYTES]>>);

// SAFETY: only the kernel touches it, as the stack of one task.
unsafe impl<const BYTES: usize> Sync for Stack<BYTES> {}

impl<const BYTES: usize> Stack<BYTES> {
    pub(crate) const fn new() -> Self {
        Self(UnsafeCell::new(MaybeUninit::uninit()))
    }

    pub(crate) fn request(&'static self, options: Options<'_>) -> capsa_shim_request {
        options.request(self.0.get().cast(), BYTES)
    }
}

/// The kernel's handles of a task. They are written until the task exists, and never after.
pub(crate) struct KernelTask(UnsafeCell<capsa_shim_task>);

// SAFETY: only `prepare` writes the handles, and its caller has the sole right to.
unsafe impl Sync for KernelTask {}
// SAFETY: one that can still move was never prepared, so its handles are null.
unsafe impl Send for KernelTask {}

pub(crate) fn in_interrupt() -> bool {
    // SAFETY: any context may ask.
    unsafe { shim::capsa_shim_in_interrupt() != 0 }
}

/// Runs code that creates or deletes the kernel's objects. The kernel would drop the caller's mask
/// there or, before the scheduler starts, leave its own.
///
/// # Safety
///
/// The caller is no interrupt.
pub(crate) unsafe fn keeping_mask<R>(calls: impl FnOnce() -> R) -> R {
    // SAFETY: that is the caller's promise.
    let state = unsafe { shim::capsa_shim_enter_kernel() };
    let result = calls();
    // SAFETY: the state is that of the call above.
    unsafe { shim::capsa_shim_leave_kernel(state) };
    result
}

/// How many bytes of a [`Task`](crate::Task) hold the kernel's objects, and so are not stack.
///
/// It depends on `FreeRTOSConfig.h` and on the C library.
pub fn task_overhead() -> usize {
    // SAFETY: any context may ask.
    unsafe { shim::capsa_shim_task_overhead() }
}

fn spawn_result(code: u32) -> Result<(), SpawnError> {
    if code == shim::CAPSA_SHIM_OK {
        return Ok(());
    }
    // The remainder tells the compiler that the code fits an error, and it makes this a subtraction.
    Err(match code % 8 {
        shim::CAPSA_SHIM_NO_SUCH_PRIORITY => SpawnError::NoSuchPriority,
        shim::CAPSA_SHIM_BAD_STACK_SIZE => SpawnError::BadStackSize,
        shim::CAPSA_SHIM_OUT_OF_MEMORY => SpawnError::OutOfMemory,
        shim::CAPSA_SHIM_PRIORITY_FIXED => SpawnError::PriorityFixed,
        shim::CAPSA_SHIM_NO_SUCH_CORE => SpawnError::NoSuchCore,
        _ => SpawnError::CoreFixed,
    })
}

impl KernelTask {
    pub(crate) const fn new() -> Self {
        let null = ptr::null_mut();
        Self(UnsafeCell::new(capsa_shim_task {
            handle: null,
            woken: null,
            finished: null,
            priority: 0,
            core: 0,
        }))
    }

    #[inline]
    pub(crate) fn handles(&self) -> *const capsa_shim_task {
        self.0.get()
    }

    /// Creates the task, to run `body(argument)`. If it exists, this sets its priority.
    ///
    /// # Safety
    ///
    /// The caller is no interrupt, and nobody else prepares this task meanwhile. The request's name
    /// is alive, and its storage is static and this task's alone. `body` can take `argument`.
    pub(crate) unsafe fn prepare<T>(
        &'static self,
        request: &mut capsa_shim_request,
        body: unsafe extern "C" fn(*mut c_void),
        argument: &'static T,
    ) -> Result<(), SpawnError> {
        (request.body, request.argument) = (Some(body), ptr::from_ref(argument).cast_mut().cast());
        // SAFETY: that is the caller's promise.
        let code = unsafe { shim::capsa_shim_prepare(self.0.get(), request) };
        spawn_result(code)
    }

    /// # Safety
    ///
    /// The caller is the task itself.
    #[inline]
    pub(crate) unsafe fn sleep(&self, deadline: Option<Instant>) {
        match deadline {
            // SAFETY: that is the caller's promise.
            None => unsafe { shim::capsa_shim_sleep(self.handles()) },
            // SAFETY: as above.
            Some(deadline) => unsafe {
                shim::capsa_shim_sleep_until(self.handles(), deadline.as_nanos())
            },
        }
    }
}
