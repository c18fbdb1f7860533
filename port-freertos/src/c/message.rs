//! The one type of message that C sends and receives.

use core::ffi::c_void;
use core::mem::{self, ManuallyDrop, offset_of};
use core::{fmt, ptr, slice};

use capsa::pool::{RawPool, SharedBuffer};

use super::argument::{Argument, In, Out};
use super::header::{self, capsa_message_t};
use super::pool;
use super::status::{Status, ensure};

/// A `capsa_message_t`: a signal, a value, and perhaps a block of a pool, which it frees when dropped.
#[repr(C)]
pub struct Message {
    /// What it means. `u32::MAX` is reserved.
    pub signal: u32,
    /// A small payload.
    pub value: usize,
    /// Null, or a handle that `into_raw` gave up.
    block: *mut c_void,
    pool: Option<&'static RawPool>,
}

// SAFETY: it stands for a `SharedBuffer`, which is both.
unsafe impl Send for Message {}
// SAFETY: as above.
unsafe impl Sync for Message {}

const _: () = {
    assert!(size_of::<Message>() == size_of::<capsa_message_t>());
    assert!(offset_of!(Message, value) == offset_of!(capsa_message_t, value));
    assert!(offset_of!(Message, block) == offset_of!(capsa_message_t, block));
    assert!(offset_of!(Message, pool) == offset_of!(capsa_message_t, pool));
};

pub(super) const ANY_SIGNAL: u32 = header::CAPSA_ANY_SIGNAL as u32;

impl Message {
    /// A message with no block.
    pub const fn new(signal: u32, value: usize) -> Self {
        Self { signal, value, block: ptr::null_mut(), pool: None }
    }

    /// The same message, with this block in place of any that it had.
    pub fn with_block(self, block: impl Into<SharedBuffer>) -> Self {
        let block = block.into();
        let pool = Some(block.pool());
        Self {
            signal: self.signal,
            value: self.value,
            block: block.into_raw().as_ptr().cast(),
            pool,
        }
    }

    /// The bytes of its block.
    pub fn block(&self) -> Option<&[u8]> {
        // SAFETY: the message holds a handle of a block of that size.
        self.pool.map(|pool| unsafe { slice::from_raw_parts(self.block.cast(), pool.block_size()) })
    }

    /// Takes its block out. If C has kept no reference, that converts to a writable
    /// [`Buffer`](capsa::pool::Buffer).
    pub fn take_block(&mut self) -> Option<SharedBuffer> {
        let (pool, block) = (self.pool.take()?, mem::replace(&mut self.block, ptr::null_mut()));
        // SAFETY: the message gives its handle up. The check stops a C handler's free from doubling.
        unsafe { pool.adopt(block.cast()) }.ok()
    }

    /// Checks a message of C's. Dropping the result gives up C's reference.
    ///
    /// # Safety
    ///
    /// Its pool is null or a static `capsa_pool_t`, of whose block C has a reference if it is in use.
    #[inline(always)]
    pub(super) unsafe fn borrow(raw: &capsa_message_t) -> Result<ManuallyDrop<Self>, Status> {
        let (signal, value, block, mut pool) = (raw.signal, raw.value, raw.block, None);
        if !block.is_null() {
            // SAFETY: that is the caller's promise.
            unsafe { check_block(raw, false) }?;
            // SAFETY: as above.
            pool = unsafe { raw.pool.cast::<RawPool>().as_ref() };
        }
        Ok(ManuallyDrop::new(Self { signal, value, block, pool }))
    }

    /// Its handle of its block, which it keeps.
    fn alias(&self) -> Option<ManuallyDrop<SharedBuffer>> {
        ManuallyDrop::new(Self { ..*self }).take_block().map(ManuallyDrop::new)
    }

    pub(super) fn as_raw(&self) -> *const capsa_message_t {
        ptr::from_ref(self).cast()
    }
}

/// Checks the block of a message of C's, and gives up C's reference if it `frees`.
///
/// # Safety
///
/// As for [`Message::borrow`].
#[inline(never)]
unsafe fn check_block(raw: &capsa_message_t, frees: bool) -> Result<(), Status> {
    // SAFETY: that is the caller's promise.
    let pool = unsafe { <&RawPool>::from_c(raw.pool) }?;
    // SAFETY: as above.
    unsafe { pool.check(raw.block.cast(), frees) }.map_err(|error| pool::explain(pool, error))
}

/// A message of C's, whose reference stays with C unless it is sent.
pub(super) struct Offered(ManuallyDrop<Message>);

impl Argument for Offered {
    type Raw = *const capsa_message_t;

    #[inline(always)]
    unsafe fn from_c(raw: Self::Raw) -> Result<Self, Status> {
        // SAFETY: that is the caller's promise.
        let raw = unsafe { raw.as_ref() }.ok_or(Status::NULL)?;
        ensure(raw.signal != ANY_SIGNAL, Status::UNKNOWN_SIGNAL)?;
        // SAFETY: as above.
        unsafe { Message::borrow(raw) }.map(Self)
    }
}

impl Offered {
    /// Takes C's reference, unless `send` returns the message.
    pub(super) fn send<T, E>(self, send: impl FnOnce(Message) -> Result<T, E>) -> Result<T, Status>
    where
        for<'a> &'a E: Into<Status>,
    {
        send(ManuallyDrop::into_inner(self.0))
            .map_err(|refusal| (&*ManuallyDrop::new(refusal)).into())
    }

    /// Takes C's reference.
    pub(super) fn take(self) -> Message {
        ManuallyDrop::into_inner(self.0)
    }

    pub(super) fn address(&self) -> Option<*mut c_void> {
        self.0.pool.map(|_| self.0.block)
    }

    /// C's own reference, which stays C's.
    pub(super) fn block(&self) -> Option<ManuallyDrop<SharedBuffer>> {
        self.0.alias()
    }

    /// A copy with a reference of its own.
    pub(super) fn copy(&self) -> Message {
        Message::clone(&self.0)
    }
}

impl Clone for Message {
    fn clone(&self) -> Self {
        let message = Self::new(self.signal, self.value);
        match self.alias() {
            Some(block) => message.with_block(SharedBuffer::clone(&block)),
            None => message,
        }
    }
}

impl Drop for Message {
    fn drop(&mut self) {
        if let Some(pool) = self.pool {
            // SAFETY: the message gives its handle up. The check stops a C handler's free from doubling.
            _ = unsafe { pool.check(self.block.cast(), true) };
        }
    }
}

impl fmt::Debug for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { signal, value, block, .. } = self;
        f.debug_struct("Message")
            .field("signal", signal)
            .field("value", value)
            .field("block", block)
            .finish()
    }
}

/// The message's other fields need not be set yet, so it is not read.
#[inline(always)]
pub(super) fn give_block(
    message: Out<capsa_message_t>,
    block: *mut c_void,
    pool: &'static RawPool,
) {
    Out(message.0.wrapping_byte_add(offset_of!(Message, block)).cast()).write(block);
    Out(message.0.wrapping_byte_add(offset_of!(Message, pool)).cast()).write(pool);
}

export! {
    fn capsa_message_alloc(message: Out<capsa_message_t>, pool: &'static RawPool) {
        pool::alloc(pool).map(|block| give_block(message, block, pool))
    }

    fn capsa_message_retain(message: Offered) {
        mem::forget(message.copy());
        Ok(())
    }

    fn capsa_message_free(message: In<capsa_message_t>) {
        // SAFETY: the caller has a reference, and gives it up.
        if message.0.block.is_null() { Ok(()) } else { unsafe { check_block(&message.0, true) } }
    }
}
