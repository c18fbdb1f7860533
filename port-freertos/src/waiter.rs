//! How a task waits for room: on a semaphore of its own, so its notifications are left alone.

use core::ffi::c_void;
use core::task::{RawWaker, RawWakerVTable, Waker};

use capsa::port::Waiter;
use capsa::{Duration, Instant};

use crate::shim;

/// Only the task that has made it can reach it.
struct Semaphore {
    handle: *mut c_void,
    deadline: Instant,
}

/// # Safety
///
/// `wait` treats the waiter's wakers as [`Waiter`] says.
pub(crate) unsafe fn lend(timeout: Duration, wait: &mut dyn FnMut(&dyn Waiter)) {
    type Job<'a> = (Duration, &'a mut dyn FnMut(&dyn Waiter));

    unsafe extern "C" fn body(job: *mut c_void, handle: *mut c_void) {
        // SAFETY: it is the job below, which outlives this call.
        let (timeout, wait) = unsafe { &mut *job.cast::<Job<'_>>() };
        // SAFETY: the shim calls this only in a task.
        let now = Instant::from_nanos(unsafe { shim::capsa_shim_now() });
        // SAFETY: as above.
        let tick = Duration::from_nanos(unsafe { shim::capsa_shim_resolution() }.into());
        wait(&Semaphore { handle, deadline: now + *timeout + tick });
    }

    let mut job: Job<'_> = (timeout, wait);
    // SAFETY: any context may call it, and `body` takes a job.
    unsafe { shim::capsa_shim_with_semaphore(Some(body), (&raw mut job).cast()) }
}

static WAKER: RawWakerVTable =
    RawWakerVTable::new(|handle| RawWaker::new(handle, &WAKER), give, give, |_| {});

unsafe fn give(handle: *const ()) {
    // SAFETY: the semaphore lives until its task has seen the wake-up.
    unsafe { shim::capsa_shim_give(handle.cast_mut().cast()) }
}

impl Semaphore {
    fn take(&self, deadline: u64) -> bool {
        // SAFETY: the semaphore is alive, and the caller is its task.
        unsafe { shim::capsa_shim_take(self.handle, deadline) != 0 }
    }
}

impl Waiter for Semaphore {
    fn waker(&self) -> Waker {
        // SAFETY: any thread can give a semaphore, and the caller of `lend` sees to it that none
        // does so too late.
        unsafe { Waker::new(self.handle.cast(), &WAKER) }
    }

    fn wait(&self) -> bool {
        self.take(self.deadline.as_nanos())
    }

    fn wait_for_ever(&self) {
        self.take(u64::MAX);
    }
}
