//! A pool that is cut from the caller's memory at run time.
//!
//! Behind the blocks lies a table with a word for each: the next free block, or else the number of
//! handles. So the pool never touches a block, and knows a free one in constant time.

use core::fmt;
use core::num::NonZero;
use core::ptr::NonNull;

use super::buffer::{Buffer, SharedBuffer};
use super::{AllocError, PoolStats};
use crate::port::{Fault, Lock, fault};

/// The word of a block in use counts its handles down from zero, as far as this. No index is so high.
const MOST_HANDLES: u32 = 1 << 31;
const ONE_HANDLE: u32 = u32::MAX;
const WORD: usize = size_of::<u32>();

/// Blocks of bytes, of a size and an alignment that are chosen at run time.
///
/// Allocating and freeing take constant time. Each block costs four bytes beside its size, which is
/// rounded up only to the alignment.
///
/// ```
/// # use capsa_std as _;
/// use capsa::pool::{Memory, RawPool};
///
/// static MEMORY: Memory<{ 10 * (48 + 4) }> = Memory::new();
/// static POOL: RawPool = RawPool::new();
///
/// assert_eq!(POOL.init(MEMORY.take().unwrap(), 48, 8)?, 10);
/// let mut buffer = POOL.alloc()?;
/// buffer[..5].copy_from_slice(b"hello");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct RawPool(Lock<State>);

struct State {
    /// Null until `init`, and fixed from then on, as are the next three.
    blocks: *mut u8,
    table: *mut u32,
    block_size: usize,
    capacity: u32,
    /// One above the index of a block that has come back, or zero. So are the words of free blocks.
    returned: u32,
    /// Blocks from this offset on were never taken, and their words mean nothing.
    touched_bytes: usize,
    used: u32,
    refusals: u32,
}

// SAFETY: the pool owns its memory for ever, and that belongs to no thread.
unsafe impl Send for State {}

impl State {
    /// # Safety
    ///
    /// `index` is below the capacity.
    #[inline]
    unsafe fn word(&mut self, index: u32) -> &mut u32 {
        // SAFETY: the table has an aligned word for each block, which only the lock's holder touches.
        unsafe { &mut *self.table.wrapping_add(index as usize) }
    }

    /// The index of a block that has ever been taken.
    #[inline(always)]
    fn index_of(&self, block: *const u8) -> Option<u32> {
        let offset = block.addr().wrapping_sub(self.blocks.addr());
        if offset >= self.touched_bytes {
            return None;
        }
        // SAFETY: a pool that has had a block taken has a block size.
        let size = unsafe { NonZero::new_unchecked(self.block_size) };
        (offset % size == 0).then_some((offset / size) as u32)
    }

    /// The index of a block that is in use.
    fn find(&mut self, block: *const u8) -> Result<u32, FreeError> {
        // SAFETY: what was taken is below the capacity.
        let used =
            self.index_of(block).filter(|index| *unsafe { self.word(*index) } >= MOST_HANDLES);
        used.ok_or_else(|| {
            let offset = block.addr().wrapping_sub(self.blocks.addr());
            let is_start = offset.checked_rem(self.block_size) == Some(0);
            let is_block = is_start && offset / self.block_size < self.capacity as usize;
            if is_block { FreeError::AlreadyFree } else { FreeError::Foreign }
        })
    }

    #[cold]
    fn free(&mut self, block: *const u8) -> Result<(), FreeError> {
        // SAFETY: the block is in use.
        self.find(block).map(|index| unsafe { self.release(index) })
    }

    fn touched(&self) -> usize {
        self.touched_bytes.checked_div(self.block_size).unwrap_or(0)
    }

    /// # Safety
    ///
    /// The block is in use.
    #[inline]
    unsafe fn release(&mut self, index: u32) {
        let returned = self.returned;
        // SAFETY: a block in use is below the capacity.
        let word = unsafe { self.word(index) };
        if *word == ONE_HANDLE {
            *word = returned;
            self.returned = index + 1;
            self.used -= 1;
        } else {
            *word += 1;
        }
    }
}

