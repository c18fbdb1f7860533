//! A pool whose two halves take no lock.
//!
//! The free blocks wait in a ring, with a place for each block of the pool. So it cannot overflow,
//! and the freeing half never looks at the allocating one.

use core::ptr::NonNull;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicPtr, AtomicU32};
use core::{fmt, mem, ptr};

use super::block::Block;
use super::{AllocError, Owned, Pool, PoolStats, PoolView, Vacant};
use crate::port::Lock;

/// A [`Pool`] that is split into one allocating and one freeing half. Neither takes a lock or masks
/// an interrupt, so even an interrupt above the kernel's ceiling can hold one.
///
/// Its handles are the usual ones. A block that is dropped, and not given to the freeing half, is
/// not lost, but both the drop and its next allocation take the lock.
///
/// ```
/// # use capsa_std as _;
/// static SAMPLES: capsa::pool::SplitPool<[i16; 64], 4> = capsa::pool::SplitPool::new();
///
/// let (mut allocator, mut freer) = SAMPLES.split().unwrap();
/// let block = allocator.reserve()?.zeroed();
/// freer.free(block);
/// assert_eq!(SAMPLES.stats().free, 4);
/// # Ok::<(), capsa::pool::AllocError>(())
/// ```
pub struct SplitPool<T, const N: usize> {
    counts: Counts,
    ring: [AtomicPtr<Block<T>>; N],
    is_split: Lock<bool>,
    pool: Pool<T, N>,
}

/// Each has one writer.
struct Counts {
    /// How many blocks were ever put into the ring, and taken out. Both wrap.
    freed: AtomicU32,
    taken: AtomicU32,
    fewest: AtomicU32,
    failures: AtomicU32,
}

impl<T, const N: usize> SplitPool<T, N> {
    /// A pool with every block free.
    pub const fn new() -> Self {
        const { assert!(N <= u32::MAX as usize) };
        let [freed, taken, fewest, failures] = [const { AtomicU32::new(0) }; 4];
        Self {
            counts: Counts { freed, taken, fewest, failures },
            ring: [const { AtomicPtr::new(ptr::null_mut()) }; N],
            is_split: Lock::new(false),
            pool: Pool::new(),
        }
    }

    /// The two halves, for the first caller alone. This call does take the lock.
    pub fn split(&'static self) -> Option<(Allocator<T>, Freer<T>)> {
        if mem::replace(&mut *self.is_split.lock(), true) {
            return None;
        }
        let half = || Half { counts: &self.counts, ring: &self.ring, pool: &self.pool, index: 0 };
        let mut freer = Freer(half());
        self.counts.fewest.store(N as u32, Relaxed);
        (0..N).filter_map(|_| self.pool.reserve().ok()).for_each(|block| freer.free(block));
        Some((Allocator(half()), freer))
    }

    /// How full the pool is and has been. While the halves are at work, it is only near the truth.
    pub fn stats(&self) -> PoolStats {
        let Counts { freed, taken, fewest, failures } = &self.counts;
        let taken = taken.load(Acquire);
        let waiting = freed.load(Acquire).wrapping_sub(taken) as usize;
        let touched = if *self.is_split.lock() { N - fewest.load(Relaxed) as usize } else { 0 };
        let used = self.pool.stats().used.saturating_sub(waiting);
        PoolStats::new(N, used, touched, failures.load(Relaxed))
    }
}

struct Half<T: 'static> {
    counts: &'static Counts,
    ring: &'static [AtomicPtr<Block<T>>],
    pool: &'static PoolView<T>,
    /// Always within the ring.
    index: usize,
}

impl<T> Half<T> {
    #[inline]
    fn next_place(&mut self) -> &'static AtomicPtr<Block<T>> {
        // SAFETY: the index is within the ring.
        let place = unsafe { self.ring.get_unchecked(self.index) };
        self.index = if self.index + 1 == self.ring.len() { 0 } else { self.index + 1 };
        place
    }
}

/// The half of a [`SplitPool`] that allocates.
pub struct Allocator<T: 'static>(Half<T>);

impl<T> Allocator<T> {
    /// As [`PoolView::alloc`].
    ///
    /// # Errors
    ///
    /// Gives `value` back if no block is free.
    #[inline]
    pub fn alloc(&mut self, value: T) -> Result<Owned<T>, AllocError<T>> {
        Vacant::fill(self.reserve(), value)
    }

    /// As [`PoolView::reserve`].
    ///
    /// # Errors
    ///
    /// Fails if no block is free.
    #[inline]
    pub fn reserve(&mut self) -> Result<Vacant<T>, AllocError> {
        let counts = self.0.counts;
        let taken = counts.taken.load(Relaxed);
        let Some(left) = counts.freed.load(Acquire).wrapping_sub(taken).checked_sub(1) else {
            return self.reserve_dropped();
        };
        counts.taken.store(taken.wrapping_add(1), Relaxed);
        if left < counts.fewest.load(Relaxed) {
            counts.fewest.store(left, Relaxed);
        }
        // SAFETY: `freed` says that the other half has put a block there.
        let block = unsafe { NonNull::new_unchecked(self.0.next_place().load(Relaxed)) };
        // SAFETY: that half gave the block up, and this one passes each place once for each filling.
        Ok(unsafe { Vacant::new(block) })
    }

    #[cold]
    fn reserve_dropped(&mut self) -> Result<Vacant<T>, AllocError> {
        if self.0.pool.may_have_room() {
            return self.0.pool.reserve();
        }
        let failures = &self.0.counts.failures;
        failures.store(failures.load(Relaxed).saturating_add(1), Relaxed);
        Err(AllocError(()))
    }
}

/// The half of a [`SplitPool`] that frees.
pub struct Freer<T: 'static>(Half<T>);

impl<T> Freer<T> {
    /// Drops the value in an [`Owned`] or [`Vacant`] block, and frees the block.
    ///
    /// A block of another pool goes back to that one, as if it were dropped.
    #[inline]
    pub fn free(&mut self, block: impl Into<Vacant<T>>) {
        let block = block.into();
        if self.0.pool.has(&block) {
            self.0.next_place().store(block.into_raw().as_ptr(), Relaxed);
            let freed = &self.0.counts.freed;
            freed.store(freed.load(Relaxed).wrapping_add(1), Release);
        }
    }
}

impl<T, const N: usize> Default for SplitPool<T, N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T, const N: usize> fmt::Debug for SplitPool<T, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("SplitPool").field(&self.stats()).finish()
    }
}

impl<T> fmt::Debug for Allocator<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Allocator").finish_non_exhaustive()
    }
}

impl<T> fmt::Debug for Freer<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Freer").finish_non_exhaustive()
    }
}
