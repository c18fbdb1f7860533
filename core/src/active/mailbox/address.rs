//! The typed handle that senders hold, with every way to post.

use core::fmt;
use core::hash::{Hash, Hasher};
use core::marker::PhantomData;

use super::raw::{Mailbox, ObjectVtable};
use super::reservation::{Reservation, refusal};
use crate::Duration;
use crate::active::intrusive::Ref;
use crate::active::message::{Delivery, End, PostError, Posting, Slot};
#[cfg(feature = "hooks")]
use crate::active::observer::Notice;
use crate::active::observer::{self, Label, LockedSubject, ObjectStats, Subject};
use crate::report::ObjectId;
use crate::wait::{self, Attempt, WaitError};

/// Where a message goes in the order, and what the observer knows of it.
type How = (Delivery, Label);

/// Where to post messages of type `M`. It is one pointer wide.
///
/// It hides the receiver's type, its capacity and its controller. Posting never blocks, and works
/// from handlers, threads, tasks and interrupts, before the receiver starts and after.
#[repr(transparent)]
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
    /// Queues `message` at the receiver's priority, behind others of that priority.
    ///
    /// The message is copied under the lock, so put a large payload in a [`Pool`](crate::Pool).
    ///
    /// # Errors
    ///
    /// Returns the message if the receiver is full or stopped. The receiver counts the refusal.
    // One copy for each type of message costs a few instructions, and saves 100 bytes for each call.
    #[inline(never)]
    pub fn post(self, message: M) -> Result<(), PostError<M>> {
        self.post_inline(message)
    }

    /// For the C API, whose own function is the one copy.
    #[doc(hidden)]
    #[inline(always)]
    pub fn post_inline(self, message: M) -> Result<(), PostError<M>> {
        self.deliver(message, Delivery::PLAIN)
    }

    /// Queues `message` at the receiver's priority, ahead of others of that priority.
    ///
    /// # Errors
    ///
    /// As for [`post`](Self::post).
    pub fn post_front(self, message: M) -> Result<(), PostError<M>> {
        self.deliver(message, Delivery::new(None, End::Front))
    }

    /// As [`post`](Self::post), but waits up to `timeout` for a free slot in the receiver's
    /// mailbox.
    ///
    /// It is for plain threads and tasks, which are served in the order in which they began to
    /// wait. A handler that calls it blocks its whole controller, and cannot wait for an object of
    /// that controller.
    ///
    /// # Errors
    ///
    /// Returns the message if the receiver stops, or is still full at the timeout.
    ///
    /// # Interrupts
    ///
    /// An interrupt never waits. Where it would have to, it gets [`PostError::CannotWait`].
    pub fn post_timeout(self, message: M, timeout: Duration) -> Result<(), PostError<M>> {
        self.post_waiting(message, Posting::new().with_timeout(timeout))
    }

    /// Posts at the given [`Priority`](crate::Priority), or with the options of a [`Posting`].
    ///
    /// # Errors
    ///
    /// As for [`post_timeout`](Self::post_timeout).
    ///
    /// # Interrupts
    ///
    /// As for `post_timeout`.
    #[inline]
    pub fn post_with(self, message: M, posting: impl Into<Posting>) -> Result<(), PostError<M>> {
        let posting = posting.into();
        if posting.timeout.is_zero() {
            self.deliver(message, posting.delivery())
        } else {
            self.post_waiting(message, posting)
        }
    }

    fn post_waiting(self, message: M, posting: Posting) -> Result<(), PostError<M>> {
        let delivery = posting.delivery();
        if let Some(sink) = self.mailbox.sink() {
            // SAFETY: it is the sink of this receiver, whose messages are `M`s.
            return unsafe { sink.accept(self.mailbox, message, delivery, Some(&posting.timeout)) };
        }
        let label = Label::of(self, &message);
        let result = self.deliver_fast(message, (delivery, label), || Some(()), |(), it| it);
        let Err(message) = result else { return Ok(()) };
        let mut message = Some(message);
        let waited = wait::block(posting.timeout, || self.attempt(&mut message, (delivery, label)));
        self.conclude(waited, message, label)
    }

    /// Takes a slot and fills it in one locked section, so that a task which is deleted holds none.
    fn attempt(self, message: &mut Option<M>, (delivery, label): (Delivery, Label)) -> Attempt<()> {
        let mailbox = self.mailbox.lock();
        let Some(waiting) = message.take() else { return Ok(()) };
        let Some(node) = mailbox.queue_slot(delivery) else {
            *message = Some(waiting);
            return mailbox.room();
        };
        // SAFETY: the slot is an empty one of this mailbox, and the lock is held.
        unsafe { Slot::fill(node, waiting) };
        mailbox.commit(label, delivery);
        Ok(())
    }

    /// Refuses the message, if the attempts have left it.
    fn conclude(
        self,
        waited: Result<(), WaitError>,
        message: Option<M>,
        label: Label,
    ) -> Result<(), PostError<M>> {
        let Some(message) = message else { return Ok(()) };
        let error = refusal(waited);
        observer::refused(self.mailbox.lock(), label, error);
        Err(error.map(|()| message))
    }

    /// Reserves a slot in the mailbox, and only then calls `make` to turn `source` into the
    /// message.
    ///
    /// A refusal therefore returns `source` itself, even if the conversion cannot be undone. If the
    /// receiver is told to stop during the conversion, the message is dropped like a queued one.
    ///
    /// # Errors
    ///
    /// As for [`post_timeout`](Self::post_timeout). If `make` returns `source`, the error is
    /// [`PostError::Unknown`]. If an [outlet](super::Outlet) reports space and then refuses the
    /// message, the message is dropped.
    pub fn post_from<S>(
        self,
        source: S,
        posting: Posting,
        make: impl FnOnce(S) -> Result<M, S>,
    ) -> Result<(), PostError<S>> {
        if self.mailbox.is_outlet() {
            if self.is_full() && posting.timeout.is_zero() {
                return Err(PostError::Full(source));
            }
            _ = self.post_waiting(make(source).map_err(PostError::Unknown)?, posting);
            return Ok(());
        }
        match wait::block(posting.timeout, || Reservation::attempt(self.mailbox)) {
            Ok(Some(slot)) => {
                let message = make(source).map_err(PostError::Unknown)?;
                self.post_reserved(slot, message, posting.delivery());
                Ok(())
            }
            waited => Err(self.refuse(waited.map(drop), source)),
        }
    }

    /// As [`post_timeout`](Self::post_timeout), but it times out when the future `limit` completes.
    ///
    /// Dropping the future drops the message, unless it has been posted.
    ///
    /// # Errors
    ///
    /// Returns the message if the receiver stops, or is still full at the timeout. It does not wait
    /// for an [outlet](super::Outlet).
    pub async fn post_async(self, message: M, limit: impl Future) -> Result<(), PostError<M>> {
        if self.mailbox.is_outlet() {
            return self.post(message);
        }
        let (label, mut message) = (Label::of(self, &message), Some(message));
        let waited = wait::until(limit, || self.attempt(&mut message, (Delivery::PLAIN, label)));
        self.conclude(waited.await, message, label)
    }

    /// Whether the mailbox has no free slot now. A receiver that has stopped is not full.
    pub fn is_full(self) -> bool {
        self.mailbox.is_sink_full().unwrap_or_else(|| self.mailbox.lock().is_full())
    }

    /// Ends all subscriptions of this receiver, in constant time. Queued events still arrive.
    pub fn unsubscribe_all(self) {
        self.mailbox.lock().end_subscriptions();
        // A publisher may be waiting for its room.
        wait::wake_all(self.mailbox.key());
    }

    /// The [statistics](crate::Object::stats) of the receiver.
    pub fn stats(self) -> ObjectStats {
        self.mailbox.lock().stats()
    }
}

