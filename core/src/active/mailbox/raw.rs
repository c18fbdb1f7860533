//! The part of a receiver that is the same for every type: its mailbox, its lock and its vtable.

use core::cell::Cell;
use core::mem::{self, ManuallyDrop};
use core::ops::Deref;
use core::ptr;
use core::sync::atomic::Ordering::{self, Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicPtr, AtomicU32};

use super::batch::{BATCHES, Batch, HAS_BATCHES};
use super::run_queue::{RunQueue, RunQueueGuard, RunQueueRef, UNASSIGNED};
use super::state::{MailboxData, ObjectState};
use crate::Duration;
use crate::active::intrusive::{Link, Linked, Ref};
use crate::active::message::{Delivery, Node, PostError, Priority};
use crate::active::observer::{ControllerObserver, Counters, LockedSubject, ObjectStats, TypeInfo};
use crate::on_demand::OnDemand;
use crate::port::{Lock, Port, has_one_lock};
use crate::report::ObjectId;
use crate::wait::{self, Attempt, Blocker, Key};

/// The first field of every object and outlet.
pub(crate) struct Mailbox {
    /// The run queue whose lock guards `data`. Null stands for [`UNASSIGNED`].
    run_queue: AtomicPtr<Lock<RunQueue>>,
    data: MailboxData,
    /// Set whenever an address is made, and not by `new`, so that new storage is all zeros.
    vtable: AtomicPtr<ObjectVtable>,
    /// Subscriptions made in another epoch are over. It is written under the lock.
    epoch: AtomicU32,
    /// Links it into its controller's list of starting objects, and then of started ones.
    link: Link<Mailbox>,
}

/// How the runtime calls the code of one type of receiver. Each function takes that receiver's mailbox.
///
/// Every entry is linked whether or not the program calls it, so each does only what needs the type.
/// Anyone may call the first three. `discard` is for whoever stops the object. The rest are for its
/// controller, while the object is in no step. Each life has one start, one stop and one `drop`.
pub(crate) struct ObjectVtable {
    /// The slots for posts, with their type erased.
    pub(crate) slots: unsafe fn(Ref<Mailbox>) -> *const [()],
    pub(crate) slot_bytes: usize,
    /// Only an outlet has one.
    pub(crate) sink: Option<&'static SinkVtable>,
    /// The node of its timer with this index, with the owner set. The engine's own timers count too.
    pub(crate) timer: unsafe fn(Ref<Mailbox>, usize) -> Option<Ref<Node>>,
    /// Handles a node of this object, which was taken off the ready lists under this lock.
    pub(crate) dispatch: unsafe fn(Ref<Node>, Priority, MailboxGuard),
    /// Only an ordinary object has one.
    pub(crate) dispatch_next: [Option<DispatchNext>; BATCHES],
    /// Drops the message in a slot or timer that nobody else can reach. The flag says that it was deferred.
    pub(crate) discard: unsafe fn(Ref<Mailbox>, Ref<Node>, bool),
    /// Runs the first step or, with the flag, the last.
    pub(crate) start_or_stop: unsafe fn(Ref<Mailbox>, Priority, bool),
    /// Drops the value.
    pub(crate) drop: unsafe fn(Ref<Mailbox>),
    pub(crate) info: TypeInfo,
}

/// Handles the next message of a batch of an object, and returns whether there was one.
pub(crate) type DispatchNext = unsafe fn(Ref<Mailbox>, Priority, &Batch) -> bool;

/// Installed once any outlet has an address. Without that, no post needs to look for a sink.
pub(super) static OUTLETS: OnDemand<()> = OnDemand::new();

/// How the runtime calls the [`Sink`](crate::active::Sink) of an outlet.
pub(crate) struct SinkVtable {
    /// An [`Accept`] for the outlet's type of message.
    pub(super) accept: unsafe fn(),
    pub(super) is_full: unsafe fn(Ref<Mailbox>) -> bool,
}

/// The last argument is how long the post may wait.
pub(super) type Accept<M> =
    unsafe fn(Ref<Mailbox>, M, Delivery, Option<&Duration>) -> Result<(), PostError<M>>;

impl SinkVtable {
    /// # Safety
    ///
    /// This is the sink of that mailbox, and its messages are `M`s.
    #[inline(always)]
    pub(super) unsafe fn accept<M>(
        &self,
        mailbox: Ref<Mailbox>,
        message: M,
        delivery: Delivery,
        timeout: Option<&Duration>,
    ) -> Result<(), PostError<M>> {
        // SAFETY: that is the type which the outlet has erased.
        let accept = unsafe { mem::transmute::<unsafe fn(), Accept<M>>(self.accept) };
        // SAFETY: it is the function of this outlet.
        unsafe { accept(mailbox, message, delivery, timeout) }
    }
}

