//! The half of a port that the linker binds.

use core::fmt;
use core::sync::atomic::AtomicU32;

use super::waiter::Waiter;
use crate::{Duration, Instant};

/// A word beside the guarded data, in which a [`Platform`] may keep its lock.
#[derive(Debug)]
pub struct LockCell(AtomicU32);

impl LockCell {
    pub(super) const fn new() -> Self {
        Self(AtomicU32::new(0))
    }

    /// The word. It starts as zero, and only the platform touches it.
    pub fn word(&self) -> &AtomicU32 {
        &self.0
    }
}

/// A broken invariant, from which the program cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// A [`Shared`](crate::Shared) block has more handles than can be counted.
    TooManyHandles = 1,
    /// The chart of an active object has taken more than
    /// [`MAX_COMPLETIONS`](crate::chart::MAX_COMPLETIONS) completion transitions in one step.
    EndlessCompletions = 2,
}

impl Fault {
    /// The number that stands for this fault in C.
    pub const fn code(self) -> u32 {
        self as u32
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "fault {}: ", self.code())?;
        f.write_str(match self {
            Self::TooManyHandles => "a shared block has too many handles",
            Self::EndlessCompletions => "a chart's completion transitions do not end",
        })
    }
}

/// The lock and the fault hook of a program, and everything else that all its controllers share.
///
/// [`bind_platform!`](crate::bind_platform) installs it.
///
/// # Safety
///
/// Between `lock` and `unlock` of a cell, no other thread or interrupt that uses Capsa may get past
/// `lock` of that cell, or with [`HAS_ONE_LOCK`](Self::HAS_ONE_LOCK) of any. The pair must order memory
/// as a mutex does.
pub unsafe trait Platform {
    /// Whether `lock` and `unlock` ignore their cell, as where they mask interrupts. A post then need
    /// not find its receiver's controller first.
    const HAS_ONE_LOCK: bool = false;

    /// Whether the program exports the C API, and so to the compiler seems to use all of Capsa.
    #[doc(hidden)]
    const EXPORTS_EVERYTHING: bool = false;

    /// Takes the lock, and returns whatever `unlock` needs to restore.
    ///
    /// The caller may already hold the lock of another cell, but never of this one.
    fn lock(cell: &LockCell) -> usize;

    /// Releases the lock.
    ///
    /// # Safety
    ///
    /// `cell` and `token` are those of the caller's latest `lock` that is still held.
    unsafe fn unlock(cell: &LockCell, token: usize);

    /// Reports a broken invariant. No lock is held.
    fn fault(fault: Fault) -> !;

    /// The time on the clock that its own ports share, asked for by any thread or interrupt.
    ///
    /// Returns `None` if there is no such clock, or where it may lag by more than a tick.
    fn try_now() -> Option<Instant> {
        None
    }

    /// Keeps other tasks from running, with interrupts enabled, and returns whether it has done so.
    fn suspend_tasks() -> bool {
        false
    }

    /// Undoes one `suspend_tasks` that returned `true`.
    ///
    /// # Safety
    ///
    /// The caller has made that call, and has not undone it.
    unsafe fn resume_tasks() {}

    /// Calls `wait` with a waiter whose time is up after `timeout`, unless the caller cannot block.
    ///
    /// # Safety
    ///
    /// `wait` treats the waiter's wakers as [`Waiter`] says.
    unsafe fn with_waiter(timeout: Duration, wait: &mut dyn FnMut(&dyn Waiter)) {
        let _ = (timeout, wait);
    }

    /// Tells the other controllers of the caller's system to stop.
    fn stop_system() {}

    /// Notes the address of the controller that the caller's thread now runs, or zero for none, and
    /// returns the previous one. It is for [`Waiter::runs`].
    #[doc(hidden)]
    fn swap_controller(_controller: usize) -> usize {
        0
    }
}

/// While it lives, the platform knows which controller the caller's thread runs.
pub(crate) struct CurrentController(usize);

impl CurrentController {
    #[inline]
    pub(crate) fn new(address: usize) -> Self {
        Self(swap_controller(address))
    }
}

impl Drop for CurrentController {
    #[inline]
    fn drop(&mut self) {
        swap_controller(self.0);
    }
}

/// While it lives no other task runs, where the platform can see to that.
pub(crate) struct Unpreempted(bool);

impl Unpreempted {
    #[inline]
    pub(crate) fn new() -> Self {
        Self(suspend_tasks())
    }
}

impl Drop for Unpreempted {
    #[inline]
    fn drop(&mut self) {
        if self.0 {
            // SAFETY: `new` has suspended them.
            unsafe { resume_tasks() }
        }
    }
}