impl RawPool {
    /// A pool that has no blocks until [`init`](Self::init).
    pub const fn new() -> Self {
        Self(Lock::new(State {
            blocks: core::ptr::null_mut(),
            table: core::ptr::null_mut(),
            block_size: 0,
            capacity: 0,
            returned: 0,
            touched_bytes: 0,
            used: 0,
            refusals: 0,
        }))
    }

    /// Cuts `memory` into blocks, and says how many. It skips to the first aligned byte.
    ///
    /// `alignment` is a power of two from 4 to 4096. Each block takes four bytes of `memory` beside
    /// its size.
    ///
    /// # Errors
    ///
    /// Gives the memory back, with the reason.
    pub fn init(
        &self,
        memory: &'static mut [u8],
        block_size: usize,
        alignment: usize,
    ) -> Result<usize, InitError> {
        if !alignment.is_power_of_two() || !(4..=4096).contains(&alignment) {
            return Err(InitError::BadAlignment(memory));
        }
        if block_size == 0 {
            return Err(InitError::EmptyBlock(memory));
        }
        let skipped = memory.as_ptr().addr().wrapping_neg() % alignment;
        let block_size = block_size.checked_next_multiple_of(alignment).unwrap_or(usize::MAX);
        let capacity = memory.len().saturating_sub(skipped) / block_size.saturating_add(WORD);
        let capacity = capacity.min(MOST_HANDLES as usize - 1);
        if capacity == 0 {
            return Err(InitError::TooSmall(memory));
        }
        let mut state = self.0.lock();
        if state.capacity != 0 {
            return Err(InitError::AlreadyInitialised(memory));
        }
        state.blocks = memory.as_mut_ptr().wrapping_add(skipped);
        state.table = state.blocks.wrapping_add(capacity * block_size).cast();
        (state.block_size, state.capacity) = (block_size, capacity as u32);
        state.refusals = 0;
        Ok(capacity)
    }

    /// Takes a block. It holds whatever was last written to it.
    ///
    /// # Errors
    ///
    /// Fails if no block is free.
    #[inline(always)]
    pub fn alloc(&'static self) -> Result<Buffer, AllocError> {
        stamp!(stamp, POOLS);
        let mut state = self.0.lock();
        #[cfg(feature = "trace")]
        let trace = |state: &State, is_refused| {
            let (used, most, capacity) = (state.used, state.touched() as u32, state.capacity);
            stamped!(stamp, |_| Alloc {
                pool: self.key(),
                of: "bytes",
                is_refused,
                used,
                most,
                capacity
            });
        };
        let index = match state.returned.checked_sub(1) {
            Some(index) => {
                // SAFETY: a block that has come back is below the capacity.
                state.returned = *unsafe { state.word(index) };
                index
            }
            // With none come back, all that were ever taken are in use.
            None if state.used < state.capacity => {
                state.touched_bytes += state.block_size;
                state.used
            }
            None => {
                state.refusals = state.refusals.saturating_add(1);
                #[cfg(feature = "trace")]
                trace(&state, true);
                return Err(AllocError(()));
            }
        };
        // SAFETY: either way the index is below the capacity.
        *unsafe { state.word(index) } = ONE_HANDLE;
        state.used += 1;
        #[cfg(feature = "trace")]
        trace(&state, false);
        let block = state.blocks.wrapping_add(index as usize * state.block_size);
        // SAFETY: it points into the memory that `init` was given.
        let block = unsafe { NonNull::new_unchecked(block) };
        // SAFETY: the block has one handle, which is this.
        Ok(unsafe { Buffer::new(self, block) })
    }

    /// Makes a handle again of a block that `into_raw` gave up. It may convert to a [`Buffer`].
    ///
    /// # Errors
    ///
    /// Fails if the address is not that of a block in use.
    ///
    /// # Safety
    ///
    /// If it is, the caller gave up a handle of that block, and is done with the address.
    pub unsafe fn adopt(&'static self, block: *const u8) -> Result<SharedBuffer, FreeError> {
        let mut state = self.0.lock();
        state.find(block)?;
        // The caller's pointer need not reach the whole block.
        let block = NonNull::new(state.blocks.with_addr(block.addr())).ok_or(FreeError::Foreign)?;
        // SAFETY: the caller hands a handle over.
        Ok(unsafe { SharedBuffer::new(self, block) })
    }

