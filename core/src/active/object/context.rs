//! What a handler can ask of its object and its controller.

use core::fmt;
use core::marker::PhantomData;

use super::any::AnyObject;
use super::nested::InStep;
use crate::Instant;
use crate::active::controller::{Controller, request_drain, request_stop, stop_system};
use crate::active::mailbox::Address;
use crate::active::message::Priority;
use crate::active::observer;

/// An object's view of the step that it is in.
///
/// Holding one proves that the caller is the object's controller, and is in a step of that object.
///
/// # Interrupts
///
/// An interrupt never has one.
pub struct Context<'step, M> {
    address: Address<M>,
    pub(super) priority: Priority,
    /// Ties it to one step and one thread.
    step: PhantomData<*mut &'step ()>,
}

impl<M: 'static> Context<'_, M> {
    /// # Safety
    ///
    /// The caller is the controller of the object at `address`, and lends this to one step of it.
    #[inline]
    pub(super) unsafe fn new(address: Address<M>, priority: Priority) -> Self {
        Self { address, priority, step: PhantomData }
    }

    /// The object's own address.
    #[inline]
    pub fn address(&self) -> Address<M> {
        self.address
    }

    /// The priority of the current message. In `start` and `stop`, it is the object's own priority.
    #[inline]
    pub fn priority(&self) -> Priority {
        self.priority
    }

    /// The controller that the object runs on.
    pub fn controller(&self) -> &'static Controller {
        self.in_step().controller()
    }

    /// The time on the controller's clock.
    pub fn now(&self) -> Instant {
        let port = self.controller().lock().port;
        // A controller has its port for as long as it runs steps.
        port.map_or(Instant::ZERO, |port| port.now())
    }

    /// The objects and capsules that run on this controller, newest first, with their states and
    /// statistics.
    #[cfg(feature = "names")]
    pub fn objects(&self) -> impl Iterator<Item = crate::active::controller::listing::ObjectInfo> {
        // SAFETY: the result borrows the context, and whatever runs another step takes that mutably.
        unsafe {
            crate::active::controller::listing::list(self.controller(), Some(self.address.id()))
        }
    }

    /// Stops the object once this step is over, as [`Object::stop`](super::Object::stop) does.
    pub fn stop(&mut self) {
        request_stop(self.address.mailbox().lock());
    }

    /// Drains the object, as [`Object::begin_drain`](super::Object::begin_drain) does.
    pub fn begin_drain(&mut self) {
        request_drain(self.address.mailbox().lock());
    }

    /// Tells every controller of the system to stop after its current step.
    ///
    /// Those are the controllers of its `System` or `Simulator`, or all on FreeRTOS.
    pub fn stop_system(&mut self) {
        stop_system(self.controller());
    }

    /// Drops a message that the object cannot handle now, as a chart does if no transition matches.
    /// The message is counted, and reported to the log and the hooks if those are on.
    pub fn unhandled(&mut self, message: M) {
        self.unhandled_in(None, |_| false, message);
    }

    #[inline]
    pub(super) fn unhandled_in(
        &mut self,
        state: Option<&'static str>,
        is_refused: impl FnOnce(&M) -> bool,
        message: M,
    ) {
        observer::unhandled(self.address, self.priority, state, is_refused, &message);
    }

    #[inline]
    pub(crate) fn in_step(&self) -> InStep<'_> {
        // SAFETY: a context proves the same, and the result borrows it.
        unsafe { InStep::new(AnyObject::of(self.address), self.priority) }
    }
}

impl<M> fmt::Debug for Context<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context")
            .field("address", &self.address)
            .field("priority", &self.priority)
            .finish()
    }
}
