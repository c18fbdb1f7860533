//! Pools. A `capsa_pool_t` is a `RawPool`, whose zeros are a pool with no blocks.

use core::ffi::c_void;

use capsa::pool::{FreeError, RawPool};

use super::argument::{Argument, Bytes, Out, Overlay, memory};
use super::header::{self, capsa_pool_stats_t, capsa_pool_t};
use super::status::{Flags, Status, ensure};

// SAFETY: zeros are what `RawPool::new` gives.
unsafe impl Overlay for RawPool {
    type Opaque = capsa_pool_t;
}

/// Asked only once a call has failed, which keeps it off the fast path.
#[cold]
#[inline(never)]
fn unless_zeroed(pool: &RawPool, status: Status) -> Status {
    if pool.block_size() == 0 { Status::UNINITIALISED } else { status }
}

pub(super) fn explain(pool: &RawPool, error: FreeError) -> Status {
    unless_zeroed(pool, error.into())
}

#[inline(always)]
pub(super) fn alloc(pool: &'static RawPool) -> Result<*mut c_void, Status> {
    let block = pool.alloc().map_err(|_| unless_zeroed(pool, Status::EMPTY))?;
    Ok(block.into_raw().as_ptr().cast())
}

#[inline(always)]
pub(super) fn ensure_zeroed(pool: &RawPool) -> Result<(), Status> {
    super::port::recycle_pool(pool);
    ensure(pool.block_size() == 0, Status::INITIALISED)
}

export! {
    fn capsa_pool_init(
        pool: &'static RawPool,
        start: Bytes<*mut c_void>,
        memory_bytes: usize,
        block_bytes: usize,
        alignment: usize,
    ) {
        ensure_zeroed(pool)?;
        // SAFETY: the header has the caller hand the memory over.
        pool.init(unsafe { memory(start.0, memory_bytes) }?, block_bytes, alignment)?;
        Ok(())
    }

    fn capsa_pool_alloc(pool: &'static RawPool, block: Out<*mut c_void>) {
        alloc(pool).map(|address| block.write(address))
    }

    fn capsa_pool_free(pool: &'static RawPool, block: Bytes<*mut c_void>) {
        // SAFETY: the caller gives its reference up.
        unsafe { pool.free(block.0.cast()) }.map_err(|error| explain(pool, error))
    }

    fn capsa_pool_reset(pool: &'static RawPool) {
        ensure(pool.block_size() != 0, Status::UNINITIALISED)?;
        // SAFETY: the header has nobody hold a block.
        unsafe { pool.reset() };
        Ok(())
    }

    fn capsa_pool_stats(pool: &'static RawPool, result: Out<capsa_pool_stats_t>, flags: u32) {
        Flags::new(flags, 0)?;
        let stats = pool.stats();
        ensure(stats.capacity != 0, Status::UNINITIALISED)?;
        result.write(capsa_pool_stats_t {
            capacity: stats.capacity as u32,
            used: stats.used as u32,
            fewest_free: stats.fewest_free as u32,
            refusals: stats.refusals,
        });
        Ok(())
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn capsa_pool_free_unchecked(pool: *mut capsa_pool_t, block: *mut c_void) {
    // SAFETY: the header has the caller pass a pool.
    if let Ok(pool) = unsafe { <&RawPool>::from_c(pool) } {
        // SAFETY: and a block of it, whose reference it gives up.
        unsafe { pool.free_unchecked(block.cast()) }
    }
}
declared!(capsa_pool_free_unchecked);

#[unsafe(no_mangle)]
unsafe extern "C" fn capsa_pool_block_bytes(pool: *const capsa_pool_t) -> usize {
    // SAFETY: the header has the caller pass null or a pool.
    unsafe { <&RawPool>::from_c(pool.cast_mut()) }.map_or(0, RawPool::block_size)
}
declared!(capsa_pool_block_bytes);
