//! Split pools. A `capsa_split_pool_t` is a pool and its [`Ring`].

use core::cell::UnsafeCell;
use core::ffi::c_void;
use core::ptr;

use capsa::pool::{FreeList, RawPool};

use super::argument::{Argument, Bytes, Out, Overlay};
use super::header::{self, capsa_pool_t, capsa_split_pool_t};
use super::pool;
use super::ring::Ring;
use super::status::{Status, ensure};

#[repr(C)]
struct SplitPool {
    pool: UnsafeCell<capsa_pool_t>,
    /// Written once, before the pool is used.
    ring: UnsafeCell<Ring>,
}

// SAFETY: a `RawPool` is `Sync`, and the header keeps each side of the ring to one context at a time.
unsafe impl Sync for SplitPool {}

// SAFETY: zeros are a pool and a ring with no blocks.
unsafe impl Overlay for SplitPool {
    type Opaque = capsa_split_pool_t;
}

impl SplitPool {
    fn ring(&self) -> Result<&Ring, Status> {
        // SAFETY: only the initialisation writes it.
        let ring = unsafe { &*self.ring.get() };
        ensure(ring.has_blocks(), Status::UNINITIALISED).map(|()| ring)
    }
}

/// # Safety
///
/// The pool is that of an initialised `capsa_split_pool_t`.
unsafe fn ring_of(pool: &RawPool) -> &dyn FreeList {
    let split: *const SplitPool = ptr::with_exposed_provenance(ptr::from_ref(pool).addr());
    // SAFETY: the struct is C's, so all of it is exposed, and it begins with its pool.
    let ring = unsafe { &*split }.ring.get();
    // SAFETY: only the initialisation writes it.
    unsafe { &*ring }
}

export! {
    fn capsa_split_pool_init(
        split: &'static SplitPool,
        start: Bytes<*mut c_void>,
        memory_bytes: usize,
        block_bytes: usize,
        alignment: usize,
    ) {
        // SAFETY: it is static, and began as zeros.
        let pool = unsafe { <&RawPool>::from_c(split.pool.get()) }?;
        pool::ensure_zeroed(pool)?;
        // A second caller of `RawPool::init` would keep that from being inlined, in every program.
        let init = |pool: &RawPool| {
            let raw = ptr::from_ref(pool).cast_mut().cast();
            // SAFETY: the header has the caller hand the memory over, and only one pool keeps it.
            let status = unsafe {
                header::capsa_pool_init(raw, start.0, memory_bytes, block_bytes, alignment)
            };
            Status::from_c(status)
        };
        // It is tried on another pool first, since an error must change nothing.
        let trial = RawPool::new();
        init(&trial)?;
        let capacity = u16::try_from(trial.stats().capacity).or(Err(Status::SIZE))?;
        init(pool)?;
        // SAFETY: no block has been taken, and nothing has the pool until the ring is written.
        let blocks = unsafe { pool.hand_over(ring_of) };
        // SAFETY: the pool has given up its blocks, whose size is a multiple of four.
        let ring = unsafe { Ring::new(blocks, pool.block_size(), capacity) };
        // SAFETY: the caller has the struct to itself.
        unsafe { split.ring.get().write(ring) };
        Ok(())
    }

    fn capsa_split_pool_alloc(split: &'static SplitPool, block: Out<*mut c_void>) {
        block.write(split.ring()?.take().ok_or(Status::EMPTY)?.as_ptr().cast());
        Ok(())
    }

    fn capsa_split_pool_free(split: &'static SplitPool, block: Bytes<*mut c_void>) {
        Ok(split.ring()?.free(block.0.cast())?)
    }
}
