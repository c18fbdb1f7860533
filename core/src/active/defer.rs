//! Putting messages aside until the object is ready for them.

use super::address::Address;
use super::context::Context;
use super::list::{Cursor, Ref, Stack};
use super::mailbox::Mailbox;
use super::node::{Node, Slot};
use super::priority::{Delivery, End};
#[cfg(feature = "trace")]
use {super::observe::trace_fate, crate::trace::record::Fate};

impl<M: 'static> Context<'_, M> {
    /// Puts a message aside, with the priority of the current one, until it is recalled.
    ///
    /// Deferred messages have their own places, so they never shut out the message that would
    /// release them. A recalled message gives its place up when the object's next step begins.
    ///
    /// # Errors
    ///
    /// Gives the message back if all those places are taken.
    pub fn defer(&mut self, message: M) -> Result<(), DeferError<M>> {
        self.hold(message, End::Back)
    }

    /// Defers a message for a state. Its `end` marks it, so that the chart recalls no other.
    pub(super) fn defer_declared(&mut self, message: M) -> Result<(), DeferError<M>> {
        self.hold(message, End::Front)
    }

    /// Recalls to the front those that match of the messages that states have deferred.
    pub(super) fn recall_declared(&mut self, mut matches: impl FnMut(&M) -> bool) {
        self.recall(End::Front, |message, end| end == End::Front && matches(message));
    }

    fn hold(&mut self, message: M, end: End) -> Result<(), DeferError<M>> {
        #[cfg(feature = "trace")]
        if !self.address().mailbox().lock().spare.is_empty() {
            trace_fate(self.address(), Fate::Deferred, &message);
        }
        let mailbox = self.address().mailbox().lock();
        let Some(node) = mailbox.spare.pop() else { return Err(DeferError(message)) };
        // SAFETY: the node is from this mailbox, and off its list.
        unsafe { Address::fill(node, message) };
        node.set_delivery(Delivery { priority: Some(self.priority()), end });
        mailbox.held.push_back(node);
        Ok(())
    }

    /// Queues the oldest deferred message that matches, and says whether there was one.
    pub fn recall_one(&mut self, end: End, mut matches: impl FnMut(&M) -> bool) -> bool {
        let node = self.extract(&mut Cursor::new(), true, |message, _| matches(message));
        node.map(|node| requeue(self.address().mailbox(), node, end)).is_some()
    }

    /// Queues all deferred messages that match, in the order of their deferral, and counts them.
    pub fn recall_all(&mut self, end: End, mut matches: impl FnMut(&M) -> bool) -> usize {
        self.recall(end, |message, _| matches(message))
    }

    fn recall(&mut self, end: End, mut matches: impl FnMut(&M, End) -> bool) -> usize {
        let mailbox = self.address().mailbox();
        let to_front = ToFront { mailbox, nodes: Stack::new() };
        let mut cursor = Cursor::new();
        let mut recalled = 0;
        while let Some(node) = self.extract(&mut cursor, true, &mut matches) {
            match end {
                End::Back => requeue(mailbox, node, end),
                End::Front => to_front.nodes.push(node),
            }
            recalled += 1;
        }
        recalled
    }

    /// Drops all deferred messages that match, and counts them.
    pub fn purge(&mut self, mut matches: impl FnMut(&M) -> bool) -> usize {
        let mut cursor = Cursor::new();
        let mut purged = 0;
        while let Some(node) = self.extract(&mut cursor, false, |message, _| matches(message)) {
            // SAFETY: the node is a filled slot for an `M`.
            let place = unsafe { Slot::<M>::message(node) };
            // SAFETY: it is on no list, and is empty from here on.
            let message = unsafe { place.read() };
            self.address().mailbox().lock().spare.push(node);
            drop(message);
            purged += 1;
        }
        purged
    }

    fn extract(
        &mut self,
        cursor: &mut Cursor<Node>,
        #[allow(unused_variables, reason = "only the trace asks")] is_recall: bool,
        mut matches: impl FnMut(&M, End) -> bool,
    ) -> Option<Ref<Node>> {
        let mailbox = self.address().mailbox().get();
        // SAFETY: a context proves that this is the object's controller.
        let held = &unsafe { mailbox.state_unchecked() }.held;
        cursor.extract(held, |node| {
            // SAFETY: the held nodes are slots for an `M`.
            let place = unsafe { Slot::<M>::message(node) };
            // SAFETY: they are filled, and only this context, now borrowed, could empty one.
            let message = unsafe { &*place };
            let is_match = matches(message, node.delivery().end);
            #[cfg(feature = "trace")]
            if is_match {
                let fate = if is_recall { Fate::Recalled } else { Fate::Purged };
                trace_fate(self.address(), fate, message);
            }
            is_match
        })
    }
}

fn requeue(mailbox: Ref<Mailbox>, node: Ref<Node>, end: End) {
    let mailbox = mailbox.lock();
    mailbox.owed.set(mailbox.owed.get() + 1);
    mailbox.enqueue(node, Delivery { end, ..node.delivery() });
}

/// Queues its nodes at the front, newest first, when dropped. So a filter that panics loses none.
struct ToFront {
    mailbox: Ref<Mailbox>,
    nodes: Stack<Node>,
}

impl Drop for ToFront {
    fn drop(&mut self) {
        while let Some(node) = self.nodes.pop() {
            requeue(self.mailbox, node, End::Front);
        }
    }
}

/// The object has no place left for a deferred message. Holds the message.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct DeferError<M>(M);

refusal!(DeferError, "the object has no room to defer the message");
