//! Getting an object's value into its storage, with few copies on the stack or none.
//!
//! A debug build copies a value for each call that it is passed to, and shares no stack slots. So the
//! value goes straight to its place, and whatever returns it has a function to itself.

use core::mem::MaybeUninit;
use core::ptr;

use bytemuck::Zeroable;

use super::behaviour::{Behaviour, Engine};
use super::lifecycle::{ObjectCore, Slots};
use crate::active::controller::{self, Controller, StartError};
use crate::active::intrusive::recover_on_panic;
use crate::active::mailbox::{Address, ObjectState, has_stops};

/// The body of a `start` that takes its value by move. As a function it would be one more copy.
macro_rules! start_by_move {
    ($core:expr, $controller:ident, $value:ident) => {{
        if let Err(refusal) = $core.claim_for(Some($controller)) {
            return $crate::active::object::start::refuse(refusal, $value);
        }
        // SAFETY: the claim is won.
        let place = unsafe { $core.prepare() };
        // SAFETY: that is the place for a value.
        unsafe { place.write($value) };
        // SAFETY: the claim is won, and the value is there.
        if unsafe { $core.launch($controller, place) } {
            return Ok(());
        }
        // SAFETY: no controller has seen the value, and the claim still keeps others from it.
        unsafe { $core.give_back(place) }
    }};
}

pub(super) use start_by_move;

#[inline]
pub(super) fn refuse<A>(refusal: StartError<()>, value: A) -> Result<(), StartError<A>> {
    Err(match refusal {
        StartError::AlreadyRunning(()) => StartError::AlreadyRunning(value),
        StartError::ControllerStopped(()) => StartError::ControllerStopped(value),
    })
}

impl<A: Behaviour<Message: Send> + Send, S: Slots<A::Message>> ObjectCore<A, S> {
    /// Writes all of the engine but the value, and returns the storage for that.
    ///
    /// # Safety
    ///
    /// The caller has won the claim.
    #[inline]
    pub(super) unsafe fn prepare(&'static self) -> *mut A {
        // SAFETY: the claim is the right to write the engine.
        unsafe { Engine::prepare(self.value()) }
    }

    /// Hands the object to `controller`. Returns `false` if that has been told to stop.
    ///
    /// # Safety
    ///
    /// The caller has won the claim, and has written a value to the `place` that `prepare` gave.
    #[inline]
    pub(super) unsafe fn launch(
        &'static self,
        controller: &'static Controller,
        place: *mut A,
    ) -> bool {
        // SAFETY: that is the caller's promise.
        let ask = || A::priority_of(unsafe { &*place });
        // SAFETY: as above, and the panic ends the start.
        let priority = recover_on_panic(ask, || unsafe { self.drop_and_unclaim(place) });
        // SAFETY: as above.
        let mailbox = unsafe { self.mailbox() };
        // SAFETY: as above.
        let is_assigned = unsafe { controller::assign(mailbox, controller, priority, false) };
        // The compiler does not see by itself that only a stop makes it fail.
        is_assigned || !has_stops()
    }

    /// # Safety
    ///
    /// The caller has the claim, and the value at `place` is its own.
    #[inline]
    pub(super) unsafe fn give_back(&'static self, place: *mut A) -> Result<(), StartError<A>> {
        // SAFETY: that is the caller's promise.
        let error = StartError::ControllerStopped(unsafe { place.read() });
        self.unclaim();
        Err(error)
    }

    pub(super) fn start_in_place(
        &'static self,
        controller: &'static Controller,
        init: impl FnOnce(&mut MaybeUninit<A>) -> &mut A,
    ) -> Result<(), StartError<()>> {
        self.claim_for(Some(controller))?;
        // SAFETY: the claim is won.
        let place = unsafe { self.prepare() };
        let build = || {
            // SAFETY: the claim keeps all others from that place.
            let value = init(unsafe { &mut *place.cast() });
            // Safe code gets an `&mut A` to that place only by writing an `A` there.
            assert!(ptr::eq(value, place), "`init` must return the storage that it was passed");
        };
        recover_on_panic(build, || self.unclaim());
        // SAFETY: the claim is won, and the value is written.
        if unsafe { self.launch(controller, place) } {
            return Ok(());
        }
        // SAFETY: no controller has seen the value, and the claim still keeps others from it.
        unsafe { self.drop_and_unclaim(place) };
        Err(StartError::ControllerStopped(()))
    }

    /// # Safety
    ///
    /// As for [`give_back`](Self::give_back).
    unsafe fn drop_and_unclaim(&'static self, place: *mut A) {
        // SAFETY: that is the caller's promise.
        recover_on_panic(|| unsafe { place.drop_in_place() }, || self.unclaim());
        self.unclaim();
    }

    /// Ends a start that has failed. The object keeps what has been posted to it.
    #[inline]
    fn unclaim(&'static self) {
        let mailbox = self.address().mailbox().lock();
        mailbox.state.set(ObjectState::New);
        // A stop that has met this start is not meant for the next.
        if mailbox.requested.get() == ObjectState::StopRequested {
            mailbox.requested.set(ObjectState::New);
        }
    }
}

/// Clears `place`, with no copy through the stack. It is for
/// [`start_in_place`](super::Object::start_in_place).
///
/// `Zeroable` is `bytemuck`'s. Numbers, arrays and an `Option<Address<M>>` have it, and a struct can
/// derive it.
pub fn zeroed<T: Zeroable>(place: &mut MaybeUninit<T>) -> &mut T {
    // SAFETY: the pointer is to one writable `T`.
    unsafe { place.as_mut_ptr().write_bytes(0, 1) };
    // SAFETY: all zeros is a valid `T`, by `Zeroable`.
    unsafe { place.assume_init_mut() }
}

// SAFETY: an address is a transparent wrapper of a `NonNull`, so zeros are `None`.
unsafe impl<M> bytemuck::ZeroableInOption for Address<M> {}
