//! The posts that take room first, and can wait for it.

use core::cell::Cell;
use core::mem::ManuallyDrop;
use core::ptr::NonNull;
use core::task::Waker;

use super::address::{Address, PostError};
use super::list::Ref;
use super::locked::Locked;
use super::mailbox::{Mailbox, Phase};
use super::node::Node;
use super::observe::{self, Label};
use super::outlet::Posting;
use crate::Duration;
use crate::port::{Waiter, with_waiter};

impl<M: 'static> Address<M> {
    /// As [`post`](Self::post), but waits up to `timeout` for room in the receiver's mailbox.
    ///
    /// It is for plain threads and tasks, which get room in the order in which they began to wait.
    /// A handler that calls it holds up its whole controller.
    ///
    /// # Errors
    ///
    /// Gives the message back if the receiver stops, or is still full when the time is up.
    ///
    /// # Interrupts
    ///
    /// An interrupt never waits. Where it would have to, it gets [`PostError::CannotWait`].
    pub fn post_timeout(self, message: M, timeout: Duration) -> Result<(), PostError<M>> {
        self.post_waiting(message, Posting::new().with_timeout(timeout))
    }

    /// Posts at a [`Priority`](super::Priority) of its own, or with all that a [`Posting`] can ask for.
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
        if let Some(sink) = self.sink() {
            return sink.accept(message, posting);
        }
        let (label, mailbox) = (Label::of(self, &message), self.mailbox().lock());
        let Ok(node) = mailbox.take_slot() else {
            drop(mailbox);
            return self.post_from(message, posting, Ok);
        };
        // SAFETY: the node is from this mailbox, and off its list.
        unsafe { Self::fill(node, message) };
        mailbox.commit(node, posting.delivery(), label);
        Ok(())
    }

    /// Takes room in the mailbox, and only then has `make` turn `source` into the message.
    ///
    /// So a refusal gives back what the sender had, though the conversion cannot be undone. If the
    /// receiver is told to stop during the conversion, the message is dropped like a queued one.
    ///
    /// # Errors
    ///
    /// As for [`post_timeout`](Self::post_timeout). If `make` gives `source` back, that is
    /// [`PostError::Unknown`]. What an [outlet](super::Outlet) refuses after it has said that it has
    /// room is dropped.
    pub fn post_from<S>(
        self,
        source: S,
        posting: Posting,
        make: impl FnOnce(S) -> Result<M, S>,
    ) -> Result<(), PostError<S>> {
        if let Some(sink) = self.sink() {
            if sink.is_full() && posting.timeout.is_zero() {
                return Err(PostError::Full(source));
            }
            _ = sink.accept(make(source).map_err(PostError::Unknown)?, posting);
            return Ok(());
        }
        let slot = match self.reserve(posting.timeout) {
            Ok(node) => Reserved { mailbox: self.mailbox(), node },
            Err(error) => {
                let label = Label::named(&"");
                observe::refused(self.mailbox().lock(), label, error);
                return Err(error.map(|()| source));
            }
        };
        let message = make(source).map_err(PostError::Unknown)?;
        let label = Label::of(self, &message);
        let mailbox = self.mailbox().lock();
        if mailbox.phase.get() <= Phase::Running {
            let node = ManuallyDrop::new(slot).node;
            // SAFETY: the node is from this mailbox, and on no list.
            unsafe { Self::fill(node, message) };
            mailbox.commit(node, posting.delivery(), label);
        }
        Ok(())
    }

    /// Whether a post would find no room now. A receiver that has stopped is not full.
    pub fn is_full(self) -> bool {
        self.sink().map_or_else(|| self.mailbox().lock().is_full(), |sink| sink.is_full())
    }

    fn reserve(self, timeout: Duration) -> Result<Ref<Node>, PostError<()>> {
        let mailbox = self.mailbox();
        let mut result = mailbox.lock().take_slot();
        if timeout.is_zero() || !matches!(result, Err(PostError::Full(()))) {
            return result;
        }
        result = Err(PostError::CannotWait(()));
        let mut wait = |waiter: &dyn Waiter| result = await_room(mailbox, waiter).take_slot();
        // SAFETY: `Standing` outwaits a waker that has been taken, and one that was not is dropped.
        unsafe { with_waiter(timeout, &mut wait) };
        if let Err(PostError::Stopped(())) = result {
            // There may be more waiters than messages whose dropping wakes one.
            mailbox.lock().unlock_and_make_room();
        }
        result
    }
}

