//! A platform whose locks are loom's.
//!
//! Loom switches threads only at its own primitives: here a lock, the clock, a sleep, a wake-up and
//! the atomics of a split pool. It does not see Capsa's other atomics or its plain cells. So the
//! models try every order of the locked sections, but not a weak ordering of those other atomics.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::{ptr, thread};

use capsa::port::{Fault, LockCell, Platform};
use loom::sync::{Mutex, MutexGuard};
use loom::thread::ThreadId;

use crate::rig::leak;

thread_local! {
    // All of loom's threads run on one real thread, so they share these. Both go by address.
    static LOCKS: RefCell<BTreeMap<usize, &'static Mutex<()>>> = RefCell::default();
    static HELD: RefCell<BTreeMap<usize, (ThreadId, MutexGuard<'static, ()>)>> = RefCell::default();
}

/// The token of a `lock` that took nothing.
const NOT_TAKEN: usize = usize::MAX;

/// Loom's locks last for one interleaving, and one of Capsa's cells is a static.
pub(crate) fn forget_locks() {
    LOCKS.take();
}

/// Forgets the guards of a model that has failed, which loom can no longer take back.
pub(crate) fn abandon_guards() {
    std::mem::forget(HELD.take());
}

pub(crate) struct Loom<const HAS_ONE_LOCK: bool>;

// SAFETY: each cell, or all of them, has one mutex, which is held until the outermost `unlock`.
// Once a model has failed, no other thread of it runs.
unsafe impl<const HAS_ONE_LOCK: bool> Platform for Loom<HAS_ONE_LOCK> {
    const HAS_ONE_LOCK: bool = HAS_ONE_LOCK;

    fn lock(cell: &LockCell) -> usize {
        // Loom would panic again in the destructors of a failed model, and abort the other tests.
        if thread::panicking() {
            return NOT_TAKEN;
        }
        let key = if HAS_ONE_LOCK { 0 } else { ptr::from_ref(cell).addr() };
        let caller = loom::thread::current().id();
        if HELD.with_borrow(|held| held.get(&key).is_some_and(|(holder, _)| *holder == caller)) {
            assert!(HAS_ONE_LOCK, "a thread has locked a cell that it holds");
            return NOT_TAKEN;
        }
        let mutex = LOCKS
            .with_borrow_mut(|locks| *locks.entry(key).or_insert_with(|| leak(Mutex::new(()))));
        let guard = mutex.lock().unwrap();
        HELD.with_borrow_mut(|held| held.insert(key, (caller, guard)));
        key
    }

    unsafe fn unlock(_: &LockCell, key: usize) {
        if key != NOT_TAKEN && !thread::panicking() {
            HELD.with_borrow_mut(|held| held.remove(&key)).expect("the lock is not held");
        }
    }

    fn fault(fault: Fault) -> ! {
        panic!("Capsa {fault}")
    }
}
