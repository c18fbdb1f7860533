//! A request, and the wait for its answer.

use core::{fmt, mem};

use super::address::Address;
use super::reservation::Reservation;
use crate::Duration;
use crate::active::message::{Delivery, PostError};
use crate::pool::{Pool, PoolView, Shared};
use crate::port::Lock;
use crate::wait::{self, Attempt, Blocker, WaitError, key_of};

/// Storage for up to `N` open requests, each of which is answered with a `T`.
///
/// A request keeps its slot until both sides are done with it, so a late reply is harmless.
pub struct Replies<T, const N: usize>(Pool<Place<T>, N>);

type Place<T> = Lock<State<T>>;

enum State<T> {
    Open,
    Answered(T),
    /// One side has gone.
    Closed,
}

impl<T, const N: usize> Replies<T, N> {
    /// Storage with no open request.
    pub const fn new() -> Self {
        Self(Pool::new())
    }
}

impl<T, const N: usize> Default for Replies<T, N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T, const N: usize> fmt::Debug for Replies<T, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Replies").field(&self.0.stats()).finish()
    }
}

/// The handle that answers an [`ask`](Address::ask). Dropping it tells the caller that there will
/// be no reply.
///
/// It is one pointer wide, and can be kept, deferred or sent on.
pub struct Reply<T: 'static>(Shared<Place<T>>);

impl<T: 'static> Reply<T> {
    /// Answers the request.
    ///
    /// # Errors
    ///
    /// Returns the answer if the caller has stopped waiting.
    pub fn send(self, answer: T) -> Result<(), T> {
        let mut state = self.0.lock();
        let State::Open = *state else { return Err(answer) };
        *state = State::Answered(answer);
        Ok(())
    }
}

impl<T: 'static> Drop for Reply<T> {
    fn drop(&mut self) {
        let mut state = self.0.lock();
        if let State::Open = *state {
            *state = State::Closed;
        }
        drop(state);
        wait::wake(key_of(&*self.0));
    }
}

impl<T: 'static> fmt::Debug for Reply<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reply").finish_non_exhaustive()
    }
}

impl<M: 'static> Address<M> {
    /// Posts the message that `request` makes of a [`Reply`], and waits up to `timeout` for the answer.
    ///
    /// `request` is often a variant, as in `sensor.ask(&REPLIES, Input::Read, timeout)`. The time
    /// includes any wait for a slot in `replies` and in the mailbox.
    ///
    /// # Errors
    ///
    /// See [`AskError`]. A handler cannot ask an object of its own controller.
    ///
    /// # Interrupts
    ///
    /// An interrupt cannot ask.
    pub fn ask<T: 'static, F: FnOnce(Reply<T>) -> M, const N: usize>(
        self,
        replies: &'static Replies<T, N>,
        request: F,
        timeout: Duration,
    ) -> Result<T, AskError<F>> {
        if !self.can_wait_for() {
            return Err(AskError::Refused(PostError::CannotWait(request)));
        }
        let mut asking = Asking::new(self, &replies.0, request);
        let waited = wait::block(timeout, || asking.attempt());
        asking.finish(waited)
    }

    /// As [`ask`](Self::ask), but it times out when the future `limit` completes.
    ///
    /// # Errors
    ///
    /// See [`AskError`].
    pub async fn ask_async<T: 'static, F: FnOnce(Reply<T>) -> M, const N: usize>(
        self,
        replies: &'static Replies<T, N>,
        request: F,
        limit: impl Future,
    ) -> Result<T, AskError<F>> {
        let mut asking = Asking::new(self, &replies.0, request);
        let waited = wait::until(limit, || asking.attempt()).await;
        asking.finish(waited)
    }

    /// Whether the caller can block until the receiver has run. It is for the C API too.
    #[doc(hidden)]
    pub fn can_wait_for(self) -> bool {
        let controller = self.mailbox().lock().blocker().controller;
        wait::can_wait_for(controller)
    }
}

struct Asking<M, T: 'static, F> {
    receiver: Address<M>,
    places: &'static PoolView<Place<T>>,
    /// Until it is sent.
    request: Option<F>,
    place: Option<Shared<Place<T>>>,
}

impl<M: 'static, T: 'static, F: FnOnce(Reply<T>) -> M> Asking<M, T, F> {
    fn new(receiver: Address<M>, places: &'static PoolView<Place<T>>, request: F) -> Self {
        Self { receiver, places, request: Some(request), place: None }
    }

    /// Ends once there is an answer, or there will be none.
    fn attempt(&mut self) -> Attempt<()> {
        let place = match &mut self.place {
            Some(place) => place,
            none => none.insert(self.places.attempt()?.write(Lock::new(State::Open)).into()),
        };
        if self.request.is_some() {
            let slot = if self.receiver.mailbox().is_outlet() {
                self.receiver.room().map(|()| None)?
            } else {
                let Some(slot) = Reservation::attempt(self.receiver.mailbox())? else {
                    return Ok(());
                };
                Some(slot)
            };
            if let Some(message) = self.request.take().map(|make| make(Reply(place.clone()))) {
                match slot {
                    Some(slot) => self.receiver.post_reserved(slot, message, Delivery::PLAIN),
                    None => _ = self.receiver.post(message),
                }
            }
        }
        let is_open = matches!(*place.lock(), State::Open);
        if is_open { Err(Blocker::new(key_of(&**place))) } else { Ok(()) }
    }

    fn finish(&mut self, waited: Result<(), WaitError>) -> Result<T, AskError<F>> {
        if let Some(request) = self.request.take() {
            return Err(AskError::Refused(self.receiver.refuse(waited, request)));
        }
        match self.close() {
            State::Answered(answer) => Ok(answer),
            State::Open => Err(AskError::TimedOut),
            State::Closed => Err(AskError::Unanswered),
        }
    }
}

impl<M, T, F> Asking<M, T, F> {
    fn close(&mut self) -> State<T> {
        let place = self.place.take();
        place.map_or(State::Closed, |place| mem::replace(&mut *place.lock(), State::Closed))
    }
}

impl<M, T, F> Drop for Asking<M, T, F> {
    fn drop(&mut self) {
        self.close();
    }
}

/// Why a request has no answer.
#[derive(Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum AskError<F> {
    /// The request was not posted, and this holds it. [`PostError::Full`] can also mean that
    /// [`Replies`] has no free slot.
    Refused(PostError<F>),
    /// Its [`Reply`] was dropped, as it is when the receiver stops.
    Unanswered,
    /// The request was posted, but no reply arrived before the timeout.
    TimedOut,
}

impl<F> fmt::Debug for AskError<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Refused(error) => f.debug_tuple("Refused").field(error).finish(),
            Self::Unanswered => f.write_str("Unanswered"),
            Self::TimedOut => f.write_str("TimedOut"),
        }
    }
}

impl<F> fmt::Display for AskError<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Refused(error) => error.fmt(f),
            Self::Unanswered => f.write_str("the request was dropped unanswered"),
            Self::TimedOut => f.write_str("the answer did not come in time"),
        }
    }
}

impl<F> core::error::Error for AskError<F> {}
