//! Allocating and freeing.

use core::hint::black_box;

use capsa::pool::SplitPool;
use capsa::{Pool, PoolView};

use crate::meter::{count, measure_each, report};

pub(crate) fn typed() {
    static POOL: Pool<[u8; 32], 16> = Pool::new();
    // An object holds its pool as a field, so the optimiser knows neither which nor how large.
    let pool: &'static PoolView<_> = black_box(&POOL);
    measure_each(0, || drop(black_box(pool.reserve())));
    let stats = POOL.stats();
    assert_eq!((stats.free, stats.fewest_free, stats.refusals), (16, 15, 0));
}

pub(crate) fn split() {
    static POOL: SplitPool<[u8; 32], 16> = SplitPool::new();
    let mut halves = POOL.split().expect("it is split once");
    let (allocator, freer) = black_box(&mut halves);
    measure_each(0, || {
        black_box(allocator.reserve()).into_iter().for_each(|block| freer.free(block))
    });
    let stats = POOL.stats();
    assert_eq!((stats.free, stats.fewest_free, stats.refusals), (16, 15, 0));
}

pub(crate) fn checked_c() {
    // SAFETY: these are as `c/pool.c` defines them.
    unsafe extern "C" {
        safe fn bench_pool_start();
        safe fn bench_pool_cycles(cycles: u32);
        safe fn bench_pool_empty_loop(cycles: u32);
        safe fn bench_pool_is_right() -> u32;
    }
    bench_pool_start();
    report(
        0,
        count(|times| bench_pool_cycles(times)) - count(|times| bench_pool_empty_loop(times)),
    );
    assert_eq!(bench_pool_is_right(), 1);
}
