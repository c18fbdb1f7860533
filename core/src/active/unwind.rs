//! Keeping the runtime whole when the user's code panics.

use core::mem::ManuallyDrop;

/// Runs `job`, and then `mend` if that panics. Where panics abort, it costs nothing.
#[inline(always)]
pub(super) fn mend_on_panic<T>(job: impl FnOnce() -> T, mend: impl FnMut()) -> T {
    struct Mend<F: FnMut()>(F);

    impl<F: FnMut()> Drop for Mend<F> {
        fn drop(&mut self) {
            self.0();
        }
    }

    let guard = Mend(mend);
    let result = job();
    _ = ManuallyDrop::new(guard);
    result
}
