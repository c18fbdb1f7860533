//! Posting.

use core::fmt;
use core::marker::PhantomData;
use core::sync::atomic::Ordering::Relaxed;

use super::controller::unlock_and_wake;
use super::list::Ref;
use super::mailbox::{Locked, Mailbox, Phase, count};
use super::node::{Node, Slot};
use super::priority::{Delivery, End, Priority};

/// A mailbox and its slots. The slots begin at the same offset whatever `N` is.
#[repr(C)]
pub(super) struct Inbox<M, const N: usize> {
    pub(super) mailbox: Mailbox,
    pub(super) slots: [Slot<M>; N],
}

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
    /// `mailbox` begins an `Inbox<M, N>`, all of which it may reach, and its capacity is set to `N`.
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
        self.deliver(message, Delivery { priority: None, end: End::Back })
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
        let mailbox = self.mailbox.lock();
        if mailbox.phase.get() == Phase::Running
            && let Some(node) = mailbox.free.pop()
        {
            // SAFETY: the node is from this mailbox, and off its list.
            unsafe { Self::fill(node, message) };
            mailbox.enqueue(node, delivery);
            unlock_and_wake(mailbox.hub);
            return Ok(());
        }
        self.deliver_rarely(message, delivery, mailbox)
    }

    /// Every case but that of a running receiver with a used slot to spare.
    #[cold]
    fn deliver_rarely(
        self,
        message: M,
        delivery: Delivery,
        mailbox: Locked,
    ) -> Result<(), PostError<M>> {
        let phase = mailbox.phase.get();
        if phase > Phase::Running {
            count(&mailbox.refusals);
            return Err(PostError::Stopped(message));
        }
        let Some(node) = mailbox.free.pop().or_else(|| self.untouched_slot(&mailbox)) else {
            count(&mailbox.refusals);
            return Err(PostError::Full(message));
        };
        // SAFETY: the node is from this mailbox, and on no list.
        unsafe { Self::fill(node, message) };
        if phase == Phase::Running {
            mailbox.enqueue(node, delivery);
            unlock_and_wake(mailbox.hub);
        } else {
            node.set_delivery(delivery);
            mailbox.held.push_back(node);
        }
        Ok(())
    }

    fn untouched_slot(self, mailbox: &Locked) -> Option<Ref<Node>> {
        let index = mailbox.touched.get();
        if index >= self.mailbox.capacity.load(Relaxed) {
            return None;
        }
        mailbox.touched.set(index + 1);
        let offset = core::mem::offset_of!(Inbox<M, 0>, slots);
        let first = self.mailbox.as_ptr().wrapping_byte_add(offset).cast::<Slot<M>>();
        // SAFETY: the mailbox begins an inbox with more than `index` slots, by `new`.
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
}

impl<M> PostError<M> {
    /// The message that was not posted.
    pub fn into_inner(self) -> M {
        match self {
            Self::Full(message) | Self::Stopped(message) => message,
        }
    }
}

refusal!(PostError {
    Full => "the receiver's mailbox is full",
    Stopped => "the receiver has stopped",
});
