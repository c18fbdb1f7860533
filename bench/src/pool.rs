//! Allocating and freeing.

use core::hint::black_box;

use capsa::{Pool, PoolView};

use crate::meter::measure_each;

pub(crate) fn typed() {
    static POOL: Pool<[u8; 32], 16> = Pool::new();
    // An object holds its pool as a field, so the optimiser knows neither which nor how large.
    let pool: &'static PoolView<_> = black_box(&POOL);
    measure_each(0, || drop(black_box(pool.reserve())));
    let stats = POOL.stats();
    assert_eq!((stats.free, stats.fewest_free, stats.failures), (16, 15, 0));
}
