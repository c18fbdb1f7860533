//! Reserving a slot before the message exists.

use core::mem::ManuallyDrop;

use super::raw::{Mailbox, MailboxGuard};
use super::state::ObjectState;
use crate::active::intrusive::Ref;
use crate::active::message::{Node, PostError};
use crate::wait::{Attempt, Blocker, WaitError};

/// Why a wait for space has ended with nothing posted.
pub(super) fn refusal(waited: Result<(), WaitError>) -> PostError<()> {
    match waited {
        Ok(()) => PostError::Stopped(()),
        Err(WaitError::TimedOut(())) => PostError::Full(()),
        Err(WaitError::CannotWait(())) => PostError::CannotWait(()),
    }
}

/// An empty slot that is on no list. Dropping it returns the slot.
pub(crate) struct Reservation {
    mailbox: Ref<Mailbox>,
    node: Ref<Node>,
}

impl Reservation {
    /// Returns `None` if the receiver has stopped, or will before it has space.
    pub(crate) fn attempt(mailbox: Ref<Mailbox>) -> Attempt<Option<Self>> {
        let guard = mailbox.lock();
        match guard.take_slot() {
            Some(node) => Ok(Some(Self { mailbox, node })),
            None => guard.room().map(|()| None),
        }
    }

    pub(super) fn is_of(&self, mailbox: Ref<Mailbox>) -> bool {
        self.mailbox == mailbox
    }

    /// The slot, with its owner set.
    pub(crate) fn into_node(self) -> Ref<Node> {
        self.node.set_owner(self.mailbox.id());
        ManuallyDrop::new(self).node
    }

    /// # Safety
    ///
    /// The node came from [`into_node`](Self::into_node), and is on no list.
    pub(crate) unsafe fn from_node(node: Ref<Node>) -> Self {
        // SAFETY: its owner was set then.
        Self { mailbox: Ref::from_id(unsafe { node.owner() }), node }
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.mailbox.lock().release(self.node, false);
        // A drain takes the slot for a message, and must look again.
        let mut guard = self.mailbox.lock();
        if guard.state.get() == ObjectState::Draining {
            guard.queue_mut().drain.delay = 0;
            guard.unlock_and_wake();
        }
    }
}

impl MailboxGuard {
    /// Whether a wait for space is over: there is some, or there never will be.
    pub(crate) fn room(&self) -> Attempt<()> {
        let is_stopping = self.queue().is_some_and(|queue| !queue.is_open());
        if self.is_full() && !is_stopping { Err(self.blocker()) } else { Ok(()) }
    }

    /// For whoever waits until this receiver has done something.
    pub(crate) fn blocker(&self) -> Blocker {
        let controller = self.queue().map_or(0, |queue| queue.address());
        Blocker { controller, ..Blocker::new(self.mailbox().key()) }
    }
}