#[cfg(feature = "stats")]
impl<M: 'static> Address<M> {
    /// As [`Object::take_stats`](crate::Object::take_stats), for the receiver.
    pub fn take_stats(self) -> ObjectStats {
        let mailbox = self.mailbox.lock();
        let stats = mailbox.stats();
        mailbox.counters.clear();
        stats
    }
}

/// What the rest of the crate uses.
impl<M: 'static> Address<M> {
    /// # Safety
    ///
    /// `mailbox` was made from the whole of a receiver of `M`s, and `vtable` is that receiver's.
    #[inline]
    pub(crate) unsafe fn bind(mailbox: Ref<Mailbox>, vtable: &'static ObjectVtable) -> Self {
        // SAFETY: that is the caller's promise.
        unsafe { mailbox.set_vtable(vtable) };
        Self { mailbox, message: PhantomData }
    }

    /// # Safety
    ///
    /// `mailbox` was made from the whole of a receiver of `M`s, and has that receiver's vtable.
    #[inline]
    pub(crate) unsafe fn new(mailbox: Ref<Mailbox>) -> Self {
        Self { mailbox, message: PhantomData }
    }

    #[inline]
    pub(crate) fn mailbox(self) -> Ref<Mailbox> {
        self.mailbox
    }

    #[inline]
    pub(crate) fn id(self) -> ObjectId {
        self.mailbox.id()
    }

    pub(crate) fn room(self) -> Attempt<()> {
        self.mailbox.room()
    }

    /// Posts into a slot of this mailbox. If a stop has come since, the message is dropped.
    pub(crate) fn post_reserved(self, slot: Reservation, message: M, delivery: Delivery) {
        let label = Label::of(self, &message);
        let mut mailbox = self.mailbox.lock();
        if mailbox.is_stopping() || !slot.is_of(self.mailbox) {
            return mailbox.count_dropped();
        }
        let node = slot.into_node();
        // SAFETY: the node is from this mailbox, and on no list.
        unsafe { Slot::fill(node, message) };
        mailbox.queue_or_keep(node, delivery);
        mailbox.commit(label, delivery);
    }

    /// Counts a refusal of something that has yet to become a message.
    pub(super) fn refuse<S>(self, waited: Result<(), WaitError>, source: S) -> PostError<S> {
        let (error, label) = (refusal(waited), Label::named(&""));
        observer::refused(self.mailbox.lock(), label, error);
        error.map(|()| source)
    }

    #[inline(always)]
    fn deliver(self, message: M, delivery: Delivery) -> Result<(), PostError<M>> {
        // It is apart because its cases would cost the usual one its registers.
        #[cold]
        #[inline(never)]
        fn rarely<M: 'static>(to: Address<M>, message: M, how: How) -> Result<(), PostError<M>> {
            to.deliver_rarely(message, how, || Some(()))
        }

        let how = (delivery, Label::of(self, &message));
        let result = self.deliver_fast(message, how, || Some(()), |(), it| it);
        result.or_else(|message| rarely(self, message, how))
    }

    /// As [`deliver_slowly`](Self::deliver_slowly) for a whole message, which an outlet can take too.
    #[inline(always)]
    pub(crate) fn deliver_rarely(
        self,
        message: M,
        how: How,
        check: impl Fn() -> Option<()>,
    ) -> Result<(), PostError<M>> {
        match self.mailbox.sink().filter(|_| check().is_some()) {
            // SAFETY: it is the sink of this receiver, whose messages are `M`s.
            Some(sink) => unsafe { sink.accept(self.mailbox, message, how.0, None) },
            None => self.deliver_slowly(message, how, check, |(), it| it),
        }
    }

    /// As [`deliver_slowly`](Self::deliver_slowly) in the usual case. In any other it returns `source`.
    #[inline(always)]
    pub(crate) fn deliver_fast<S, H>(
        self,
        source: S,
        (delivery, label): How,
        check: impl FnOnce() -> Option<H>,
        make: impl FnOnce(H, S) -> M,
    ) -> Result<(), S> {
        let mailbox = self.mailbox.lock_beside_batch();
        let Some(header) = check() else { return Err(source) };
        let Some((node, queue)) = mailbox.queue_used_slot(delivery) else { return Err(source) };
        // SAFETY: the slot is empty, and the lock is held.
        unsafe { Slot::fill(node, make(header, source)) };
        let waker = queue.waker;
        observer::posted(mailbox, label, delivery);
        waker.inspect(|port| port.wake());
        Ok(())
    }

    /// Posts `make(header, source)` to a receiver that is no outlet, provided that `check` returns a
    /// header. Otherwise it returns [`PostError::Unknown`].
    ///
    /// Both closures run under the receiver's lock, so nothing can come between the check and the
    /// post. They must therefore be short, and must not run the user's code.
    #[inline(always)]
    pub(crate) fn deliver_slowly<S, H>(
        self,
        source: S,
        (delivery, label): How,
        check: impl FnOnce() -> Option<H>,
        make: impl FnOnce(H, S) -> M,
    ) -> Result<(), PostError<S>> {
        let mailbox = self.mailbox.lock();
        let Some(header) = check() else { return Err(PostError::Unknown(source)) };
        let Some(node) = mailbox.queue_slot(delivery) else {
            return Err(mailbox.refuse(label).map(|()| source));
        };
        // SAFETY: the slot is an empty one of this mailbox, and the lock is held.
        unsafe { Slot::fill(node, make(header, source)) };
        mailbox.commit(label, delivery);
        Ok(())
    }
}

impl<M: 'static> Subject for Address<M> {
    type Message = M;

    fn id(self) -> ObjectId {
        self.mailbox.id()
    }

    fn numbered_signal(self, message: &M) -> observer::SignalName {
        // SAFETY: the vtable is this receiver's, whose messages are `M`s.
        unsafe { self.mailbox.vtable().info.signal(self.mailbox.id(), message) }
    }

    #[inline]
    fn lock(self) -> impl LockedSubject {
        self.mailbox.lock()
    }
}

// It is here because the observer's layer cannot name an address.
#[cfg(feature = "hooks")]
impl Notice {
    /// Whether the receiver is the object at `address`.
    pub fn is_for<M: 'static>(&self, address: Address<M>) -> bool {
        self.receiver == address.id()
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
