//! An address that leads out of Capsa.

use core::fmt;
use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::ops::Deref;

use super::address::{Address, PostError};
use super::list::Ref;
use super::mailbox::{Class, Mailbox};
use super::priority::{Delivery, End, Priority};
use crate::Duration;

/// Whatever takes the messages of an [`Outlet`].
pub trait Sink: Sync + 'static {
    /// What it takes.
    type Message: 'static;

    /// Takes a message, and blocks for no longer than `posting` allows.
    ///
    /// # Errors
    ///
    /// Gives the message back, with the reason.
    ///
    /// # Interrupts
    ///
    /// It runs in the sender, which may be an interrupt.
    fn accept(
        &self,
        message: Self::Message,
        posting: Posting,
    ) -> Result<(), PostError<Self::Message>>;

    /// Whether it would find no room now.
    fn is_full(&self) -> bool;
}

/// All that a sender can ask for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Posting {
    /// With none, it is the receiver's.
    pub priority: Option<Priority>,
    /// Which end of that level the message joins.
    pub end: End,
    /// How long to wait for room.
    pub timeout: Duration,
}

impl Posting {
    /// What [`Address::post`] asks for.
    pub const fn new() -> Self {
        Self { priority: None, end: End::Back, timeout: Duration::ZERO }
    }

    /// The same, at that end of the level.
    pub const fn with_end(self, end: End) -> Self {
        Self { end, ..self }
    }

    /// The same, with a timeout.
    pub const fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    pub(super) fn with_delivery(self, Delivery { priority, end }: Delivery) -> Self {
        Self { priority, end, ..self }
    }

    pub(super) fn delivery(self) -> Delivery {
        Delivery { priority: self.priority, end: self.end }
    }
}

impl From<Priority> for Posting {
    fn from(priority: Priority) -> Self {
        Self { priority: Some(priority), ..Self::new() }
    }
}

impl Default for Posting {
    fn default() -> Self {
        Self::new()
    }
}

impl<M: 'static> Address<M> {
    /// The sink, if this is the address of an outlet.
    pub(super) fn sink(self) -> Option<&'static dyn Sink<Message = M>> {
        let (give, mut sink) = (self.mailbox().class().sink?, MaybeUninit::uninit());
        // SAFETY: the class is this receiver's, whose messages are `M`s.
        unsafe { give(self.mailbox(), (&raw mut sink).cast()) };
        // SAFETY: that call has written it.
        Some(unsafe { sink.assume_init() })
    }
}

/// Gives an [`Address`] to something that is no active object: a kernel's queue, or a test's probe.
///
/// A post hands the message to the [`Sink`] at once. It dereferences to the sink.
#[repr(C)]
pub struct Outlet<S> {
    mailbox: Mailbox,
    sink: S,
    /// Invariant, since all its addresses must agree on the class that they store.
    class: PhantomData<fn(S) -> S>,
}

// SAFETY: the mailbox is reached only under its lock, and never holds a message.
unsafe impl<S: Sync> Sync for Outlet<S> {}
// SAFETY: an outlet that can still move never had an address, so its mailbox is empty.
unsafe impl<S: Send> Send for Outlet<S> {}

impl<S: Sink> Outlet<S> {
    const CLASS: Class = Class {
        slots: |_| &[],
        slot_bytes: 0,
        sink: Some(Self::give_sink),
        // An outlet is on no controller.
        dispatch: |_, _, _| {},
        discard: |_, _| {},
        reach: |_, _, _| {},
        #[cfg(feature = "names")]
        name: core::any::type_name::<S>,
        #[cfg(feature = "trace")]
        chart: None,
        #[cfg(feature = "names")]
        signal: |_| core::any::type_name::<S::Message>(),
    };

    /// An outlet to `sink`.
    pub const fn new(sink: S) -> Self {
        Self { mailbox: Mailbox::new(), sink, class: PhantomData }
    }

    /// Where to post to the sink. It can also subscribe to topics.
    pub fn address(&'static self) -> Address<S::Message> {
        // SAFETY: the outlet begins with its mailbox.
        let mailbox = unsafe { Ref::new(self).cast::<Mailbox>() };
        // SAFETY: the class is this type's, and has no slots.
        unsafe { Address::bind(mailbox, &Self::CLASS) }
    }

    unsafe fn give_sink(mailbox: Ref<Mailbox>, place: *mut ()) {
        // SAFETY: `address` made the mailbox from the whole outlet.
        let outlet = unsafe { mailbox.cast::<Self>() }.get();
        // SAFETY: the place is for such a reference.
        unsafe { place.cast::<&dyn Sink<Message = S::Message>>().write(&outlet.sink) }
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