/// Every program that needs a platform needs its lock. A linker that finds none, or two, can only
/// print the symbol, so that says the cure.
#[doc(hidden)]
#[macro_export]
macro_rules! __lock_symbol {
    () => {
        "_capsa_platform_lock__link_one_port__use_capsa_std_or_capsa_freertos_or_bind_critical_section"
    };
}

/// Installs a [`Platform`](crate::port::Platform) as the platform of the program.
///
/// Port crates call this. A program that links none, or two, fails to link.
#[macro_export]
macro_rules! bind_platform {
    ($platform:ty) => {
        const _: () = {
            use $crate::port::{Fault, LockCell, Platform, Waiter};

            // Has the linker take this code even if it has found another platform, and object.
            #[used]
            static BOUND: () = ();

            // Two functions could come out the same. LLVM would then merge them, and not inline one.
            #[unsafe(no_mangle)]
            fn _capsa_platform_constants() -> (bool, bool) {
                (<$platform as Platform>::HAS_ONE_LOCK, <$platform as Platform>::EXPORTS_EVERYTHING)
            }

            #[unsafe(export_name = $crate::__lock_symbol!())]
            fn _capsa_platform_lock(cell: &LockCell) -> usize {
                <$platform as Platform>::lock(cell)
            }

            #[unsafe(no_mangle)]
            unsafe fn _capsa_platform_unlock(cell: &LockCell, token: usize) {
                // SAFETY: the caller keeps the contract of `Platform::unlock`.
                unsafe { <$platform as Platform>::unlock(cell, token) }
            }

            #[unsafe(no_mangle)]
            fn _capsa_platform_fault(fault: Fault) -> ! {
                <$platform as Platform>::fault(fault)
            }

            #[unsafe(no_mangle)]
            fn _capsa_platform_try_now() -> Option<$crate::Instant> {
                <$platform as Platform>::try_now()
            }

            #[unsafe(no_mangle)]
            fn _capsa_platform_suspend_tasks() -> bool {
                <$platform as Platform>::suspend_tasks()
            }

            #[unsafe(no_mangle)]
            unsafe fn _capsa_platform_resume_tasks() {
                // SAFETY: the caller keeps the contract of `Platform::resume_tasks`.
                unsafe { <$platform as Platform>::resume_tasks() }
            }

            #[unsafe(no_mangle)]
            unsafe fn _capsa_platform_with_waiter(
                timeout: $crate::Duration,
                wait: &mut dyn FnMut(&dyn Waiter),
            ) {
                // SAFETY: the caller keeps the contract of `Platform::with_waiter`.
                unsafe { <$platform as Platform>::with_waiter(timeout, wait) }
            }

            #[unsafe(no_mangle)]
            fn _capsa_platform_stop_system() {
                <$platform as Platform>::stop_system()
            }

            #[unsafe(no_mangle)]
            fn _capsa_platform_swap_controller(controller: usize) -> usize {
                <$platform as Platform>::swap_controller(controller)
            }
        };
    };
}

#[inline(always)]
pub(crate) fn has_one_lock() -> bool {
    constants().0
}

#[inline(always)]
pub(crate) fn exports_everything() -> bool {
    constants().1
}

// SAFETY: only `bind_platform!` defines these, and with these signatures.
unsafe extern "Rust" {
    #[link_name = "_capsa_platform_constants"]
    safe fn constants() -> (bool, bool);
    #[link_name = crate::__lock_symbol!()]
    pub(super) safe fn lock(cell: &LockCell) -> usize;
    #[link_name = "_capsa_platform_unlock"]
    pub(super) unsafe fn unlock(cell: &LockCell, token: usize);
    #[link_name = "_capsa_platform_fault"]
    pub(crate) safe fn fault(fault: Fault) -> !;
    #[link_name = "_capsa_platform_try_now"]
    pub(crate) safe fn try_now() -> Option<Instant>;
    #[link_name = "_capsa_platform_suspend_tasks"]
    safe fn suspend_tasks() -> bool;
    #[link_name = "_capsa_platform_resume_tasks"]
    unsafe fn resume_tasks();
    #[link_name = "_capsa_platform_with_waiter"]
    pub(crate) unsafe fn with_waiter(timeout: Duration, wait: &mut dyn FnMut(&dyn Waiter));
    #[link_name = "_capsa_platform_stop_system"]
    pub(crate) safe fn stop_system();
    #[link_name = "_capsa_platform_swap_controller"]
    safe fn swap_controller(controller: usize) -> usize;
}
