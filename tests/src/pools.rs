//! Pools, across tasks and interrupts.

use capsa::pool::{Allocator, FreeError, Memory, PoolSet, PoolSetError, RawPool, SplitPool};
use capsa::{Owned, Pool, Queue, Shared};

use crate::{Input, Scenario, Scene};

pub(crate) const ALL: &[Scenario] = scenarios![
    an_empty_pool_gives_the_value_back,
    the_last_shared_handle_frees_the_block,
    an_interrupt_allocates_and_frees,
    tasks_and_interrupts_never_get_the_same_block,
    a_raw_pool_tells_a_foreign_block_from_a_free_one,
    a_set_serves_the_smallest_that_fits_and_then_larger_ones,
    the_halves_of_a_split_pool_work_across_an_interrupt,
];

fn an_empty_pool_gives_the_value_back(s: Scene) {
    let blocks: [_; 8] = core::array::from_fn(|_| s.pool.alloc('b').unwrap());
    assert_eq!(s.pool.alloc('x').unwrap_err().into_inner(), 'x');
    assert!(s.pool.reserve().is_err());
    let [_kept, rest @ ..] = blocks;
    drop(rest);
    let stats = s.pool.stats();
    assert_eq!((stats.capacity, stats.used, stats.free), (8, 1, 7));
    assert_eq!((stats.fewest_free, stats.refusals), (0, 2));
}

fn the_last_shared_handle_frees_the_block(s: Scene) {
    s.start();
    let block = Shared::from(s.pool.alloc('s').unwrap());
    s.a.address().post(Input::Shared(block.clone())).unwrap();
    s.c.address().post(Input::Shared(block.clone())).unwrap();
    s.expect("ss");
    assert_eq!((s.pool.stats().used, *block), (1, 's'));
    drop(block);
    s.until(|| s.pool.stats().used == 0);
}

fn an_interrupt_allocates_and_frees(s: Scene) {
    static HANDED: Queue<Owned<char>, 1> = Queue::new();
    HANDED.push_back(s.pool.alloc('t').unwrap()).unwrap();
    s.rig.interrupt(s, |s| {
        let from_task = HANDED.pop_front().unwrap();
        HANDED.push_back(s.pool.alloc('i').unwrap()).unwrap();
        s.log(*from_task);
    });
    s.expect("t");
    assert_eq!(HANDED.pop_front().as_deref(), Some(&'i'));
}

fn tasks_and_interrupts_never_get_the_same_block(s: Scene) {
    static ROUNDS: Queue<(), 50> = Queue::new();
    fn churn(s: Scene, letter: char) {
        let blocks = [(); 3].map(|()| s.pool.alloc(letter).unwrap());
        assert!(blocks.iter().all(|block| **block == letter));
    }
    fn interrupt(s: Scene) {
        churn(s, 'i');
        if ROUNDS.push_back(()).is_ok() { s.rig.interrupt(s, interrupt) } else { s.log('i') }
    }
    s.rig.interrupt(s, interrupt);
    while ROUNDS.stats().refusals == 0 {
        churn(s, 't');
    }
    s.expect("i");
}

fn a_raw_pool_tells_a_foreign_block_from_a_free_one(s: Scene) {
    static MEMORY: Memory<{ 2 * (12 + 4) }> = Memory::new();
    static POOL: RawPool = RawPool::new();
    assert_eq!(POOL.init(MEMORY.take().unwrap(), 10, 4), Ok(2));
    s.rig.interrupt(s, |s| {
        let block = POOL.alloc().unwrap().into_raw().as_ptr();
        // SAFETY: the handle is given up, and nobody allocates in between.
        let results = [block.wrapping_add(4), block, block].map(|it| unsafe { POOL.free(it) });
        assert_eq!(results, [Err(FreeError::Foreign), Ok(()), Err(FreeError::AlreadyFree)]);
        s.log('i');
    });
    s.expect("i");
    let blocks = [(); 3].map(|()| POOL.alloc().ok());
    assert_eq!(blocks.iter().flatten().map(|block| block.len()).sum::<usize>(), 24);
    drop(blocks);
    assert_eq!((POOL.stats().free, POOL.stats().refusals), (2, 1));
}

fn a_set_serves_the_smallest_that_fits_and_then_larger_ones(_: Scene) {
    static MEMORY: Memory<48> = Memory::new();
    static POOLS: [RawPool; 3] = [const { RawPool::new() }; 3];
    static SET: PoolSet<3> = PoolSet::new([&POOLS[0], &POOLS[1], &POOLS[2]]);
    let mut memory = MEMORY.take().unwrap();
    for (pool, size) in POOLS.iter().zip([16, 4, 8]) {
        pool.init(memory.split_off_mut(..size + 4).unwrap(), size, 4).unwrap();
    }
    let blocks = [17, 5, 5, 5, 0].map(|size| SET.alloc(size));
    let sizes = blocks.map(|block| block.map(|block| block.len()));
    assert_eq!(
        sizes,
        [Err(PoolSetError::TooLarge), Ok(8), Ok(16), Err(PoolSetError::Empty), Ok(4)]
    );

    let block = SET.alloc(8).unwrap().into_raw().as_ptr();
    // SAFETY: the handle is given up, and nobody allocates in between.
    let results = [block, block, block.wrapping_add(1)].map(|it| unsafe { SET.free(it) });
    assert_eq!(results, [Ok(()), Err(FreeError::AlreadyFree), Err(FreeError::Foreign)]);
    assert!(POOLS.iter().all(|pool| pool.stats().used == 0));
}

fn the_halves_of_a_split_pool_work_across_an_interrupt(s: Scene) {
    const BLOCKS: u32 = 40;
    static POOL: SplitPool<u32, 3> = SplitPool::new();
    static OTHER: Pool<u32, 1> = Pool::new();
    static FILLED: Queue<Owned<u32>, 3> = Queue::new();
    static SOURCE: Queue<(Allocator<u32>, u32), 1> = Queue::new();
    fn interrupt(s: Scene) {
        let (mut allocator, mut next) = SOURCE.pop_front().unwrap();
        while next < BLOCKS
            && let Ok(block) = allocator.alloc(next)
        {
            FILLED.push_back(block).unwrap();
            next += 1;
        }
        SOURCE.push_back((allocator, next)).unwrap();
        s.log('i');
    }
    let (allocator, mut freer) = POOL.split().unwrap();
    assert!(POOL.split().is_none());
    SOURCE.push_back((allocator, 0)).unwrap();
    for number in 0..BLOCKS {
        if FILLED.is_empty() {
            s.rig.interrupt(s, interrupt);
            s.expect("i");
        }
        let block = FILLED.pop_front().unwrap();
        assert_eq!(*block, number);
        if number % 7 == 0 { drop(block) } else { freer.free(block) }
    }
    freer.free(OTHER.alloc(0).unwrap());
    assert_eq!(OTHER.stats().used, 0);
    let stats = POOL.stats();
    assert_eq!((stats.free, stats.fewest_free, stats.refusals), (3, 0, 13));
}
