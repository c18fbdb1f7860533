//! An object with its type erased, for capsules, the trace and the monitor.

use core::ptr;

use crate::active::controller::{self, Controller};
use crate::active::intrusive::Ref;
use crate::active::mailbox::{Address, Mailbox, MailboxGuard, ObjectState};
use crate::report::ObjectId;

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct AnyObject(pub(super) Ref<Mailbox>);

impl From<ObjectId> for AnyObject {
    fn from(id: ObjectId) -> Self {
        Self(Ref::from_id(id))
    }
}

impl AnyObject {
    #[inline]
    pub(crate) fn of<M: 'static>(address: Address<M>) -> Self {
        Self(address.mailbox())
    }

    #[inline]
    pub(crate) fn id(self) -> ObjectId {
        self.0.id()
    }

    pub(crate) fn lock(self) -> MailboxGuard {
        self.0.lock()
    }

    /// # Safety
    ///
    /// `pointer` is that of the id of an `Address<M>`.
    #[inline]
    pub(crate) unsafe fn address<M: 'static>(pointer: *mut ()) -> Address<M> {
        // SAFETY: that is the caller's promise.
        let mailbox = unsafe { Ref::from_raw(pointer.cast()) };
        // SAFETY: as above.
        unsafe { Address::new(mailbox) }
    }

    pub(crate) fn controller(self) -> Option<&'static Controller> {
        Controller::of_object(self.0)
    }

    pub(crate) fn is_on(self, controller: &Controller) -> bool {
        self.controller().is_some_and(|own| ptr::eq(own, controller))
    }

    /// Whether it has started, and has not been told to stop.
    pub(crate) fn is_running(self) -> bool {
        self.lock().state.get() == ObjectState::Running
    }

    pub(crate) fn request_stop(self) {
        controller::request_stop(self.lock());
    }

    /// Has `controller` start it. Returns `false`, and leaves it claimed, if that has been told to stop.
    ///
    /// # Safety
    ///
    /// The caller has claimed and filled it, and calls this once.
    pub(crate) unsafe fn launch(self, controller: &'static Controller) -> bool {
        let priority = self.lock().priority.get();
        // SAFETY: that is the caller's promise.
        unsafe { controller::assign(self.0, controller, priority, false) }
    }
}

/// What the trace asks.
#[cfg(feature = "trace")]
impl AnyObject {
    /// Its statistics, and whether it is running.
    pub(crate) fn status(self) -> (crate::active::observer::ObjectStats, bool) {
        let mailbox = self.lock();
        (mailbox.stats(), mailbox.state.get() == ObjectState::Running)
    }

    pub(crate) fn capacity(self) -> usize {
        self.0.slots().len()
    }

    pub(crate) fn type_info(self) -> &'static crate::active::observer::TypeInfo {
        &self.0.vtable().info
    }
}
