//! The seam by which a port gives a raw pool another order of blocks. It is no part of the API.

use core::ptr::NonNull;

use super::{FreeError, PoolStats};

/// Keeps track of a raw pool's blocks in place of the pool's own table.
///
/// The pool calls it under its lock.
///
/// # Safety
///
/// It returns only whole blocks of the pool that have no handle, and counts handles truly.
pub unsafe trait FreeList {
    /// A free block, which then has one handle.
    fn take(&self) -> Option<NonNull<u8>>;
    /// How many handles a block in use has.
    fn handles(&self, block: *const u8) -> Result<u32, FreeError>;
    /// Counts one more handle of a block in use. Returns `false` if it can count no higher.
    fn retain(&self, block: *const u8) -> bool;
    /// Counts one handle fewer.
    fn free(&self, block: *const u8) -> Result<(), FreeError>;
    /// Checks that a block is in use, and counts one handle fewer if it `frees`.
    fn check(&self, block: *const u8, frees: bool) -> Result<(), FreeError> {
        if frees { self.free(block) } else { self.handles(block).map(drop) }
    }
    /// Frees every block.
    fn reset(&self);
    /// How full the pool is and has been.
    fn stats(&self) -> PoolStats;
}
