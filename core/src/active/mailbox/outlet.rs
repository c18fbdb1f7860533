//! An address that leads out of Capsa.

use core::any::type_name;
use core::marker::PhantomData;
use core::ops::Deref;
use core::{fmt, mem};

use super::address::Address;
use super::batch::BATCHES;
use super::raw::{Accept, Mailbox, OUTLETS, ObjectVtable, SinkVtable};
use crate::Duration;
use crate::active::intrusive::Ref;
use crate::active::message::{Delivery, PostError, Posting, Sink};
use crate::active::observer::{SignalName, TypeInfo};

/// An [`Address`] for something that is not an active object, such as a FreeRTOS queue or a test's
/// probe.
///
/// A post hands the message to the [`Sink`] at once. It dereferences to the sink.
#[repr(C)]
pub struct Outlet<S> {
    mailbox: Mailbox,
    sink: S,
    /// Invariant, since all its addresses must agree on the vtable that they store.
    vtable: PhantomData<fn(S) -> S>,
}

// SAFETY: the mailbox is reached only under its lock, and never holds a message.
unsafe impl<S: Sync> Sync for Outlet<S> {}
// SAFETY: an outlet that can still move never had an address, so its mailbox is empty.
unsafe impl<S: Send> Send for Outlet<S> {}

impl<S: Sink> Outlet<S> {
    const VTABLE: ObjectVtable = ObjectVtable {
        slots: |_| &[],
        slot_bytes: 0,
        timer: |_, _| None,
        sink: Some(&SinkVtable {
            // SAFETY: this only erases the pointer's type, which `SinkVtable::accept` gives back.
            accept: unsafe { mem::transmute::<Accept<S::Message>, unsafe fn()>(Self::accept) },
            // SAFETY: the vtable was found through this mailbox.
            is_full: |mailbox| unsafe { Self::sink_of(mailbox) }.is_full(),
        }),
        // An outlet is never on a controller, so nothing calls these.
        dispatch: |_, _, _| {},
        dispatch_next: [None; BATCHES],
        discard: |_, _, _| {},
        start_or_stop: |_, _, _| {},
        drop: |_| {},
        info: TypeInfo::new(
            type_name::<S>,
            |_, _| SignalName::named(type_name::<S::Message>()),
            |_| None,
            None,
        ),
    };

    /// An outlet to `sink`.
    pub const fn new(sink: S) -> Self {
        Self { mailbox: Mailbox::new(), sink, vtable: PhantomData }
    }

    /// Where to post to the sink. It can also subscribe to topics.
    pub fn address(&'static self) -> Address<S::Message> {
        OUTLETS.mark_used();
        // SAFETY: the outlet begins with its mailbox.
        let mailbox = unsafe { Ref::new(self).cast::<Mailbox>() };
        // SAFETY: the vtable is this type's, and has no slots.
        unsafe { Address::bind(mailbox, &Self::VTABLE) }
    }

    /// # Safety
    ///
    /// `mailbox` came from [`address`](Self::address) of this type.
    unsafe fn sink_of(mailbox: Ref<Mailbox>) -> &'static S {
        // SAFETY: `address` made it from the whole outlet.
        &unsafe { mailbox.cast::<Self>() }.get().sink
    }

    unsafe fn accept(
        mailbox: Ref<Mailbox>,
        message: S::Message,
        delivery: Delivery,
        timeout: Option<&Duration>,
    ) -> Result<(), PostError<S::Message>> {
        let timeout = timeout.copied().unwrap_or_default();
        let posting = Posting { priority: delivery.priority(), end: delivery.end(), timeout };
        // SAFETY: the vtable was found through this mailbox.
        unsafe { Self::sink_of(mailbox) }.accept(message, posting)
    }
}

impl<S> Deref for Outlet<S> {
    type Target = S;

    fn deref(&self) -> &S {
        &self.sink
    }
}

impl<S: fmt::Debug> fmt::Debug for Outlet<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Outlet").field(&self.sink).finish()
    }
}
