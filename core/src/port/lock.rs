//! Data behind the platform's lock.

use core::cell::UnsafeCell;
use core::ops::{Deref, DerefMut};

use super::platform::{self, LockCell};

/// A mutex on the platform's lock, which may mask interrupts.
///
/// The rules for all of this crate: under a guard, run no user code and nothing unbounded; do not
/// lock what is already held; drop guards innermost first.
#[repr(C)]
pub(crate) struct Lock<T> {
    data: UnsafeCell<T>,
    cell: LockCell,
}

// SAFETY: the data is reached only through a guard, and the platform admits one guard at a time.
unsafe impl<T: Send> Sync for Lock<T> {}

impl<T> Lock<T> {
    pub(crate) const fn new(data: T) -> Self {
        Self { data: UnsafeCell::new(data), cell: LockCell::new() }
    }

    #[inline]
    pub(crate) fn lock(&self) -> Guard<'_, T> {
        Guard { token: platform::lock(&self.cell), lock: self }
    }

    /// # Safety
    ///
    /// The token is of a guard of this lock, or of any if the platform has but one. No other guard of
    /// this lock is in use.
    #[inline]
    pub(crate) unsafe fn resume(&self, token: usize) -> Guard<'_, T> {
        Guard { lock: self, token }
    }

    /// The data, for whoever holds the lock by a token.
    #[inline]
    pub(crate) fn as_ptr(&self) -> *mut T {
        self.data.get()
    }

    pub(crate) fn get_mut(&mut self) -> &mut T {
        self.data.get_mut()
    }
}

/// Proves that its holder has the lock.
pub(crate) struct Guard<'a, T> {
    lock: &'a Lock<T>,
    token: usize,
}

impl<T> Guard<'_, T> {
    /// Keeps the lock, for [`Lock::resume`].
    #[inline]
    pub(crate) fn into_token(self) -> usize {
        core::mem::ManuallyDrop::new(self).token
    }
}

impl<T> Deref for Guard<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: this is the only guard of the data.
        unsafe { &*self.lock.data.get() }
    }
}

impl<T> DerefMut for Guard<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: this is the only guard of the data, and it is borrowed uniquely.
        unsafe { &mut *self.lock.data.get() }
    }
}

impl<T> Drop for Guard<'_, T> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the token is this cell's, and the crate drops guards innermost first.
        unsafe { platform::unlock(&self.lock.cell, self.token) }
    }
}
