//! The post that waits for room.

use core::cell::Cell;
use core::ptr::NonNull;
use core::task::Waker;

use super::address::{Address, PostError};
use super::list::Ref;
use super::mailbox::{Locked, Mailbox};
use super::observe::Label;
use super::priority::Delivery;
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
        let (mailbox, label) = (self.mailbox(), Label::of(self, &message));
        let locked = mailbox.lock();
        if !locked.is_full() || timeout.is_zero() {
            return self.deliver_under(locked, message, Delivery::PLAIN, label);
        }
        drop(locked);

        let (mut message, mut result) = (Some(message), Ok(()));
        let mut wait = |waiter: &dyn Waiter| {
            let locked = await_room(mailbox, waiter);
            if let Some(message) = message.take() {
                result = self.deliver_under(locked, message, Delivery::PLAIN, label);
            }
        };
        // SAFETY: `Standing` outwaits a waker that has been taken, and one that was not is dropped.
        unsafe { with_waiter(timeout, &mut wait) };
        if let Some(message) = message {
            return match self.deliver_under(mailbox.lock(), message, Delivery::PLAIN, label) {
                Err(PostError::Full(message)) => Err(PostError::CannotWait(message)),
                other => other,
            };
        }
        if let Err(PostError::Stopped(_)) = result {
            // There may be more waiters than messages whose dropping wakes one.
            mailbox.lock().unlock_and_make_room();
        }
        result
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