/// An empty slot that is on no list. Dropping it gives it back.
struct Reserved {
    mailbox: Ref<Mailbox>,
    node: Ref<Node>,
}

impl Drop for Reserved {
    fn drop(&mut self) {
        self.mailbox.lock().release(self.node, false);
    }
}

/// Gives the lock once the mailbox is not full, or the time is up.
fn await_room(mailbox: Ref<Mailbox>, waiter: &dyn Waiter) -> Locked {
    let mut has_waited = false;
    loop {
        let is_in_time = stand_in_line(mailbox, waiter, has_waited);
        let locked = mailbox.lock();
        if !is_in_time || !locked.is_full() {
            return locked;
        }
        has_waited = true;
    }
}

/// Waits once, if the mailbox is full. Gives `false` if the time is up.
fn stand_in_line(mailbox: Ref<Mailbox>, waiter: &dyn Waiter, at_front: bool) -> bool {
    let place = Place { next: Cell::new(None), waker: Cell::new(Some(waiter.waker())) };
    let locked = mailbox.lock();
    if !locked.is_full() {
        return true;
    }
    // SAFETY: `standing` takes the place out of the line before it goes.
    unsafe { locked.waiters.join(&place, at_front) };
    drop(locked);
    let mut standing = Standing { mailbox, place: &place, waiter, is_woken: false };
    standing.is_woken = waiter.wait();
    standing.is_woken
}

/// A place in a line, on its waiter's stack. While it is in the line, the mailbox's lock guards it.
struct Place {
    next: Link,
    waker: Cell<Option<Waker>>,
}

type Link = Cell<Option<NonNull<Place>>>;

/// Ends a wait, so that nothing refers to the waiter's stack any more.
struct Standing<'a> {
    mailbox: Ref<Mailbox>,
    place: &'a Place,
    waiter: &'a dyn Waiter,
    is_woken: bool,
}

impl Drop for Standing<'_> {
    fn drop(&mut self) {
        let was_in_line = self.mailbox.lock().waiters.leave(self.place);
        if !was_in_line && !self.is_woken {
            // Somebody has taken the waker, and is about to use it.
            self.waiter.wait_for_ever();
        }
    }
}

/// Those who wait for room in one mailbox, first come first.
pub(super) struct Line(Link);

impl Line {
    pub(super) const fn new() -> Self {
        Self(Cell::new(None))
    }

    /// The link that leads to `place`, or else the last one.
    fn link_to(&self, place: Option<NonNull<Place>>) -> &Link {
        let mut link = &self.0;
        while let Some(next) = link.get().filter(|next| Some(*next) != place) {
            // SAFETY: a place lives for as long as it is in the line.
            link = &unsafe { next.as_ref() }.next;
        }
        link
    }

    /// One whose room was taken by a plain post goes back to the front.
    ///
    /// # Safety
    ///
    /// `place` neither moves nor dies before [`leave`](Self::leave) is called for it.
    unsafe fn join(&self, place: &Place, at_front: bool) {
        let link = if at_front { &self.0 } else { self.link_to(None) };
        place.next.set(link.replace(Some(place.into())));
    }

    fn leave(&self, place: &Place) -> bool {
        let link = self.link_to(Some(place.into()));
        link.get().inspect(|_| link.set(place.next.get())).is_some()
    }

    /// Takes the first out of the line. The caller must wake it, outside the lock.
    #[inline]
    pub(super) fn pop(&self) -> Option<Waker> {
        // SAFETY: a place lives for as long as it is in the line.
        let first = unsafe { self.0.get()?.as_ref() };
        self.0.set(first.next.get());
        first.waker.take()
    }
}
