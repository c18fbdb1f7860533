//! The lock, the fault hook and all else that `capsa` asks of a platform.

use capsa::port::{Fault, LockCell, Platform, Waiter};
use capsa::{Duration, Instant};

use crate::mask::cpu;
use crate::{shim, waiter, worker};

struct FreeRtos;

capsa::bind_platform!(FreeRtos);

// SAFETY: the mask keeps out the scheduler, every interrupt that may call Capsa and, by the shim's
// spinlock, every other core. To the compiler, `mask` and `unmask` read and write all memory.
unsafe impl Platform for FreeRtos {
    const HAS_ONE_LOCK: bool = true;
    const EXPORTS_EVERYTHING: bool = cfg!(feature = "c-api");

    #[inline]
    fn lock(_: &LockCell) -> usize {
        cpu::mask()
    }

    #[inline]
    unsafe fn unlock(_: &LockCell, token: usize) {
        // SAFETY: the token is that of the latest `mask`.
        unsafe { cpu::unmask(token) }
    }

    #[inline]
    fn fault(fault: Fault) -> ! {
        loop {
            // SAFETY: the hook may be called from any context.
            unsafe { shim::capsa_shim_fault(fault.code()) }
        }
    }

    #[inline]
    fn try_now() -> Option<Instant> {
        // SAFETY: any context may ask.
        let nanos = unsafe { shim::capsa_shim_sure_now() };
        // It gives all ones where it is not sure. No real time has even the upper half so.
        (nanos >> 32 != u32::MAX.into()).then(|| Instant::from_nanos(nanos))
    }

    #[inline]
    fn suspend_tasks() -> bool {
        // SAFETY: any context may call it.
        unsafe { shim::capsa_shim_suspend_tasks() != 0 }
    }

    #[inline]
    unsafe fn resume_tasks() {
        // SAFETY: the caller has suspended them.
        unsafe { shim::capsa_shim_resume_tasks() }
    }

    unsafe fn with_waiter(timeout: Duration, wait: &mut dyn FnMut(&dyn Waiter)) {
        waiter::lend(timeout, wait);
    }

    fn stop_system() {
        worker::stop_each(capsa::__private::stop_with_system);
    }
}
