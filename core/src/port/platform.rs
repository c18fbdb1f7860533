//! The half of a port that the linker binds.

use core::fmt;
use core::sync::atomic::AtomicU32;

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

/// The lock and the fault hook of a program. [`bind_platform!`](crate::bind_platform) installs it.
///
/// # Safety
///
/// Between `lock` and `unlock` of a cell, no other thread or interrupt that uses Capsa may get past
/// `lock` of that cell. The pair must order memory as a mutex does.
pub unsafe trait Platform {
    /// Takes the lock, and gives whatever `unlock` needs to restore.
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
}

/// Makes a [`Platform`](crate::port::Platform) that of the program.
///
/// Port crates call this. A program that links none, or two, fails to link.
#[macro_export]
macro_rules! bind_platform {
    ($platform:ty) => {
        const _: () = {
            use $crate::port::{Fault, LockCell, Platform};

            // Has the linker take this code even if it has found another platform, and object.
            #[used]
            static BOUND: () = ();

            #[unsafe(no_mangle)]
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
        };
    };
}

// SAFETY: only `bind_platform!` defines these, and with these signatures.
unsafe extern "Rust" {
    #[link_name = "_capsa_platform_lock"]
    pub(super) safe fn lock(cell: &LockCell) -> usize;
    #[link_name = "_capsa_platform_unlock"]
    pub(super) unsafe fn unlock(cell: &LockCell, token: usize);
    #[link_name = "_capsa_platform_fault"]
    pub(crate) safe fn fault(fault: Fault) -> !;
}
