//! An address that leads out of Capsa.

use core::fmt;
use core::mem::ManuallyDrop;
use core::ops::Deref;

use super::address::Address;
use super::list::Ref;
use super::mailbox::{Class, Mailbox};

/// Whatever takes the messages of an [`Outlet`].
pub trait Sink: Sync + 'static {
    /// What it takes.
    type Message: Send + 'static;

    /// Takes a message, or gives it back if there is no room. It must not block.
    ///
    /// # Interrupts
    ///
    /// It runs in the sender, which may be an interrupt.
    fn accept(&self, message: Self::Message) -> Result<(), Self::Message>;
}

/// Gives an [`Address`] to something that is no active object: a kernel's queue, or a test's probe.
///
/// A post hands the message to the [`Sink`] at once, and its priority is lost. Not even
/// [`post_timeout`](Address::post_timeout) waits for room. It dereferences to the sink.
#[repr(C)]
pub struct Outlet<S> {
    mailbox: Mailbox,
    sink: S,
}

// SAFETY: the mailbox is reached only under its lock, and never holds a message.
unsafe impl<S: Sync> Sync for Outlet<S> {}
// SAFETY: an outlet that can still move never had an address, so its mailbox is empty.
unsafe impl<S: Send> Send for Outlet<S> {}

impl<S: Sink> Outlet<S> {
    const CLASS: Class = Class {
        capacity: 0,
        forward: Some(Self::forward),
        // An outlet is on no controller.
        dispatch: |_, _, _| {},
        discard: |_, _| {},
        enter: |_| {},
        leave: |_| {},
        #[cfg(feature = "names")]
        name: core::any::type_name::<S>,
        #[cfg(feature = "names")]
        signal: |_| core::any::type_name::<S::Message>(),
    };

    /// An outlet to `sink`.
    pub const fn new(sink: S) -> Self {
        Self { mailbox: Mailbox::new(), sink }
    }

    /// Where to post to the sink. It can also subscribe to topics.
    pub fn address(&'static self) -> Address<S::Message> {
        // SAFETY: the outlet begins with its mailbox.
        let mailbox = unsafe { Ref::new(self).cast::<Mailbox>() };
        // SAFETY: the class is this type's, and has no slots.
        unsafe { Address::bind(mailbox, &Self::CLASS) }
    }

    unsafe fn forward(mailbox: Ref<Mailbox>, message: *mut ()) -> bool {
        let place = message.cast::<ManuallyDrop<S::Message>>();
        // SAFETY: `address` made the mailbox from the whole outlet.
        let outlet = unsafe { mailbox.cast::<Self>() };
        // SAFETY: the caller lends a message of this type, and gives it up.
        let message = ManuallyDrop::into_inner(unsafe { place.read() });
        // SAFETY: the place is still the caller's, and empty.
        outlet
            .sink
            .accept(message)
            .map_err(|back| unsafe { place.write(ManuallyDrop::new(back)) })
            .is_ok()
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