    /// Frees a block that [`Buffer::into_raw`] gave up, after checking it.
    ///
    /// # Errors
    ///
    /// Leaves the pool as it was if the address is not that of a block in use.
    ///
    /// # Safety
    ///
    /// If it is, the caller gave up a handle of that block, and is done with the address.
    #[inline(always)]
    pub unsafe fn free(&self, block: *const u8) -> Result<(), FreeError> {
        stamp!(stamp, POOLS);
        let mut state = self.0.lock();
        // SAFETY: what was taken is below the capacity.
        match state.index_of(block).filter(|index| *unsafe { state.word(*index) } == ONE_HANDLE) {
            // SAFETY: the block is in use.
            Some(index) => unsafe { state.release(index) },
            None => state.free(block)?,
        }
        stamped!(stamp, |_| Free { pool: self.key(), used: state.used });
        Ok(())
    }

    /// As [`free`](Self::free), with no check.
    ///
    /// # Safety
    ///
    /// The caller gave up a handle of this block of this pool, and is done with the address.
    #[inline]
    pub unsafe fn free_unchecked(&self, block: *const u8) {
        stamp!(stamp, POOLS);
        let mut state = self.0.lock();
        if let Some(index) = (block.addr() - state.blocks.addr()).checked_div(state.block_size) {
            // SAFETY: a block with a handle is in use.
            unsafe { state.release(index as u32) }
        }
        stamped!(stamp, |_| Free { pool: self.key(), used: state.used });
    }

    /// Frees every block, and starts the statistics afresh.
    ///
    /// # Safety
    ///
    /// No handle of a block is used or dropped after this.
    pub unsafe fn reset(&self) {
        let mut state = self.0.lock();
        (state.returned, state.touched_bytes, state.used, state.refusals) = (0, 0, 0, 0);
    }

    /// How many bytes a block has.
    #[inline]
    pub fn block_size(&self) -> usize {
        self.0.lock().block_size
    }

    /// How full the pool is and has been.
    pub fn stats(&self) -> PoolStats {
        let state = self.0.lock();
        PoolStats::new(
            state.capacity as usize,
            state.used as usize,
            state.touched(),
            state.refusals,
        )
    }

    /// What a trace knows it by.
    #[cfg(feature = "trace")]
    pub(crate) fn key(&self) -> usize {
        core::ptr::from_ref(self).addr()
    }

    pub(super) fn has_one_handle(&self, block: *const u8) -> bool {
        let mut state = self.0.lock();
        // SAFETY: the block is in use.
        state.find(block).is_ok_and(|index| *unsafe { state.word(index) } == ONE_HANDLE)
    }

    /// Counts one more handle of a block that has one.
    pub(super) fn retain(&self, block: *const u8) {
        let mut state = self.0.lock();
        let Ok(index) = state.find(block) else { return };
        // SAFETY: the block is in use.
        let word = unsafe { state.word(index) };
        if *word == MOST_HANDLES {
            drop(state);
            fault(Fault::TooManyHandles)
        }
        *word -= 1;
    }
}

impl Default for RawPool {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for RawPool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("RawPool").field(&self.block_size()).field(&self.stats()).finish()
    }
}

/// Why a [`RawPool`] did not take its memory. Holds the memory.
#[derive(PartialEq, Eq)]
#[non_exhaustive]
pub enum InitError<T = &'static mut [u8]> {
    /// The alignment is no power of two from 4 to 4096.
    BadAlignment(T),
    /// The block size is zero.
    EmptyBlock(T),
    /// The memory has no room for one block.
    TooSmall(T),
    /// The pool has its memory already.
    AlreadyInitialised(T),
}

refusal!(InitError {
    BadAlignment => "the alignment must be a power of two from 4 to 4096",
    EmptyBlock => "a block needs a size above zero",
    TooSmall => "the memory is too small for one block",
    AlreadyInitialised => "the pool has its memory already",
});

plain_error! {
    /// Why an address was not taken for a block in use.
    pub enum FreeError {
        Foreign => "the address is not that of a block of this pool",
        AlreadyFree => "the block is already free",
    }
}