impl Linked for Mailbox {
    fn link(&self) -> &Link<Self> {
        &self.link
    }
}

impl Mailbox {
    pub(crate) const fn new() -> Self {
        Self {
            run_queue: AtomicPtr::new(ptr::null_mut()),
            data: MailboxData::new(),
            vtable: AtomicPtr::new(ptr::null_mut()),
            epoch: AtomicU32::new(0),
            link: Cell::new(None),
        }
    }

    /// The run queue of the controller that the object is on, or last was on.
    #[inline]
    pub(crate) fn assignment(&self, order: Ordering) -> Option<RunQueueRef> {
        let queue = self.run_queue.load(order);
        // SAFETY: only `set_assignment` stores a pointer here, and takes it from a `Ref`.
        (!queue.is_null()).then(|| unsafe { Ref::from_raw(queue) })
    }

    /// # Safety
    ///
    /// `queue` was made from a whole controller. The caller holds the lock of [`UNASSIGNED`], and
    /// that of the controller which the object joins or leaves.
    #[inline]
    pub(crate) unsafe fn set_assignment(&self, queue: Option<RunQueueRef>) {
        match queue {
            Some(queue) => self.run_queue.store(queue.as_ptr().cast_mut(), Release),
            // Whoever sees this takes a lock that the caller holds.
            None => self.run_queue.store(ptr::null_mut(), Relaxed),
        }
    }

    /// The lock that guards this mailbox now.
    #[inline]
    fn current_lock(&self, order: Ordering) -> &'static Lock<RunQueue> {
        self.assignment(order).map_or(&UNASSIGNED, Ref::get)
    }

    /// # Safety
    ///
    /// The caller holds the lock that guards the mailbox, or else touches only a list that nobody else
    /// can: `deferred` in a step of the object, or `defer_slots` while it has the claim.
    #[inline]
    pub(crate) unsafe fn data_unchecked(&self) -> &MailboxData {
        &self.data
    }

    #[inline]
    pub(crate) fn epoch(&self) -> u32 {
        self.epoch.load(Relaxed)
    }

    /// # Safety
    ///
    /// It is the vtable of the receiver that this mailbox begins.
    #[inline]
    pub(crate) unsafe fn set_vtable(&self, vtable: &'static ObjectVtable) {
        self.vtable.store(ptr::from_ref(vtable).cast_mut(), Relaxed);
    }
}

/// Every `Ref<Mailbox>` comes from an address. So it reaches the whole receiver, and has a vtable.
impl Ref<Mailbox> {
    #[inline]
    pub(crate) fn from_id(id: ObjectId) -> Self {
        // SAFETY: an id is the pointer of an address's mailbox.
        unsafe { Self::from_raw(id.as_ptr().cast()) }
    }

    #[inline]
    pub(crate) fn id(self) -> ObjectId {
        // SAFETY: this is the mailbox of an address.
        unsafe { ObjectId::new(self.as_ptr().cast_mut().cast()) }
    }

    #[inline]
    pub(crate) fn vtable(self) -> &'static ObjectVtable {
        // SAFETY: making the address has stored a static vtable.
        unsafe { &*self.vtable.load(Relaxed) }
    }

    /// What those who wait for it are listed under.
    #[inline]
    pub(crate) fn key(self) -> Key {
        self.as_ptr().addr()
    }

    #[inline(always)]
    pub(super) fn sink(self) -> Option<&'static SinkVtable> {
        OUTLETS.is_used().then(|| self.vtable().sink)?
    }

    pub(crate) fn is_outlet(self) -> bool {
        self.sink().is_some()
    }

    /// Returns `None` unless it is an outlet.
    pub(super) fn is_sink_full(self) -> Option<bool> {
        // SAFETY: the sink is this mailbox's.
        self.sink().map(|sink| unsafe { (sink.is_full)(self) })
    }

    /// Whether a wait for room is over.
    pub(crate) fn room(self) -> Attempt<()> {
        let Some(is_full) = self.is_sink_full() else { return self.lock().room() };
        if is_full { Err(Blocker::FOREIGN) } else { Ok(()) }
    }

    pub(crate) fn slots(self) -> *const [()] {
        // SAFETY: the vtable is this mailbox's.
        unsafe { (self.vtable().slots)(self) }
    }

    #[inline]
    pub(crate) fn lock(self) -> MailboxGuard {
        let guard = self.lock_beside_batch();
        if HAS_BATCHES {
            guard.queue().inspect(|queue| queue.end_batch());
        }
        guard
    }

    /// As [`lock`](Self::lock), but a batch goes on. It is only for [`MailboxGuard::queue_used_slot`].
    #[inline]
    pub(super) fn lock_beside_batch(self) -> MailboxGuard {
        if has_one_lock() {
            return MailboxGuard { mailbox: self, token: UNASSIGNED.lock().into_token() };
        }
        loop {
            let lock = self.current_lock(Acquire);
            let queue = lock.lock();
            // The object may have moved to another controller while we waited.
            if ptr::eq(self.current_lock(Relaxed), lock) {
                return MailboxGuard { mailbox: self, token: queue.into_token() };
            }
        }
    }
}

