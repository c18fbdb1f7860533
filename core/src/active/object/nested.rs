//! Starting, stopping and calling other objects from within a step, as capsules do.

use core::marker::PhantomData;

use super::any::AnyObject;
use crate::active::controller::{self, Controller, ControllerToken};
use crate::active::mailbox::ObjectState;
use crate::active::message::Priority;

/// Proves that its holder is in a step of `object`. It is a context without the type of the messages.
#[derive(Clone, Copy)]
pub(crate) struct InStep<'a> {
    pub(crate) object: AnyObject,
    pub(crate) priority: Priority,
    step: PhantomData<&'a mut *mut ()>,
}

impl InStep<'_> {
    /// # Safety
    ///
    /// The caller is in a step of `object`, and the result does not outlive that step.
    #[inline]
    pub(super) unsafe fn new(object: AnyObject, priority: Priority) -> Self {
        Self { object, priority, step: PhantomData }
    }

    #[inline]
    pub(crate) fn controller(self) -> &'static Controller {
        // SAFETY: an object keeps its controller from before its first step until after its last.
        unsafe { self.object.controller().unwrap_unchecked() }
    }

    fn token(self) -> ControllerToken {
        // SAFETY: the holder is in a step of that controller, and the token does not leave this file.
        unsafe { ControllerToken::new(self.controller()) }
    }

    /// As [`AnyObject::launch`] on this controller, but it runs the first step at once.
    ///
    /// # Safety
    ///
    /// As for `launch`.
    pub(crate) unsafe fn launch(self, AnyObject(mailbox): AnyObject) -> bool {
        let (token, priority) = (self.token(), mailbox.lock().priority.get());
        // SAFETY: that is the caller's promise, and the first step follows.
        let is_assigned = unsafe { controller::assign(mailbox, self.controller(), priority, true) };
        if is_assigned {
            // SAFETY: it is assigned here, and a nested start is not on the runner's list.
            token.nest(|| unsafe { controller::start_object(token, mailbox) });
        }
        is_assigned
    }

    /// Stops an object at once, and leaves nothing of it.
    ///
    /// # Safety
    ///
    /// It was started by [`launch`](Self::launch) on this controller, and is in no step.
    pub(crate) unsafe fn stop(self, AnyObject(mailbox): AnyObject) {
        mailbox.lock().begin_stop();
        if mailbox.lock().state.get() != ObjectState::Stopped {
            let token = self.token();
            // SAFETY: that is the caller's promise, and it has just been told to stop.
            token.nest(|| unsafe { controller::stop_nested(token, mailbox) });
        }
    }

    /// Runs `job`, which is a step of `other`.
    pub(crate) fn call(self, other: AnyObject, job: impl FnOnce()) {
        let token = self.token();
        token.nest(|| {
            token.enter(other.0);
            job();
        });
    }
}
