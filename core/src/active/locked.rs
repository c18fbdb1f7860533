//! A mailbox under the lock of its controller.

use core::mem::ManuallyDrop;
use core::ops::Deref;
use core::ptr;
use core::sync::atomic::Ordering::Relaxed;

use super::PostError;
use super::controller::{Controller, Hub, HubGuard};
use super::list::Ref;
use super::mailbox::{Mailbox, NOWHERE, Phase, State};
use super::node::Node;
use super::observe::{self, Label};
use super::priority::{Delivery, Priority};
use super::stop::report_stop;
use crate::port::has_one_lock;

/// Proves that its holder has that lock, under which the mailbox keeps its controller.
///
/// It is two words, so that it is passed and returned in registers.
pub(super) struct Locked {
    mailbox: Ref<Mailbox>,
    token: usize,
}

impl Ref<Mailbox> {
    #[inline]
    pub(super) fn lock(self) -> Locked {
        if has_one_lock() {
            return Locked { mailbox: self, token: NOWHERE.lock().into_token() };
        }
        loop {
            let seen = self.controller();
            let hub = seen.lock();
            // The object may have moved while we waited.
            if ptr::eq(self.placement(Relaxed).unwrap_or(&NOWHERE), seen) {
                return Locked { mailbox: self, token: hub.into_token() };
            }
        }
    }
}

impl Drop for Locked {
    #[inline]
    fn drop(&mut self) {
        let controller = if has_one_lock() { &NOWHERE } else { self.controller() };
        // SAFETY: the token is of that lock, or all are one.
        drop(unsafe { controller.hub.resume(self.token) });
    }
}

impl Deref for Locked {
    type Target = State;

    #[inline]
    fn deref(&self) -> &State {
        // SAFETY: the lock is held.
        unsafe { self.mailbox.state_unchecked() }
    }
}

impl Locked {
    /// # Safety
    ///
    /// `hub` is of the mailbox's controller.
    #[inline]
    pub(super) unsafe fn new(mailbox: Ref<Mailbox>, hub: HubGuard) -> Self {
        Self { mailbox, token: hub.into_token() }
    }

