//! Leaving a service out of the programs that never use it.

use core::sync::atomic::{AtomicPtr, Ordering::Relaxed};
use core::{hint, ptr};

use crate::port::exports_everything;

/// A static through which the runtime reaches a service, such as timers.
///
/// Only the calls that use the service name its code, when they install it. In a program with no such
/// call the linker drops that code. With LTO the compiler also sees that `get` always returns `None`, and
/// drops what depends on it. `T` is `()` where that is all there is to drop.
///
/// It needs no ordering of its own: work for a service reaches another thread only after the install.
pub(crate) struct OnDemand<T>(AtomicPtr<T>);

impl<T: Sync + 'static> OnDemand<T> {
    pub(crate) const fn new() -> Self {
        Self(AtomicPtr::new(ptr::null_mut()))
    }

    #[inline(always)]
    pub(crate) fn install(&self, service: &'static T) {
        // Storing each time would have the cores take turns at this cache line.
        if self.get().is_none() {
            // A compiler that knew the only value would have the runtime call its code directly.
            self.0.store(hint::black_box(ptr::from_ref(service).cast_mut()), Relaxed);
        }
    }

    /// For code that is harmless without the service, and only there to be dropped.
    ///
    /// The compiler cannot tell which functions of the C API are called. So with that API it would drop
    /// nothing, and this saves the test.
    #[inline(always)]
    pub(crate) fn is_used(&self) -> bool {
        exports_everything() || self.get().is_some()
    }

    pub(crate) fn remove(&self) {
        self.0.store(ptr::null_mut(), Relaxed);
    }

    #[inline(always)]
    pub(crate) fn get(&self) -> Option<&'static T> {
        // SAFETY: it is null, or came from a static reference.
        unsafe { self.0.load(Relaxed).as_ref() }
    }
}

impl OnDemand<()> {
    /// As [`install`](Self::install), for what is only ever asked by [`is_used`](Self::is_used).
    #[inline(always)]
    pub(crate) fn mark_used(&self) {
        if !self.is_used() {
            self.install(&());
        }
    }
}
