//! Moving a mailbox's slots from the free ones to a ready list, and back.

use core::sync::atomic::Ordering::Relaxed;

use super::batch::{Batch, HAS_BATCHES};
use super::raw::{DispatchNext, Mailbox, MailboxGuard};
use super::run_queue::RunQueue;
use super::state::ObjectState;
use crate::active::intrusive::Ref;
use crate::active::message::{Delivery, Node, PostError, Priority};
use crate::active::observer::{self, Label, LockedSubject};
use crate::port::has_one_lock;
use crate::wait;

impl Ref<Mailbox> {
    /// Links a node into the ready lists of the object's controller, and gives that run queue.
    ///
    /// # Safety
    ///
    /// The object has a controller, whose lock is held for as long as the result is used.
    #[inline(always)]
    unsafe fn link(self, node: Ref<Node>, delivery: Delivery) -> &'static RunQueue {
        // SAFETY: that is the caller's promise.
        let lock = unsafe { self.assignment(Relaxed).unwrap_unchecked() };
        // SAFETY: as above.
        let queue = unsafe { &*lock.get().as_ptr() };
        // SAFETY: as above.
        let data = unsafe { self.data_unchecked() };
        let priority = delivery.priority().unwrap_or(data.priority.get());
        queue.ready.push(node, priority, delivery.end());
        node.set_owner(self.id());
        queue
    }
}

impl MailboxGuard {
    /// Takes an empty slot off its list, unless the mailbox is full or closed.
    #[inline(always)]
    pub(super) fn take_slot(&self) -> Option<Ref<Node>> {
        if self.refuses_posts() {
            return None;
        }
        let node = self.free.pop().or_else(|| {
            let (index, slots) = (self.high_water.get(), self.mailbox().slots());
            (usize::from(index) < slots.len()).then(|| {
                self.high_water.set(index + 1);
                let offset = usize::from(index) * self.mailbox().vtable().slot_bytes;
                // SAFETY: the receiver has more than `index` slots there, each beginning with its node.
                unsafe { Ref::from_raw(slots.cast::<Node>().wrapping_byte_add(offset)) }
            })
        });
        node.inspect(|_| observer::slot_taken(&self.counters))
    }

    /// Queues a slot, or keeps it back if the object has yet to run.
    #[inline(always)]
    pub(super) fn queue_or_keep(&self, node: Ref<Node>, delivery: Delivery) {
        if self.state.get() >= ObjectState::Running {
            // SAFETY: an object that runs has a controller.
            unsafe { self.enqueue(node, delivery) };
        } else {
            node.set_delivery(delivery);
            self.deferred.push_back(node);
        }
    }

    /// Takes a slot and queues it, unless the mailbox is full or closed. The caller must fill it, and
    /// then [`commit`](Self::commit).
    #[inline(never)]
    pub(super) fn queue_slot(&self, delivery: Delivery) -> Option<Ref<Node>> {
        self.take_slot().inspect(|node| self.queue_or_keep(*node, delivery))
    }

    /// Ends a post: reports it, unlocks, and wakes the controller.
    #[inline(never)]
    pub(super) fn commit(self, label: Label, delivery: Delivery) {
        let waker = self.waker();
        observer::posted(self, label, delivery);
        waker.inspect(|port| port.wake());
    }

    /// Takes a slot and queues it, in the usual case where the object runs and a slot has come back.
    /// The caller must fill it before unlocking. It also gives the run queue.
    #[inline(always)]
    pub(super) fn queue_used_slot(&self, delivery: Delivery) -> Option<(Ref<Node>, &RunQueue)> {
        let priority = delivery.priority().unwrap_or(self.priority.get());
        if HAS_BATCHES && self.queue()?.batch.is_overtaken_by(priority, delivery.end()) {
            return None;
        }
        let node = (self.state.get() == ObjectState::Running).then(|| self.free.pop())??;
        observer::slot_taken(&self.counters);
        // SAFETY: an object that runs has a controller.
        Some((node, unsafe { self.mailbox().link(node, delivery) }))
    }

    /// Counts a post that has found no slot, unlocks, and says why there was none.
    pub(super) fn refuse(self, label: Label) -> PostError<()> {
        let error = if self.refuses_posts() { PostError::Stopped(()) } else { PostError::Full(()) };
        observer::refused(self, label, error);
        error
    }

    /// Links a node into the ready lists of the object's controller. Only a post inlines that work.
    ///
    /// # Safety
    ///
    /// The object has a controller.
    #[inline(always)]
    pub(crate) unsafe fn enqueue(&self, node: Ref<Node>, delivery: Delivery) {
        #[inline(never)]
        unsafe fn link(mailbox: Ref<Mailbox>, node: Ref<Node>, delivery: Delivery) {
            // SAFETY: the guard proves the lock, and the rest is the caller's promise.
            unsafe { mailbox.link(node, delivery) };
        }
        // SAFETY: as above.
        unsafe { link(self.mailbox(), node, delivery) }
    }

    /// A batch of the messages behind `node`, which has just come off the ready list of that priority. There
    /// is none unless it is worth it.
    #[inline(always)]
    pub(crate) fn batch_after(
        &self,
        node: Ref<Node>,
        priority: Priority,
    ) -> Option<(Batch, DispatchNext)> {
        let queue = self.queue().filter(|_| HAS_BATCHES && !has_one_lock())?;
        let (first, last) = queue.ready.ends(priority)?;
        if first == last || !first.is_owned_by(self.id()) {
            return None;
        }
        let (vtable, slots) = (self.mailbox().vtable(), self.mailbox().slots());
        // Each of these needs more than a freed slot after every message.
        let is_timer =
            node.as_ptr().addr().wrapping_sub(slots.addr()) / vtable.slot_bytes >= slots.len();
        let is_watched = queue.has_pending.get() || wait::has_waiters(self.mailbox().key());
        if is_timer || is_watched || self.recalled.get() > 0 {
            return None;
        }
        // SAFETY: only a holder of the lock touches the free slots.
        let free = &unsafe { self.mailbox().get().data_unchecked() }.free;
        let dispatch_next = (*vtable.dispatch_next.first()?)?;
        Some((Batch::new((first, last), free), dispatch_next))
    }

    /// Takes back an emptied slot, and unlocks. Slots that recalls took from deferral go back first.
    #[inline]
    pub(crate) fn release(self, node: Ref<Node>, can_defer: bool) {
        if can_defer && self.recalled.get() > 0 {
            self.recalled.set(self.recalled.get() - 1);
            self.defer_slots.push(node);
        } else {
            self.free.push(node);
            observer::slot_freed(&self.counters);
            let key = self.mailbox().key();
            drop(self);
            wait::wake(key);
        }
    }

    /// Whether a post would be refused now, and could succeed later.
    pub(crate) fn is_full(&self) -> bool {
        let are_all_used = || usize::from(self.high_water.get()) >= self.mailbox().slots().len();
        self.free.is_empty() && are_all_used() && !self.refuses_posts()
    }

    /// Unlocks, and counts the slots that are queued or reserved.
    ///
    /// # Safety
    ///
    /// The mailbox is closed, and stays so until this returns.
    pub(crate) unsafe fn count_queued(self) -> u16 {
        let taken = self.high_water.get().saturating_add(self.recalled.get());
        let free = self.free.items();
        drop(self);
        // Nothing takes a slot from a closed mailbox, so these can be counted without the lock.
        taken.saturating_sub(free.count() as u16)
    }
}