    #[inline]
    fn controller(&self) -> &'static Controller {
        self.mailbox.placement(Relaxed).unwrap_or(&NOWHERE)
    }

    /// That of its controller, or else the one that stands in for it.
    #[inline]
    pub(super) fn hub_mut(&mut self) -> &mut Hub {
        // SAFETY: the lock is held, and by nothing else: no caller locks two mailboxes.
        unsafe { &mut *self.controller().hub.as_ptr() }
    }

    /// That of its controller, if it has one.
    #[inline]
    pub(super) fn hub(&self) -> Option<&Hub> {
        // SAFETY: as for `hub_mut`.
        self.mailbox.placement(Relaxed).map(|controller| unsafe { &*controller.hub.as_ptr() })
    }

    fn into_hub(self) -> HubGuard {
        let this = ManuallyDrop::new(self);
        // SAFETY: the token is of that lock, or all are one.
        unsafe { this.controller().hub.resume(this.token) }
    }

    /// Lets the lock go, and then wakes the controller if it sleeps.
    #[inline]
    pub(super) fn unlock_and_wake(self) {
        let sleeper = self.hub().and_then(|hub| hub.sleeper);
        drop(self);
        sleeper.inspect(|port| port.wake());
    }

    /// An empty slot, taken off its list.
    #[inline]
    pub(super) fn take_slot(&self) -> Result<Ref<Node>, PostError<()>> {
        if self.phase.get() > Phase::Running {
            return Err(PostError::Stopped(()));
        }
        // SAFETY: the lock is held.
        let node = self.free.pop().or_else(|| unsafe { take_new_slot(self.mailbox) });
        node.inspect(|_| observe::slot_taken(self)).ok_or(PostError::Full(()))
    }

    /// Queues a filled slot, or holds it if the object has yet to run, and lets the lock go.
    #[inline]
    pub(super) fn commit(self, node: Ref<Node>, delivery: Delivery, label: Label) {
        let mut sleeper = None;
        if self.phase.get() == Phase::Running {
            // SAFETY: an object that runs has a controller.
            sleeper = unsafe { self.enqueue(node, delivery).unwrap_unchecked() }.sleeper;
        } else {
            node.set_delivery(delivery);
            self.held.push_back(node);
        }
        observe::posted(self, label, delivery);
        sleeper.inspect(|port| port.wake());
    }

    /// Links a filled slot into the ready lists of its controller, which it has, and gives their hub.
    #[inline]
    pub(super) fn enqueue(&self, node: Ref<Node>, delivery: Delivery) -> Option<&Hub> {
        let priority = delivery.priority.unwrap_or(self.priority());
        node.set_mailbox(self.mailbox);
        self.hub().inspect(|hub| hub.ready.push(node, priority, delivery.end))
    }

    /// Takes back an emptied slot, and lets the lock go. Deferral is repaid first.
    #[inline]
    pub(super) fn release(self, node: Ref<Node>, can_defer: bool) {
        if can_defer && self.owed.get() > 0 {
            self.owed.set(self.owed.get() - 1);
            self.spare.push(node);
        } else {
            self.free.push(node);
            #[cfg(feature = "stats")]
            self.tally.queued.set(self.tally.queued.get() - 1);
            self.unlock_and_make_room();
        }
    }

    /// Lets the lock go, and wakes the first who waits for room.
    #[inline]
    pub(super) fn unlock_and_make_room(self) {
        if let Some(waker) = self.waiters.pop() {
            drop(self);
            waker.wake();
        }
    }

    /// Whether a post would be refused now, and could succeed later.
    pub(super) fn is_full(&self) -> bool {
        let capacity = self.mailbox.slots().len();
        let has_room = !self.free.is_empty() || usize::from(self.touched.get()) < capacity;
        !has_room && self.phase.get() <= Phase::Running
    }

    #[cfg(feature = "trace")]
    pub(super) fn is_running(&self) -> bool {
        self.phase.get() == Phase::Running
    }

    pub(super) fn object(&self) -> Ref<Mailbox> {
        self.mailbox
    }

    /// The object's own priority.
    #[inline]
    pub(super) fn priority(&self) -> Priority {
        self.priority.get()
    }

    pub(super) fn end_subscriptions(&self) {
        self.mailbox.epoch.store(self.mailbox.epoch().wrapping_add(1), Relaxed);
    }

    /// Declares that nothing is left of the object.
    pub(super) fn finish(&self) {
        self.end_subscriptions();
        self.phase.set(Phase::Stopped);
    }

    /// Moves from one phase to another, if the object is in the first.
    pub(super) fn advance(&self, from: Phase, to: Phase) -> bool {
        let there = self.phase.get() == from;
        if there {
            self.phase.set(to);
        }
        there
    }

    /// Tells a running object to stop.
    pub(super) fn request_stop(self) {
        if self.advance(Phase::Running, Phase::Stopping) {
            report_stop(self.into_hub());
        }
    }
}

/// # Safety
///
/// The caller holds the mailbox's lock.
#[cold]
unsafe fn take_new_slot(mailbox: Ref<Mailbox>) -> Option<Ref<Node>> {
    // SAFETY: that is the caller's promise.
    let touched = &unsafe { mailbox.state_unchecked() }.touched;
    let (index, slots) = (touched.get(), mailbox.slots());
    if usize::from(index) >= slots.len() {
        return None;
    }
    touched.set(index + 1);
    let offset = usize::from(index) * mailbox.class().slot_bytes;
    // SAFETY: the receiver has more than `index` slots there, each beginning with its node.
    Some(unsafe { Ref::from_raw(slots.cast::<Node>().wrapping_byte_add(offset)) })
}
