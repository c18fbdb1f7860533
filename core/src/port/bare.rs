//! The platform of a program that has no port.

use critical_section::RestoreState;

use super::{Fault, LockCell, Platform};

/// Takes Capsa's lock from the `critical-section` crate, in a program that links no port.
///
/// Call it once, in the final binary. It is a macro and not a Cargo feature, so that another
/// package of the workspace cannot change which lock a program gets.
#[macro_export]
macro_rules! bind_critical_section {
    () => {
        $crate::bind_platform!($crate::__private::Bare);
    };
}

/// Locks by `critical-section`, and panics on a fault.
#[derive(Debug)]
pub struct Bare;

/// Carries a restore state, whose type the program's features choose, in a token.
union Token {
    state: RestoreState,
    word: usize,
}

// SAFETY: a critical section excludes every other, orders memory, and nests.
unsafe impl Platform for Bare {
    const HAS_ONE_LOCK: bool = true;

    #[inline]
    fn lock(_: &LockCell) -> usize {
        const { assert!(size_of::<RestoreState>() <= size_of::<usize>()) };
        let mut token = Token { word: 0 };
        // SAFETY: the caller of `lock` pairs it with one `unlock`, innermost first.
        token.state = unsafe { critical_section::acquire() };
        // SAFETY: a restore state is an integer, a `bool` or nothing, so it has no padding, and
        // the bytes beyond it are still zero.
        unsafe { token.word }
    }

    #[inline]
    unsafe fn unlock(_: &LockCell, word: usize) {
        // SAFETY: `word` came from `lock`, so its first bytes are a restore state.
        let state = unsafe { Token { word }.state };
        // SAFETY: it is the state of the innermost section, by the caller's contract.
        unsafe { critical_section::release(state) }
    }

    fn fault(fault: Fault) -> ! {
        panic!("Capsa {fault}")
    }
}
