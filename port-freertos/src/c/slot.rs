//! Rust values in storage that C supplies.

use core::cell::UnsafeCell;
use core::mem::{MaybeUninit, offset_of};
use core::ptr;
use core::sync::atomic::AtomicU32;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::argument::Overlay;
use super::port::{masked, recycle_mark};
use super::status::{Status, ensure};

/// What can live in C's storage.
pub(super) trait Stored: Sync + Sized + 'static {
    /// Tells it from the other types.
    const LETTER: u8;
    /// Tells it from zeros too. With the letter in every other byte, Thumb compares it in one instruction.
    const MARK: u32 = u32::from_le_bytes([0, Self::LETTER, 0, Self::LETTER]);
    /// The type of the header that begins with it.
    type Opaque;
}

/// Zeros, or a `T` for ever.
#[repr(C)]
pub(super) struct Slot<T> {
    mark: AtomicU32,
    value: UnsafeCell<MaybeUninit<T>>,
}

// SAFETY: the value is written once, before the mark, and is only borrowed shared after.
unsafe impl<T: Sync> Sync for Slot<T> {}

// SAFETY: zeros are a slot with no value.
unsafe impl<T: Stored> Overlay for Slot<T> {
    type Opaque = T::Opaque;
}

/// The mark while the value is being written.
const CLAIMED: u32 = 1;

impl<T: Stored> Slot<T> {
    pub(super) const VALUE_OFFSET: usize = offset_of!(Self, value);

    pub(super) const fn new(value: T) -> Self {
        let mark = AtomicU32::new(T::MARK);
        Self { mark, value: UnsafeCell::new(MaybeUninit::new(value)) }
    }

    #[inline]
    pub(super) fn get(&self) -> Result<&T, Status> {
        ensure(self.mark.load(Acquire) == T::MARK, Status::UNINITIALISED)?;
        // SAFETY: the mark says that it is written.
        Ok(unsafe { &*self.value.get().cast() })
    }

    /// `make` runs only if the slot is zeroed, so it touches no memory of a live value.
    #[inline(always)]
    pub(super) fn init(&self, make: impl FnOnce() -> Result<T, Status>) -> Result<&T, Status> {
        ensure(claim(&self.mark), Status::INITIALISED)?;
        // SAFETY: the claim is the right to write it.
        unsafe { self.fill(|storage| Ok(storage.write(make()?))) }
            .inspect_err(|_| self.mark.store(0, Release))
    }

    /// Has `make` write the value where it is to stay, and return it.
    ///
    /// # Safety
    ///
    /// The slot has no value, and the caller has the sole right to write one.
    #[inline(always)]
    pub(super) unsafe fn fill(
        &self,
        make: impl FnOnce(&mut MaybeUninit<T>) -> Result<&mut T, Status>,
    ) -> Result<&T, Status> {
        recycle_mark(&self.mark);
        // SAFETY: that is the caller's promise.
        let value = make(unsafe { &mut *self.value.get() })?;
        // Safe code gets an `&mut T` to the storage only by writing a `T` there.
        assert!(ptr::addr_eq(value, self.value.get()));
        self.mark.store(T::MARK, Release);
        // SAFETY: it has just been written. This is not `value`, whose borrow ends when `get` is used.
        Ok(unsafe { &*self.value.get().cast() })
    }
}

#[inline(never)]
fn claim(mark: &AtomicU32) -> bool {
    recycle_mark(mark);
    masked(|| {
        let is_zeroed = mark.load(Relaxed) == 0;
        if is_zeroed {
            mark.store(CLAIMED, Relaxed);
        }
        is_zeroed
    })
}
