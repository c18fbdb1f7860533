//! Posting.

use core::fmt;
use core::marker::PhantomData;

use super::list::Ref;
use super::mailbox::{Class, Locked, Mailbox, Phase};
use super::node::{Node, Slot};
use super::observe::{self, Label};
use super::outlet::Posting;
use super::priority::{Delivery, End, Priority};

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

    /// Queues `message` at a priority of its own, and at either end of that level.
    ///
    /// # Errors
    ///
    /// As for [`post`](Self::post).
    #[inline]
    pub fn post_with(self, message: M, priority: Priority, end: End) -> Result<(), PostError<M>> {
        self.deliver(message, Delivery { priority: Some(priority), end })
    }

    #[inline]
    fn deliver(self, message: M, delivery: Delivery) -> Result<(), PostError<M>> {
        let label = Label::of(self, &message);
        self.deliver_under(self.mailbox.lock(), message, delivery, label)
    }

    /// Posts, and lets the lock go. `mailbox` is this address's.
    #[inline]
    pub(super) fn deliver_under(
        self,
        mailbox: Locked,
        message: M,
        delivery: Delivery,
        label: Label,
    ) -> Result<(), PostError<M>> {
        if mailbox.phase.get() == Phase::Running
            && let Some(node) = mailbox.free.pop()
        {
            #[cfg(feature = "stats")]
            mailbox.tally.note_slot_taken();
            // SAFETY: the node is from this mailbox, and off its list.
            unsafe { Self::fill(node, message) };
            mailbox.enqueue(node, delivery);
            observe::posted(mailbox, label, delivery);
            return Ok(());
        }
        self.deliver_rarely(mailbox, message, delivery, label)
    }

    /// Every case but that of a running receiver with a used slot to spare.
    #[cold]
    fn deliver_rarely(
        self,
        mailbox: Locked,
        message: M,
        delivery: Delivery,
        label: Label,
    ) -> Result<(), PostError<M>> {
        if let Some(sink) = self.sink() {
            drop(mailbox);
            return sink.accept(message, Posting::new().with_delivery(delivery));
        }
        match self.take_slot(&mailbox) {
            Ok(node) => {
                // SAFETY: the slot is from this mailbox, which takes messages.
                unsafe { Self::commit(mailbox, node, message, delivery, label) };
                Ok(())
            }
            Err(error) => {
                observe::refused(mailbox);
                Err(error.map(|()| message))
            }
        }
    }

    #[inline]
    pub(super) fn take_slot(self, mailbox: &Locked) -> Result<Ref<Node>, PostError<()>> {
        if mailbox.phase.get() > Phase::Running {
            return Err(PostError::Stopped(()));
        }
        let node = mailbox.free.pop().or_else(|| self.untouched_slot(mailbox));
        #[cfg(feature = "stats")]
        node.inspect(|_| mailbox.tally.note_slot_taken());
        node.ok_or(PostError::Full(()))
    }

    /// Fills a slot, queues it, and lets the lock go.
    ///
    /// # Safety
    ///
    /// `node` is from [`take_slot`](Self::take_slot) of this mailbox, which has not been told to stop.
    #[inline]
    pub(super) unsafe fn commit(
        mailbox: Locked,
        node: Ref<Node>,
        message: M,
        delivery: Delivery,
        label: Label,
    ) {
        // SAFETY: the node is from this mailbox, and on no list.
        unsafe { Self::fill(node, message) };
        if mailbox.phase.get() == Phase::Running {
            mailbox.enqueue(node, delivery);
        } else {
            node.set_delivery(delivery);
            mailbox.held.push_back(node);
        }
        observe::posted(mailbox, label, delivery);
    }

    /// What the receiver calls a message.
    #[cfg(any(feature = "hooks", feature = "log", feature = "defmt"))]
    pub(super) fn signal(self, message: &M) -> &'static str {
        // SAFETY: the class is this receiver's, whose messages are `M`s.
        unsafe { (self.mailbox.class().signal)(core::ptr::from_ref(message).cast()) }
    }

    #[cold]
    fn untouched_slot(self, mailbox: &Locked) -> Option<Ref<Node>> {
        let index = mailbox.touched.get();
        let slots = self.mailbox.slots();
        if usize::from(index) >= slots.len() {
            return None;
        }
        mailbox.touched.set(index + 1);
        let first = slots.cast::<Slot<M>>();
        // SAFETY: the receiver has more than `index` slots for an `M` there.
        Some(Slot::node(unsafe { Ref::from_raw(first.wrapping_add(index.into())) }))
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
