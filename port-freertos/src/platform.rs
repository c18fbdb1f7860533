//! The lock, which masks the interrupts that may call the kernel, and the fault hook.

use capsa::Duration;
use capsa::port::{Fault, LockCell, Platform, Waiter};

use crate::{shim, waiter};

struct FreeRtos;

capsa::bind_platform!(FreeRtos);

// SAFETY: the mask keeps out the scheduler, every interrupt that may call Capsa and, by the shim's
// spinlock, every other core. To the compiler, `mask` and `unmask` read and write all memory.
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
pub(crate) mod cpu {
    use core::arch::asm;

    use crate::shim;

    #[inline]
    pub(crate) fn mask() -> usize {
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
        // SAFETY: any context may call it. Its token has the top bit clear, as BASEPRI does.
        !unsafe { shim::capsa_shim_lock() }
    }

    #[cold]
    unsafe fn unmask_in_shim(token: usize) {
        // SAFETY: the caller passes on what `mask_in_shim` gave.
        unsafe { shim::capsa_shim_unlock(!token) }
    }

    /// # Safety
    ///
    /// `token` is that of the latest [`mask`] still in force.
    #[inline]
    pub(crate) unsafe fn unmask(token: usize) {
        if token.cast_signed() < 0 {
            // SAFETY: the token is that of `mask_in_shim`.
            return unsafe { unmask_in_shim(token) };
        }
        // SAFETY: this puts back the mask that the caller found.
        unsafe { asm!("msr BASEPRI, {}", in(reg) token, options(nostack, preserves_flags)) }
    }
}

#[cfg(not(inline_lock))]
pub(crate) mod cpu {
    use crate::shim;
    pub(crate) use crate::shim::capsa_shim_unlock as unmask;

    #[inline]
    pub(crate) fn mask() -> usize {
        // SAFETY: any context may call it.
        unsafe { shim::capsa_shim_lock() }
    }
}
