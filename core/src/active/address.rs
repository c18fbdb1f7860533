//! Posting.

use core::fmt;
use core::hash::{Hash, Hasher};
use core::marker::PhantomData;

use super::list::Ref;
use super::mailbox::{Class, Mailbox};
use super::node::{Node, Slot};
use super::observe::{self, Label};
use super::outlet::Posting;
use super::priority::{Delivery, End};

/// Where to post messages of type `M`. It is one pointer wide.
///
/// It hides the receiver's type, its capacity and its controller. Posting never blocks, and works
/// from handlers, threads, tasks and interrupts, before the receiver starts and after.
pub struct Address<M> {
    mailbox: Ref<Mailbox>,
    /// Invariant, since messages go in and come back out.
    message: PhantomData<fn(M) -> M>,
}

// SAFETY: the mailbox is reached only under its lock, and all that crosses threads is an `M`.
unsafe impl<M: Send> Send for Address<M> {}
// SAFETY: it is `Copy`, so sharing it is sending it.
unsafe impl<M: Send> Sync for Address<M> {}

impl<M: 'static> Address<M> {
    /// # Safety
    ///
    /// `mailbox` begins a receiver of `M`s, all of which it may reach, and `class` is that
    /// receiver's.
    #[inline]
    pub(super) unsafe fn bind(mailbox: Ref<Mailbox>, class: &'static Class) -> Self {
        // SAFETY: that is the caller's promise.
        unsafe { mailbox.set_class(class) };
        Self { mailbox, message: PhantomData }
    }

    /// # Safety
    ///
    /// `mailbox` is that of an `Address<M>`.
    #[inline]
    pub(super) unsafe fn new(mailbox: Ref<Mailbox>) -> Self {
        Self { mailbox, message: PhantomData }
    }

    #[inline]
    pub(super) fn mailbox(self) -> Ref<Mailbox> {
        self.mailbox
    }

    /// Queues `message` at the receiver's priority, behind others of that priority.
    ///
    /// The message is copied under the lock, so put a large payload in a [`Pool`](crate::Pool).
    ///
    /// # Errors
    ///
    /// Gives the message back if the receiver is full or stopped. The receiver counts the refusal.
    #[inline]
    pub fn post(self, message: M) -> Result<(), PostError<M>> {
        self.deliver(message, Delivery::PLAIN)
    }

    /// Queues `message` at the receiver's priority, ahead of others of that priority.
    ///
    /// # Errors
    ///
    /// As for [`post`](Self::post).
    #[inline]
    pub fn post_front(self, message: M) -> Result<(), PostError<M>> {
        self.deliver(message, Delivery { priority: None, end: End::Front })
    }

    #[inline]
    pub(super) fn deliver(self, message: M, delivery: Delivery) -> Result<(), PostError<M>> {
        let label = Label::of(self, &message);
        match self.deliver_if(message, (delivery, label), || Some(()), |(), message| message) {
            Err(PostError::Unknown(message)) => self.pass_on(message, delivery),
            result => result,
        }
    }

    /// Gives a message to the sink, if this is the address of an outlet.
    #[cold]
    pub(super) fn pass_on(self, message: M, delivery: Delivery) -> Result<(), PostError<M>> {
        match self.sink() {
            Some(sink) => sink.accept(message, Posting::new().with_delivery(delivery)),
            None => Err(PostError::Unknown(message)),
        }
    }

    /// Posts what `make` makes of `source`, if `admit` lets it and this is no outlet. Else it gives
    /// [`PostError::Unknown`].
    ///
    /// Both run under the receiver's lock, so they must be short, and none of the user's code. That
    /// is what makes the test and the post one act. `admit` gives what `make` needs.
    #[inline(always)]
    pub(super) fn deliver_if<S, H>(
        self,
        source: S,
        (delivery, label): (Delivery, Label),
        admit: impl FnOnce() -> Option<H>,
        make: impl FnOnce(H, S) -> M,
    ) -> Result<(), PostError<S>> {
        let mailbox = self.mailbox.lock();
        let Some(header) = admit() else { return Err(PostError::Unknown(source)) };
        match mailbox.take_slot() {
            Ok(node) => {
                // SAFETY: the node is from this mailbox, and off its list.
                unsafe { Self::fill(node, make(header, source)) };
                mailbox.commit(node, delivery, label);
                Ok(())
            }
            Err(_) if self.mailbox.class().sink.is_some() => Err(PostError::Unknown(source)),
            Err(error) => {
                observe::refused(mailbox, label, error);
                Err(error.map(|()| source))
            }
        }
    }

    /// What the receiver calls a message.
    #[cfg(feature = "names")]
    #[allow(dead_code, reason = "`names` alone has no use for it")]
    pub(super) fn signal(self, message: &M) -> &'static str {
        // SAFETY: the class is this receiver's, whose messages are `M`s.
        unsafe { (self.mailbox.class().signal)(core::ptr::from_ref(message).cast()) }
    }

    /// # Safety
    ///
    /// `node` is an empty slot for an `M`, and the caller has taken it off its list.
    #[inline]
    pub(super) unsafe fn fill(node: Ref<Node>, message: M) {
        // SAFETY: the slot is for an `M`.
        let place = unsafe { Slot::<M>::message(node) };
        // SAFETY: nobody else can reach a slot that is on no list.
        unsafe { place.write(message) }
    }
}

impl<M> Clone for Address<M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M> Copy for Address<M> {}

impl<M> PartialEq for Address<M> {
    fn eq(&self, other: &Self) -> bool {
        self.mailbox == other.mailbox
    }
}

impl<M> Eq for Address<M> {}

impl<M> Hash for Address<M> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.mailbox.as_ptr().hash(state);
    }
}

impl<M> fmt::Debug for Address<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Address").field(&self.mailbox.as_ptr()).finish()
    }
}

/// Why a post was refused. Holds the message.
#[derive(Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum PostError<M> {
    /// The receiver's mailbox has no room.
    Full(M),
    /// The receiver has stopped, or has been told to.
    Stopped(M),
    /// The mailbox has no room, and the caller cannot [wait](Address::post_timeout): it is an
    /// interrupt, the scheduler is not running, or the platform has no way to.
    CannotWait(M),
    /// The receiver is an [outlet](super::Outlet) that has no use for such a message.
    Unknown(M),
}

impl<M> PostError<M> {
    /// The same reason, with another message.
    pub fn map<N>(self, map: impl FnOnce(M) -> N) -> PostError<N> {
        match self {
            Self::Full(message) => PostError::Full(map(message)),
            Self::Stopped(message) => PostError::Stopped(map(message)),
            Self::CannotWait(message) => PostError::CannotWait(map(message)),
            Self::Unknown(message) => PostError::Unknown(map(message)),
        }
    }
}

refusal!(PostError {
    Full => "the receiver's mailbox is full",
    Stopped => "the receiver has stopped",
    CannotWait => "the receiver's mailbox is full, and the caller cannot wait",
    Unknown => "the receiver does not know the message",
});
