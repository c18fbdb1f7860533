//! From the arguments of the header to safe types. This is where C is trusted.

use core::ffi::{c_char, c_void};
use core::slice;

use super::status::{Status, ensure};

/// What an exported function can take.
pub(super) trait Argument: Sized {
    /// What the header declares.
    type Raw;

    /// It changes nothing, so that a later argument can still fail.
    ///
    /// # Safety
    ///
    /// `raw` is null or as the header says, and the result does not outlive the call unless the
    /// header has it static.
    unsafe fn from_c(raw: Self::Raw) -> Result<Self, Status>;
}

macro_rules! plain {
    ($($type:ty),+) => {$(
        impl Argument for $type {
            type Raw = Self;

            unsafe fn from_c(raw: Self) -> Result<Self, Status> {
                Ok(raw)
            }
        }
    )+};
}

plain!(u32, u64, usize);

/// A pointer that is not null.
pub(super) struct Bytes<P>(pub(super) P);

impl Argument for Bytes<*mut c_void> {
    type Raw = *mut c_void;

    unsafe fn from_c(raw: Self::Raw) -> Result<Self, Status> {
        ensure(!raw.is_null(), Status::NULL).map(|()| Self(raw))
    }
}

impl Argument for Bytes<*const c_void> {
    type Raw = *const c_void;

    unsafe fn from_c(raw: Self::Raw) -> Result<Self, Status> {
        ensure(!raw.is_null(), Status::NULL).map(|()| Self(raw))
    }
}

/// # Safety
///
/// `start` is null, or leads to that many static bytes, which the caller hands over.
pub(super) unsafe fn memory<B>(
    start: *mut c_void,
    bytes: usize,
) -> Result<&'static mut [B], Status> {
    const { assert!(size_of::<B>() == 1) };
    ensure(!start.is_null(), Status::NULL)?;
    ensure(bytes <= isize::MAX as usize, Status::SIZE)?;
    // SAFETY: that is the caller's promise.
    Ok(unsafe { slice::from_raw_parts_mut(start.cast(), bytes) })
}

/// A name's first 255 bytes, which is far more than a trace keeps. Unlike `CStr`, it links no `strlen`.
///
/// # Safety
///
/// `name` is null, or a terminated string that lives for `'a`.
#[allow(dead_code, reason = "only the monitor and the link need it")]
pub(super) unsafe fn short_string<'a>(name: *const c_char) -> &'a [u8] {
    const LONGEST: usize = 255;
    if name.is_null() {
        return &[];
    }
    // SAFETY: the search ends at the terminator.
    let length = (0..LONGEST).find(|index| unsafe { *name.wrapping_add(*index) } == 0);
    // SAFETY: those bytes come before the terminator.
    unsafe { slice::from_raw_parts(name.cast(), length.unwrap_or(LONGEST)) }
}

/// # Safety
///
/// `start` is null, or leads to that many items, which nothing changes during `'a`.
#[allow(dead_code, reason = "only the monitor and the link need it")]
pub(super) unsafe fn table<'a, T>(start: *const T, count: usize) -> &'a [T] {
    // SAFETY: that is the caller's promise.
    if start.is_null() { &[] } else { unsafe { slice::from_raw_parts(start, count) } }
}

/// A copy of a struct that the caller has filled in.
pub(super) struct In<T>(pub(super) T);

impl<T: Copy> Argument for In<T> {
    type Raw = *const T;

    unsafe fn from_c(raw: *const T) -> Result<Self, Status> {
        // SAFETY: it is null, or leads to a `T`.
        unsafe { raw.as_ref() }.map(|value| Self(*value)).ok_or(Status::NULL)
    }
}

/// Storage for a result.
pub(super) struct Out<T>(pub(super) *mut T);

impl<T> Out<T> {
    pub(super) fn write(self, value: T) {
        // SAFETY: it is room for a `T`, for the length of the call.
        unsafe { self.0.write(value) }
    }
}

impl<T> Argument for Out<T> {
    type Raw = *mut T;

    unsafe fn from_c(raw: *mut T) -> Result<Self, Status> {
        ensure(!raw.is_null(), Status::NULL).map(|()| Self(raw))
    }
}

impl<T> Argument for Option<Out<T>> {
    type Raw = *mut T;

    unsafe fn from_c(raw: *mut T) -> Result<Self, Status> {
        Ok((!raw.is_null()).then_some(Out(raw)))
    }
}

/// What lies in an opaque type of the header.
///
/// # Safety
///
/// Zeros are a value of it.
pub(super) unsafe trait Overlay: Sync + 'static {
    type Opaque;
}

impl<T: Overlay> Argument for &'static T {
    type Raw = *mut T::Opaque;

    #[inline]
    unsafe fn from_c(raw: Self::Raw) -> Result<Self, Status> {
        const {
            assert!(size_of::<T>() <= size_of::<T::Opaque>(), "capsa.h gives a type too few words");
            assert!(align_of::<T>() <= align_of::<T::Opaque>());
        }
        // SAFETY: the storage is large enough and static, and began as zeros.
        ensure(!raw.is_null(), Status::NULL).map(|()| unsafe { &*raw.cast::<T>() })
    }
}
