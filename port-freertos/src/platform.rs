//! The lock, which masks the interrupts that may call the kernel, and the fault hook.

use capsa::Duration;
use capsa::port::{Fault, LockCell, Platform, Waiter};

use crate::{shim, waiter};

struct FreeRtos;

capsa::bind_platform!(FreeRtos);

// SAFETY: the shim admits only one core, on which the mask keeps out the scheduler and every
// interrupt that may call Capsa. To the compiler, `mask` and `unmask` read and write all memory.
unsafe impl Platform for FreeRtos {
    #[inline]
    fn lock(_: &LockCell) -> usize {
        cpu::mask()
    }

    #[inline]
    unsafe fn unlock(_: &LockCell, token: usize) {
        // SAFETY: the token is that of the latest `mask`.
        unsafe { cpu::unmask(token) }
    }

    fn fault(fault: Fault) -> ! {
        loop {
            // SAFETY: the hook may be called from any context.
            unsafe { shim::capsa_fault(fault.code()) }
        }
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
        // SAFETY: the contract is the same.
        unsafe { waiter::lend(timeout, wait) }
    }

    fn stop_system() {
        crate::stop_all();
    }
}

/// Runs `section` with no other task or interrupt that uses Capsa in between.
pub(crate) fn masked<R>(section: impl FnOnce() -> R) -> R {
    let token = cpu::mask();
    let result = section();
    // SAFETY: the token is that of the latest `mask`.
    unsafe { cpu::unmask(token) };
    result
}

#[cfg(inline_lock)]
mod cpu {
    use core::arch::asm;

    use crate::shim;

    #[inline]
    pub(super) fn mask() -> usize {
        // SAFETY: it is a constant.
        let ceiling = unsafe { shim::capsa_shim_ceiling };
        if ceiling == 0 {
            return mask_in_shim();
        }
        let before;
        // SAFETY: this only masks interrupts. An `msr` that raises the priority needs no barrier.
        unsafe {
            asm!(
                "mrs {before}, BASEPRI",
                "msr BASEPRI_MAX, {ceiling}",
                before = out(reg) before,
                ceiling = in(reg) ceiling,
                options(nostack, preserves_flags),
            );
        }
        before
    }

    #[cold]
    fn mask_in_shim() -> usize {
        // SAFETY: any context may call it. A shim that has a ceiling gives the earlier BASEPRI.
        unsafe { shim::capsa_shim_lock() }
    }

    /// # Safety
    ///
    /// `token` is that of the latest [`mask`] still in force.
    #[inline]
    pub(super) unsafe fn unmask(token: usize) {
        // SAFETY: this puts back the mask that the caller found.
        unsafe { asm!("msr BASEPRI, {}", in(reg) token, options(nostack, preserves_flags)) }
    }
}

#[cfg(not(inline_lock))]
mod cpu {
    use crate::shim;
    pub(super) use crate::shim::capsa_shim_unlock as unmask;

    #[inline]
    pub(super) fn mask() -> usize {
        // SAFETY: any context may call it.
        unsafe { shim::capsa_shim_lock() }
    }
}
