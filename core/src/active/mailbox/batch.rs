//! A run of messages for one object, which its controller takes without the lock that senders need.
//!
//! On threads, the two ends of a stream would otherwise take turns at that lock. The ready list is out of date
//! meanwhile, since it still leads to the slots that the batch has emptied. So whoever takes the run queue's
//! lock first ends the batch, which mends the list and frees those slots. The only exception is a post that has
//! a free slot and goes behind the batch, since that touches only the list's last node.

use core::cell::Cell;
use core::ptr::NonNull;

use super::free::FreeSlots;
use crate::active::intrusive::{Linked, List, Ref};
use crate::active::message::{End, Node, Priority, ReadyList, Slot};
use crate::active::observer;
use crate::port::Lock;

/// Whether this build has batches. A microcontroller has one lock for everything, and an observer would take
/// the lock in every step.
pub(crate) const HAS_BATCHES: bool = cfg!(target_pointer_width = "64") && observer::IS_OFF;
/// A field that only batches need is an array of this length.
pub(crate) const BATCHES: usize = HAS_BATCHES as usize;

/// It lies on the controller's stack, where its lock shares no cache line with a sender's.
pub(crate) struct Batch {
    progress: Lock<Progress>,
    /// The end of the ready list when the batch began. It is left out, since senders write its link.
    last: Ref<Node>,
    /// Those of the object. The run queue's lock guards them.
    free: &'static FreeSlots,
}

struct Progress {
    /// It is `None` once the batch has ended.
    next: Option<Ref<Node>>,
    emptied: List<Node>,
}

impl Batch {
    pub(super) fn new((first, last): (Ref<Node>, Ref<Node>), free: &'static FreeSlots) -> Self {
        let progress = Lock::new(Progress { next: Some(first), emptied: List::new() });
        Self { progress, last, free }
    }

    /// Moves the next message out, if there is one and it `is_own`.
    ///
    /// # Safety
    ///
    /// The caller is the controller, and `is_own` accepts only slots of the batch's object, for `M`s.
    #[inline]
    pub(crate) unsafe fn take<M: 'static>(&self, is_own: impl Fn(Ref<Node>) -> bool) -> Option<M> {
        let mut progress = self.progress.lock();
        let node = progress.next.filter(|node| *node != self.last && is_own(*node))?;
        // Nobody writes the link of a node in the middle of a list without ending the batch first.
        progress.next = node.link().get();
        // Writing to each slot also makes its cache line move whole between the threads. A line that both
        // share would stall every post, which is four times slower between distant cores.
        progress.emptied.push_back(node);
        // SAFETY: it is a slot for an `M`.
        let message = unsafe { Slot::<M>::message(node) };
        // SAFETY: it is on a ready list and so is filled, and it counts as empty from here on.
        Some(unsafe { message.read() })
    }
}

/// A batch, with the priority of its messages.
type Begun = (NonNull<Batch>, Priority);

/// That of a run queue.
pub(crate) struct CurrentBatch([Cell<Option<Begun>>; BATCHES]);

impl CurrentBatch {
    pub(super) const fn new() -> Self {
        Self([const { Cell::new(None) }; BATCHES])
    }

    /// # Safety
    ///
    /// The batch is of the ready list with that priority, and neither moves nor dies before it has ended.
    pub(crate) unsafe fn begin(&self, batch: &Batch, priority: Priority) {
        self.0.first().inspect(|current| current.set(Some((batch.into(), priority))));
    }

    /// Whether a message would go ahead of some in the batch.
    #[inline(always)]
    pub(super) fn is_overtaken_by(&self, priority: Priority, end: End) -> bool {
        let current = self.0.first().and_then(Cell::get);
        current.is_some_and(|(_, own)| priority > own || priority == own && end == End::Front)
    }

    /// Ends it, if there is one, and moves the slots that it has emptied to their object's free ones.
    #[inline(always)]
    pub(super) fn end(&self, ready: &ReadyList) {
        #[cold]
        fn end(batch: NonNull<Batch>, priority: Priority, ready: &ReadyList) {
            // SAFETY: it lives until its controller has had the run queue's lock, which we hold.
            let Batch { free, progress, .. } = unsafe { batch.as_ref() };
            let mut progress = progress.lock();
            progress.next.take().inspect(|next| ready.skip_to(priority, *next));
            free.append(progress.emptied.take());
        }

        if let Some((batch, priority)) = self.0.first().and_then(Cell::take) {
            end(batch, priority, ready);
        }
    }
}
