//! Putting messages aside until the object is ready for them.

use super::context::Context;
use crate::active::intrusive::{Cursor, List, Ref, Stack};
use crate::active::mailbox::Mailbox;
use crate::active::message::{Delivery, End, Node, Slot};
use crate::active::observer;

impl<M: 'static> Context<'_, M> {
    /// Keeps a message, with the priority of the current one, until it is recalled.
    ///
    /// Deferred messages have their own slots, so they never lock out the message that would
    /// release them. A recalled message frees its slot when the object's next step begins.
    ///
    /// # Errors
    ///
    /// Returns the message if all those slots are in use.
    pub fn defer(&mut self, message: M) -> Result<(), DeferError<M>> {
        let node = self.fill_deferred(message, Delivery::new(Some(self.priority()), End::Back))?;
        self.deferred().push_back(node);
        Ok(())
    }

    /// Queues the oldest deferred message that matches, and returns whether there was one.
    pub fn recall_one(&mut self, end: End, mut matches: impl FnMut(&M) -> bool) -> bool {
        let node = self.extract(&mut Cursor::new(), true, |message, _| matches(message));
        node.map(|node| requeue(self.address().mailbox(), node, end)).is_some()
    }

    /// Queues all deferred messages that match, in the order of their deferral, and counts them.
    pub fn recall_all(&mut self, end: End, mut matches: impl FnMut(&M) -> bool) -> usize {
        let mailbox = self.address().mailbox();
        let to_front = ToFront { mailbox, nodes: Stack::new() };
        let mut cursor = Cursor::new();
        let mut recalled = 0;
        while let Some(node) = self.extract(&mut cursor, true, |message, _| matches(message)) {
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
            // SAFETY: the node has just come off the list.
            drop(unsafe { self.empty_deferred(node) });
            purged += 1;
        }
        purged
    }

    /// The deferred messages, oldest first.
    pub(super) fn deferred(&self) -> &List<Node> {
        // SAFETY: a context proves that this is the object's controller.
        &unsafe { self.address().mailbox().get().data_unchecked() }.deferred
    }

    /// Moves a message into a free slot of deferral, which the caller puts on the list.
    pub(super) fn fill_deferred(
        &mut self,
        message: M,
        delivery: Delivery,
    ) -> Result<Ref<Node>, DeferError<M>> {
        let mailbox = self.address().mailbox();
        observer::deferring(self.address(), &message, || !mailbox.lock().defer_slots.is_empty());
        let Some(node) = mailbox.lock().defer_slots.pop() else { return Err(DeferError(message)) };
        // SAFETY: the node is from this mailbox, and off its list.
        unsafe { Slot::fill(node, message) };
        node.set_delivery(delivery);
        Ok(node)
    }

    /// Moves a message out, and frees its slot.
    ///
    /// # Safety
    ///
    /// `node` has just been [extracted](Self::extract).
    pub(super) unsafe fn empty_deferred(&mut self, node: Ref<Node>) -> M {
        // SAFETY: the node is a filled slot for an `M`.
        let place = unsafe { Slot::<M>::message(node) };
        // SAFETY: it is on no list, and is empty from here on.
        let message = unsafe { place.read() };
        let mailbox = self.address().mailbox();
        // As a recall does. It tells a chart's offers that the node has left the list.
        node.set_owner(mailbox.id());
        mailbox.lock().defer_slots.push(node);
        message
    }

    /// Unlinks the next deferred message that matches.
    pub(super) fn extract(
        &mut self,
        cursor: &mut Cursor<Node>,
        is_recall: bool,
        mut matches: impl FnMut(&M, Delivery) -> bool,
    ) -> Option<Ref<Node>> {
        cursor.extract(self.deferred(), |node| {
            // SAFETY: the deferred nodes are slots for an `M`.
            let place = unsafe { Slot::<M>::message(node) };
            // SAFETY: they are filled, and only this context, now borrowed, could empty one.
            let message = unsafe { &*place };
            let is_match = matches(message, node.delivery());
            if is_match {
                observer::undeferring(self.address(), message, is_recall);
            }
            is_match
        })
    }
}

pub(super) fn requeue(mailbox: Ref<Mailbox>, node: Ref<Node>, end: End) {
    let mailbox = mailbox.lock();
    mailbox.recalled.set(mailbox.recalled.get() + 1);
    // SAFETY: only a step recalls, so the object has a controller.
    unsafe { mailbox.enqueue(node, Delivery::new(node.delivery().priority(), end)) };
}

/// Queues its nodes at the front, newest first. It does so when dropped, so that a filter which panics
/// loses no message.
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

/// The object has no free slot for a deferred message. Holds the message.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct DeferError<M>(M);

refusal!(DeferError, "the object has no free slot to defer the message");
