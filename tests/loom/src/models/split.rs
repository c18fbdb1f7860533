//! The two halves of a split pool. Loom sees their atomics, and tries stale values too.

use std::collections::BTreeMap;

use capsa::Owned;
use capsa::pool::{Allocator, SplitPool};
use loom::sync::mpsc::channel;
use loom::thread::spawn;

use crate::rig::{explore, leak};

/// Stands for the memory of a block. It outlives the block's values, so loom fails the model unless
/// the end of each comes before the making of the next.
struct Memory {
    is_used: loom::cell::Cell<bool>,
}

// SAFETY: only the block's holder touches it. That there is one at a time is what loom checks.
unsafe impl Sync for Memory {}

struct Value(&'static Memory);

impl Drop for Value {
    fn drop(&mut self) {
        assert!(self.0.is_used.replace(false));
    }
}

struct Producer {
    allocator: Allocator<Value>,
    memory: BTreeMap<usize, &'static Memory>,
}

impl Producer {
    fn alloc(&mut self) -> Option<Owned<Value>> {
        let mut block = self.allocator.reserve().ok()?;
        let memory = self.memory.entry(block.as_uninit().as_ptr().addr());
        let memory = *memory.or_insert_with(|| leak(Memory { is_used: false.into() }));
        assert!(!memory.is_used.replace(true), "a block was handed out twice");
        Some(block.write(Value(memory)))
    }
}

/// Tries to allocate `TRIES` times while another thread frees, and says how often it could.
fn race<const N: usize, const TRIES: usize>() -> usize {
    let pool = leak(SplitPool::<Value, N>::new());
    let (allocator, mut freer) = pool.split().unwrap();
    let mut producer = Producer { allocator, memory: BTreeMap::new() };

    // A channel orders memory one way only, which leaves the way back to the pool.
    let (sender, receiver) = channel();
    let consumer = spawn(move || {
        while let Some(block) = receiver.recv().unwrap() {
            freer.free(block);
        }
    });
    let blocks = (0..TRIES).filter_map(|_| producer.alloc());
    let allocated = blocks.map(|block| sender.send(Some(block)).unwrap()).count();
    sender.send(None).unwrap();
    consumer.join().unwrap();

    let stats = pool.stats();
    assert_eq!((stats.free, stats.refusals as usize), (N, TRIES - allocated));
    let left: Vec<_> = (0..=N).filter_map(|_| producer.alloc()).collect();
    assert_eq!(left.len(), N, "a block was lost");
    allocated
}

#[test]
fn a_lone_block_goes_round_between_the_halves() {
    explore(1..=3, race::<1, 3>);
}

#[test]
fn the_ring_wraps_and_neither_loses_nor_repeats_a_block() {
    explore(2..=5, race::<2, 5>);
}
