//! An object whose capacity is chosen at run time. It is for the C API and the ports.

use core::mem::MaybeUninit;
use core::{ptr, slice};

use super::behaviour::Behaviour;
use super::inspect::{Target, ViewOf};
use super::lifecycle::{ObjectCore, Slots};
use super::start::start_by_move;
use crate::Duration;
use crate::active::controller::{Controller, DrainError, StartError};
use crate::active::mailbox::Address;
use crate::active::message::Slot;
use crate::active::timer::{Timer, TimerSlot};

/// An [`Object`](super::Object) whose slots are cut from the caller's memory.
#[repr(transparent)]
pub struct LentObject<A: Behaviour>(ObjectCore<A, Lent<A::Message>>);

struct Lent<M: 'static> {
    queued: &'static [Slot<M>],
    deferred: &'static [Slot<M>],
    timers: &'static [TimerSlot<M>],
}

impl<M> Slots<M> for Lent<M> {
    const IS_LENT: bool = true;

    fn queued(&self) -> &[Slot<M>] {
        self.queued
    }

    fn deferred(&self) -> &[Slot<M>] {
        self.deferred
    }

    fn timers(&self) -> &[TimerSlot<M>] {
        self.timers
    }
}

#[allow(missing_docs, reason = "`Object` documents them")]
impl<A: Behaviour<Message: Send> + Send> LentObject<A> {
    pub const SLOT_BYTES: usize = size_of::<Slot<A::Message>>();
    pub const TIMER_BYTES: usize = size_of::<TimerSlot<A::Message>>();

    /// Makes an object in `storage`, with its slots in `memory`. Returns `None` if that is too small.
    #[inline(always)]
    pub fn new_in<'a>(
        storage: &'a mut MaybeUninit<Self>,
        memory: &'static mut [MaybeUninit<u8>],
        queued: u16,
        deferred: u16,
        timers: u16,
    ) -> Option<&'a mut Self> {
        let slots = Self::cut(memory, queued, deferred, timers)?;
        // SAFETY: `Self` is a transparent wrapper of that type.
        ObjectCore::<A, _>::new_in(unsafe { &mut *ptr::from_mut(storage).cast() }, slots);
        // SAFETY: that has written it.
        Some(unsafe { storage.assume_init_mut() })
    }

    /// How much memory, of any alignment, is enough for [`lend`](Self::lend).
    pub fn bytes(slots: u16, timers: u16) -> Option<usize> {
        let fixed = size_of::<Self>() + align_of::<Self>() + align_of::<Slot<A::Message>>();
        Self::slot_bytes(slots.into(), timers.into())?.checked_add(fixed)
    }

    /// As `new_in`, but the object itself is made in `memory` too.
    pub fn lend(
        mut memory: &'static mut [MaybeUninit<u8>],
        queued: u16,
        deferred: u16,
        timers: u16,
    ) -> Option<&'static Self> {
        memory.split_off_mut(..memory.as_ptr().align_offset(align_of::<Self>()))?;
        let storage = memory.split_off_mut(..size_of::<Self>())?.as_mut_ptr();
        // SAFETY: the bytes are ours for ever, aligned, and enough.
        Some(Self::new_in(unsafe { &mut *storage.cast() }, memory, queued, deferred, timers)?)
    }

    #[inline(always)]
    fn slot_bytes(slots: usize, timers: usize) -> Option<usize> {
        slots.checked_mul(Self::SLOT_BYTES)?.checked_add(timers.checked_mul(Self::TIMER_BYTES)?)
    }

    #[inline(always)]
    fn cut(
        memory: &'static mut [MaybeUninit<u8>],
        queued: u16,
        deferred: u16,
        timers: u16,
    ) -> Option<Lent<A::Message>> {
        const { assert!(align_of::<Slot<A::Message>>() == align_of::<TimerSlot<A::Message>>()) };
        let (slots, timers) = (usize::from(queued) + usize::from(deferred), usize::from(timers));
        let bytes = Self::slot_bytes(slots, timers).filter(|_| slots <= u16::MAX.into())?;
        let skipped = memory.as_ptr().align_offset(align_of::<Slot<A::Message>>());
        let memory = memory.get_mut(skipped..)?.get_mut(..bytes)?;
        memory.fill(MaybeUninit::new(0));
        let first = memory.as_mut_ptr().cast::<Slot<A::Message>>();
        // SAFETY: the bytes are ours for ever, aligned and enough, and a new slot or timer is all zeros.
        let timers = unsafe { slice::from_raw_parts(first.wrapping_add(slots).cast(), timers) };
        // SAFETY: as above.
        let (queued, deferred) =
            unsafe { slice::from_raw_parts(first, slots) }.split_at_checked(queued.into())?;
        Some(Lent { queued, deferred, timers })
    }

    pub fn address(&'static self) -> Address<A::Message> {
        self.0.address()
    }

    /// Where the object at `address` lies, if it is one of these.
    pub fn place_of(address: Address<A::Message>) -> *mut () {
        address.id().as_ptr()
    }

    /// The same, from the value in it.
    pub fn place_of_value(value: *mut A) -> *mut ()
    where
        A: crate::Active,
    {
        // The engine of an `Active` is only its value.
        value
            .wrapping_byte_sub(ObjectCore::<A, Lent<<A as Behaviour>::Message>>::VALUE_OFFSET)
            .cast()
    }

    #[cfg(feature = "monitor")]
    pub(crate) fn engine(&self) -> *mut A::Engine {
        self.0.value()
    }

    pub fn timer(&'static self, index: usize) -> Option<Timer<A::Message>> {
        self.0.timer_at(index)
    }

    pub fn start(
        &'static self,
        controller: &'static Controller,
        value: A,
    ) -> Result<(), StartError<A>> {
        start_by_move!(self.0, controller, value)
    }

    pub fn start_in_place(
        &'static self,
        controller: &'static Controller,
        init: impl FnOnce(&mut MaybeUninit<A>) -> &mut A,
    ) -> Result<(), StartError<()>> {
        self.0.start_in_place(controller, init)
    }

    pub fn target(&'static self) -> Target<ViewOf<A>> {
        self.0.target()
    }

    pub fn stop(&'static self) {
        self.0.stop();
    }

    pub fn begin_drain(&'static self) {
        self.0.begin_drain();
    }

    pub fn drain(&'static self, limit: Duration) -> Result<usize, DrainError> {
        self.0.drain(limit)
    }

    pub fn is_stopped(&'static self) -> bool {
        self.0.is_stopped()
    }
}
