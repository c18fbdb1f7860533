//! The lock: a futex in each guarded thing, so that unrelated controllers share nothing.

use std::hint;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use capsa::Duration;
use capsa::port::{Fault, LockCell, Platform, Waiter};

use crate::waiter::Blocked;
use crate::{Simulator, system};

const FREE: u32 = 0;
const HELD: u32 = 1;
/// Held, and somebody may be asleep on it.
const WANTED: u32 = 2;

/// Locked sections are a few dozen instructions, so a short spin nearly always saves the sleep.
const SPINS: u32 = 100;

struct Threads;

capsa::bind_platform!(Threads);

// SAFETY: a thread gets past `lock` only by changing the word from `FREE`, with `Acquire`, and only
// `unlock` changes it back, with `Release`.
unsafe impl Platform for Threads {
    #[inline]
    fn lock(cell: &LockCell) -> usize {
        if !try_lock(cell.word()) {
            wait_for(cell.word());
        }
        0
    }

    #[inline]
    unsafe fn unlock(cell: &LockCell, _: usize) {
        if cell.word().swap(FREE, Release) == WANTED {
            atomic_wait::wake_one(cell.word());
        }
    }

    fn fault(fault: Fault) -> ! {
        panic!("Capsa {fault}")
    }

    unsafe fn with_waiter(timeout: Duration, wait: &mut dyn FnMut(&dyn Waiter)) {
        wait(&Blocked::new(timeout));
    }

    fn stop_system() {
        match Simulator::running() {
            Some(simulator) => simulator.request_stop(),
            None => system::stop_current(),
        }
    }
}

#[inline]
fn try_lock(word: &AtomicU32) -> bool {
    word.compare_exchange(FREE, HELD, Acquire, Relaxed).is_ok()
}

#[cold]
fn wait_for(word: &AtomicU32) {
    for _ in 0..SPINS {
        hint::spin_loop();
        if word.load(Relaxed) == FREE && try_lock(word) {
            return;
        }
    }
    while word.swap(WANTED, Acquire) != FREE {
        atomic_wait::wait(word, WANTED);
    }
}
