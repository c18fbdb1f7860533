//! A pool that is cut from the caller's memory at run time.
//!
//! Behind the blocks lies a table with a word for each: the next free block, or else the number of
//! handles. So the pool never touches a block, and knows a free one in constant time.

use core::num::NonZero;
use core::ptr::NonNull;
use core::{fmt, mem};

use super::{FreeError, FreeList, InitError, PoolStats};
use crate::port::{Fault, Guard, Lock, fault};
use crate::wait::{self, key_of};

/// The word of a block in use counts its handles down from zero, as far as this. No index is so high.
const MOST_HANDLES: u32 = 1 << 31;
const ONE_HANDLE: u32 = u32::MAX;
/// A bit for each alignment that is allowed.
const ALIGNMENTS: usize = 2 * 4096 - 4;
const WORD: usize = size_of::<u32>();

/// Blocks of bytes, of a size and an alignment that are chosen at run time.
///
/// Allocating and freeing take constant time. The block size is rounded up to a multiple of the
/// alignment, and each block needs four more bytes of bookkeeping.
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
    /// Null until `init`.
    blocks: *mut u8,
    /// Where the blocks end.
    table: *mut u32,
    block_size: usize,
    /// Finds a [`FreeList`] that has taken the blocks over. The table is then empty, so only the
    /// paths that would fail need look here.
    free_list: Option<unsafe fn(&RawPool) -> &dyn FreeList>,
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
    #[inline(always)]
    fn find(&mut self, block: *const u8) -> Result<u32, FreeError> {
        let offset = block.addr().wrapping_sub(self.blocks.addr());
        let size = NonZero::new(self.block_size)
            .filter(|size| offset < self.bytes() && offset % *size == 0);
        let index = (offset / size.ok_or(FreeError::Foreign)?) as u32;
        // SAFETY: there is a block at that offset, and this is its index.
        let is_used = offset < self.touched_bytes && *unsafe { self.word(index) } >= MOST_HANDLES;
        is_used.then_some(index).ok_or(FreeError::AlreadyFree)
    }

    /// How many bytes the blocks have together.
    #[inline]
    fn bytes(&self) -> usize {
        self.table.addr() - self.blocks.addr()
    }

    #[inline(always)]
    fn take_returned(&mut self) -> Option<NonNull<u8>> {
        let index = self.returned.checked_sub(1)?;
        // SAFETY: a block that has come back is below the capacity.
        self.returned = mem::replace(unsafe { self.word(index) }, ONE_HANDLE);
        self.used += 1;
        let block = self.blocks.wrapping_add(index as usize * self.block_size);
        // SAFETY: it points into the memory that `init` was given.
        Some(unsafe { NonNull::new_unchecked(block) })
    }

    /// Only for when none has come back, so that all that were ever taken are in use.
    fn take_untouched(&mut self) -> Option<NonNull<u8>> {
        let (index, offset) = (self.used, self.touched_bytes);
        if offset >= self.bytes() {
            return None;
        }
        // SAFETY: there is a block at that offset, and this is its index.
        *unsafe { self.word(index) } = ONE_HANDLE;
        (self.used, self.touched_bytes) = (index + 1, offset + self.block_size);
        // SAFETY: it points into the memory that `init` was given.
        Some(unsafe { NonNull::new_unchecked(self.blocks.wrapping_add(offset)) })
    }

    /// Returns `false` if the block has as many handles as can be counted.
    fn retain(&mut self, block: *const u8) -> bool {
        let Ok(index) = self.find(block) else { return true };
        // SAFETY: the block is in use.
        let word = unsafe { self.word(index) };
        let has_room = *word != MOST_HANDLES;
        *word -= u32::from(has_room);
        has_room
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
            free_list: None,
            returned: 0,
            touched_bytes: 0,
            used: 0,
            refusals: 0,
        }))
    }

    /// Divides `memory` into blocks, and returns their number. It skips any bytes before the first
    /// aligned address.
    ///
    /// `alignment` is a power of two from 4 to 4096. Each block uses `block_size` rounded up to a
    /// multiple of `alignment`, plus four bytes.
    ///
    /// # Errors
    ///
    /// Returns the memory, with the reason.
    pub fn init(
        &self,
        memory: &'static mut [u8],
        block_size: usize,
        alignment: usize,
    ) -> Result<usize, InitError> {
        if !alignment.is_power_of_two() || alignment & ALIGNMENTS == 0 {
            return Err(InitError::BadAlignment(memory));
        }
        if block_size == 0 {
            return Err(InitError::EmptyBlock(memory));
        }
        let skipped = memory.as_ptr().addr().wrapping_neg() & (alignment - 1);
        // A size that is cut short here fits no memory either, and now nothing can overflow.
        let block_size = ((block_size - 1).min(isize::MAX as usize) | (alignment - 1)) + 1;
        let capacity = memory.len().saturating_sub(skipped) / (block_size + WORD);
        let capacity = capacity.min(MOST_HANDLES as usize - 1);
        if capacity == 0 {
            return Err(InitError::TooSmall(memory));
        }
        let mut state = self.0.lock();
        if state.block_size != 0 {
            return Err(InitError::AlreadyInitialised(memory));
        }
        state.blocks = memory.as_mut_ptr().wrapping_add(skipped);
        state.table = state.blocks.wrapping_add(capacity * block_size).cast();
        (state.block_size, state.refusals) = (block_size, 0);
        Ok(capacity)
    }

    /// Hands the blocks over to the [`FreeList`] that `find` returns for this pool. Returns the first
    /// block. The last is followed by four bytes for each.
    ///
    /// # Safety
    ///
    /// The pool has its memory, and no block is in use. `find` may be called from now on.
    #[doc(hidden)]
    pub unsafe fn hand_over(&self, find: unsafe fn(&Self) -> &dyn FreeList) -> *mut u8 {
        let mut state = self.0.lock();
        (state.free_list, state.table) = (Some(find), state.blocks.cast());
        (state.returned, state.touched_bytes) = (0, 0);
        state.blocks
    }

    /// Takes a block, which then has one handle.
    #[inline(always)]
    pub(super) fn take(&self) -> Option<NonNull<u8>> {
        stamp!(stamp, POOLS);
        let report = |_state: &State, block: Option<NonNull<u8>>| {
            #[cfg(feature = "trace")]
            if stamp.is_some() {
                let PoolStats { capacity, used, fewest_free, .. } = self.stats_of(_state);
                stamped!(stamp, |_| Alloc {
                    pool: self.key(),
                    of: "bytes",
                    is_refused: block.is_none(),
                    used: used as u32,
                    most: (capacity - fewest_free) as u32,
                    capacity: capacity as u32
                });
            }
            block
        };
        let mut state = self.0.lock();
        match state.take_returned() {
            Some(block) => report(&state, Some(block)),
            None => self.take_slowly(state, report),
        }
    }

    /// It unlocks, so that the usual case need not keep its token across a call.
    #[cold]
    fn take_slowly(
        &self,
        mut state: Guard<'_, State>,
        report: impl FnOnce(&State, Option<NonNull<u8>>) -> Option<NonNull<u8>>,
    ) -> Option<NonNull<u8>> {
        let block = state.take_untouched().or_else(|| {
            state.refusals = state.refusals.saturating_add(1);
            self.free_list(&state)?.take()
        });
        report(&state, block)
    }

    /// The block in use that has this address. The caller's pointer need not reach all of it.
    pub(super) fn find(&self, block: *const u8) -> Result<NonNull<u8>, FreeError> {
        let mut state = self.0.lock();
        self.handles(&mut state, block)?;
        NonNull::new(state.blocks.with_addr(block.addr())).ok_or(FreeError::Foreign)
    }

    /// Checks and frees a block whose address came from
    /// [`Buffer::into_raw`](super::Buffer::into_raw).
    ///
    /// # Errors
    ///
    /// Leaves the pool as it was if the address is not that of a block in use.
    ///
    /// # Safety
    ///
    /// If the address is that of a block in use, the caller has released a handle of that block
    /// with `into_raw`, and does not use the address afterwards.
    #[inline(always)]
    pub unsafe fn free(&self, block: *const u8) -> Result<(), FreeError> {
        stamp!(stamp, POOLS);
        let mut state = self.0.lock();
        // SAFETY: what was taken is below the capacity.
        let only = state.index_of(block).filter(|it| *unsafe { state.word(*it) } == ONE_HANDLE);
        let Some(index) = only else {
            drop(state);
            // SAFETY: that is the caller's promise.
            return unsafe { self.check(block, true) };
        };
        // SAFETY: the block is in use.
        unsafe { state.release(index) };
        stamped!(stamp, |_| Free { pool: self.key(), used: state.used });
        drop(state);
        self.wake(block);
        Ok(())
    }

    /// Checks that a block is in use, and gives up one of its handles if it `frees`.
    ///
    /// It is the rest of [`free`](Self::free), and one function for callers that would rather be small.
    ///
    /// # Safety
    ///
    /// If it `frees`, as for `free`.
    #[doc(hidden)]
    #[inline(never)]
    pub unsafe fn check(&self, block: *const u8, frees: bool) -> Result<(), FreeError> {
        stamp!(stamp, POOLS);
        let mut state = self.0.lock();
        match self.free_list(&state) {
            Some(list) => list.check(block, frees)?,
            None => {
                let index = state.find(block)?;
                if frees {
                    // SAFETY: the block is in use.
                    unsafe { state.release(index) };
                }
            }
        }
        if frees {
            stamped!(stamp, |_| Free { pool: self.key(), used: self.stats_of(&state).used as u32 });
            drop(state);
            self.wake(block);
        }
        Ok(())
    }

    /// As [`free`](Self::free), with no check.
    ///
    /// # Safety
    ///
    /// The caller has released a handle of this block of this pool with `into_raw`, and does not
    /// use the address afterwards.
    #[inline]
    pub unsafe fn free_unchecked(&self, block: *const u8) {
        stamp!(stamp, POOLS);
        let mut state = self.0.lock();
        if let Some(list) = self.free_list(&state) {
            _ = list.free(block);
        } else if let Some(index) =
            (block.addr() - state.blocks.addr()).checked_div(state.block_size)
        {
            // SAFETY: a block with a handle is in use.
            unsafe { state.release(index as u32) }
        }
        stamped!(stamp, |_| Free { pool: self.key(), used: self.stats_of(&state).used as u32 });
        drop(state);
        self.wake(block);
    }

    /// Wakes whoever waits for a block, or for the other handles of this one to go.
    #[inline(always)]
    fn wake(&self, block: *const u8) {
        wait::wake_either(key_of(self), block.addr());
    }

    /// Frees every block, and clears the statistics.
    ///
    /// # Safety
    ///
    /// No handle of a block is used or dropped after this.
    pub unsafe fn reset(&self) {
        let mut state = self.0.lock();
        (state.returned, state.touched_bytes, state.used, state.refusals) = (0, 0, 0, 0);
        if let Some(list) = self.free_list(&state) {
            list.reset();
        }
        drop(state);
        wait::wake_all(key_of(self));
    }

    /// How many bytes a block has.
    #[inline]
    pub fn block_size(&self) -> usize {
        self.0.lock().block_size
    }

    /// How full the pool is and has been.
    pub fn stats(&self) -> PoolStats {
        self.stats_of(&self.0.lock())
    }

    fn stats_of(&self, state: &State) -> PoolStats {
        if let Some(list) = self.free_list(state) {
            return list.stats();
        }
        let count = |bytes: usize| bytes.checked_div(state.block_size).unwrap_or(0);
        let (capacity, most_used) = (count(state.bytes()), count(state.touched_bytes));
        PoolStats::new(capacity, state.used as usize, most_used, state.refusals)
    }

    /// What a trace knows it by.
    #[cfg(feature = "trace")]
    pub(crate) fn key(&self) -> usize {
        core::ptr::from_ref(self).addr()
    }

    pub(super) fn has_one_handle(&self, block: *const u8) -> bool {
        self.handles(&mut self.0.lock(), block) == Ok(1)
    }

    fn handles(&self, state: &mut State, block: *const u8) -> Result<u32, FreeError> {
        match self.free_list(state) {
            Some(list) => list.handles(block),
            // SAFETY: the block is in use.
            None => state.find(block).map(|index| unsafe { state.word(index) }.wrapping_neg()),
        }
    }

    /// Counts one more handle of a block that has one.
    pub(super) fn retain(&self, block: *const u8) {
        let mut state = self.0.lock();
        let is_counted = match self.free_list(&state) {
            Some(list) => list.retain(block),
            None => state.retain(block),
        };
        drop(state);
        if !is_counted {
            fault(Fault::TooManyHandles)
        }
    }

    #[inline]
    fn free_list(&self, state: &State) -> Option<&dyn FreeList> {
        // SAFETY: the caller of `hand_over` allows it.
        state.free_list.map(|find| unsafe { find(self) })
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
