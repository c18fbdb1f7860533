//! The lock: a word in each guarded thing, so that unrelated controllers share nothing.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::{hint, thread};

use capsa::Duration;
use capsa::port::{Fault, LockCell, Platform, Waiter};

use crate::port::CONTROLLER;
use crate::spin::spin;
use crate::waiter::Blocked;
use crate::{Simulator, system};

/// The word of a lock that is held. Otherwise it is even, and counts the unlocks.
const HELD: u32 = 1;

/// How often a waiter looks at the lock. Each look takes its cache line from the holder.
const PAUSE: Duration = Duration::from_nanos(500);
/// For so many looks it leaves a thread that keeps locking to its burst of work. With the data in one cache
/// that is several times faster than taking turns.
const PATIENCE: u32 = 8;
const NAP: Duration = Duration::from_micros(20);

struct Threads;

capsa::bind_platform!(Threads);

// SAFETY: a thread gets past `lock` only by changing the word to `HELD`, with `Acquire`, and only `unlock`
// changes it to anything else, with `Release`.
unsafe impl Platform for Threads {
    #[inline]
    fn lock(cell: &LockCell) -> usize {
        try_lock(cell.word()).unwrap_or_else(|| wait_for(cell.word())) as usize
    }

    #[inline]
    unsafe fn unlock(cell: &LockCell, count: usize) {
        cell.word().store((count as u32).wrapping_add(2), Release);
    }

    fn fault(fault: Fault) -> ! {
        panic!("Capsa {fault}")
    }

    unsafe fn with_waiter(timeout: Duration, wait: &mut dyn FnMut(&dyn Waiter)) {
        wait(&Blocked::new(timeout));
    }

    fn swap_controller(controller: usize) -> usize {
        CONTROLLER.replace(controller)
    }

    fn stop_system() {
        match Simulator::running() {
            Some(simulator) => simulator.request_stop(),
            None => system::stop_current(),
        }
    }
}

/// Returns the count, if it has taken the lock.
#[inline]
fn try_lock(word: &AtomicU32) -> Option<u32> {
    Some(word.swap(HELD, Acquire)).filter(|count| *count != HELD)
}

/// Whether nobody locks it for a moment.
fn is_quiet(word: &AtomicU32) -> bool {
    let count = word.load(Relaxed);
    count != HELD && {
        (0..8).for_each(|_| hint::spin_loop());
        word.load(Relaxed) == count
    }
}

#[cold]
fn wait_for(word: &AtomicU32) -> u32 {
    let count =
        spin(PAUSE, |looks| (looks >= PATIENCE || is_quiet(word)).then(|| try_lock(word))?);
    loop {
        if let Some(count) = count.or_else(|| try_lock(word)) {
            return count;
        }
        // The holder has been preempted. A nap lets it run, whatever its priority, and spares each unlock
        // the atomic exchange that waking a sleeper would need.
        thread::sleep(NAP);
    }
}