/// Proves that its holder has the lock that guards a mailbox, so the object cannot change controller.
///
/// It is only two words, so that it is passed and returned in registers.
pub(crate) struct MailboxGuard {
    mailbox: Ref<Mailbox>,
    token: usize,
}

impl Drop for MailboxGuard {
    #[inline]
    fn drop(&mut self) {
        let lock = if has_one_lock() { &UNASSIGNED } else { self.mailbox.current_lock(Relaxed) };
        // SAFETY: the token is of that lock, or the platform has only one.
        drop(unsafe { lock.resume(self.token) });
    }
}

impl Deref for MailboxGuard {
    type Target = MailboxData;

    #[inline]
    fn deref(&self) -> &MailboxData {
        &self.mailbox.data
    }
}

impl MailboxGuard {
    /// # Safety
    ///
    /// `queue` is that of the mailbox's controller.
    #[inline]
    pub(crate) unsafe fn new(mailbox: Ref<Mailbox>, queue: RunQueueGuard) -> Self {
        Self { mailbox, token: queue.into_token() }
    }

    pub(crate) fn mailbox(&self) -> Ref<Mailbox> {
        self.mailbox
    }

    /// The run queue of its controller, if it has one.
    #[inline]
    pub(crate) fn queue(&self) -> Option<&RunQueue> {
        // SAFETY: the lock is held, and by this guard alone, since no caller locks two mailboxes.
        self.mailbox.assignment(Relaxed).map(|lock| unsafe { &*lock.get().as_ptr() })
    }

    /// The run queue of its controller, or else [`UNASSIGNED`].
    #[inline]
    pub(crate) fn queue_mut(&mut self) -> &mut RunQueue {
        // SAFETY: as for `queue`.
        unsafe { &mut *self.mailbox.current_lock(Relaxed).as_ptr() }
    }

    pub(crate) fn into_queue(self) -> RunQueueGuard {
        let this = ManuallyDrop::new(self);
        // SAFETY: the token is of that lock, or the platform has only one.
        unsafe { this.mailbox.current_lock(Relaxed).resume(this.token) }
    }

    /// Unlocks, and then wakes the controller if it sleeps.
    #[inline(never)]
    pub(crate) fn unlock_and_wake(self) {
        let waker = self.waker();
        drop(self);
        waker.inspect(|port| port.wake());
    }

    /// Counts a message that a stop has dropped.
    pub(crate) fn count_dropped(&mut self) {
        self.counters.count_dropped();
        let total = &mut self.queue_mut().drain.dropped;
        *total = total.wrapping_add(1);
    }

    pub(crate) fn stats(&self) -> ObjectStats {
        self.counters.read(self.mailbox.slots().len(), self.high_water.get())
    }

    pub(super) fn end_subscriptions(&self) {
        self.mailbox.epoch.store(self.mailbox.epoch().wrapping_add(1), Relaxed);
    }

    /// Declares that nothing is left of the object, so that it can start again.
    pub(crate) fn set_stopped(self) {
        self.end_subscriptions();
        self.state.set(ObjectState::Stopped);
        self.requested.set(ObjectState::New);
        let key = self.mailbox.key();
        drop(self);
        wait::wake_all(key);
    }
}

impl LockedSubject for MailboxGuard {
    fn id(&self) -> ObjectId {
        self.mailbox.id()
    }

    fn type_info(&self) -> &'static TypeInfo {
        &self.mailbox.vtable().info
    }

    fn own_priority(&self) -> Priority {
        self.priority.get()
    }

    fn counters(&self) -> &Counters {
        &self.counters
    }

    fn controller(&mut self) -> &mut ControllerObserver {
        &mut self.queue_mut().observer
    }

    fn waker(&self) -> Option<&'static dyn Port> {
        self.queue()?.waker
    }
}
