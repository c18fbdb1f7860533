//! The last handles of a shared block, in two threads.

use capsa::{Pool, Shared};
use loom::cell::Cell;
use loom::thread::{ThreadId, current, spawn};

use crate::rig::{Log, explore, leak};

/// Loom fails the model unless the destructor's write comes after every read.
struct Value {
    is_alive: Cell<bool>,
    maker: ThreadId,
    log: &'static Log,
}

// SAFETY: only the destructor writes the cell. That it is alone then is what loom checks.
unsafe impl Sync for Value {}

impl Drop for Value {
    fn drop(&mut self) {
        self.is_alive.set(false);
        self.log.push(if current().id() == self.maker { "here" } else { "there" });
    }
}

#[test]
fn whichever_handle_goes_last_drops_the_value_and_frees_the_block() {
    explore(["here", "there"].map(String::from), || {
        let (pool, log) = (leak(Pool::<Value, 1>::new()), leak(Log::default()));
        let value = Value { is_alive: Cell::new(true), maker: current().id(), log };
        let here = Shared::from(pool.alloc(value).unwrap());
        let there = here.clone();
        // The count also goes up while the other thread takes it down.
        let other = spawn(move || assert!(there.clone().is_alive.get()));
        assert!(here.is_alive.get());
        drop(here);
        other.join().unwrap();

        assert_eq!(pool.stats().free, 1);
        let (once, twice) = (pool.reserve(), pool.reserve());
        assert!(once.is_ok() && twice.is_err());
        log.read()
    });
}
