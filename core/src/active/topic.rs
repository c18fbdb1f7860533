//! Publish-subscribe.
//!
//! A topic keeps its subscriptions. Each holds the *epoch* that its subscriber had, so an object
//! ends all of its own at once by moving to the next, and needs no list of them.

use core::cell::Cell;
use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::ops::Deref;
use core::{fmt, mem, ptr};

use super::address::{Address, PostError};
use super::list::Ref;
use super::mailbox::{Mailbox, Phase};
use super::observe::Label;
use super::priority::Delivery;
use crate::port::{Lock, Unpreempted};

/// Events of type `E`, for up to `N` subscribers. Its methods are those of [`TopicView`].
///
/// ```
/// use capsa::Topic;
/// use capsa_std::Simulator;
///
/// #[derive(Debug, PartialEq)]
/// enum Input { Warm(i16) }
///
/// static TEMPERATURE: Topic<i16, 4> = Topic::new();
///
/// let display = Simulator::new().probe();
/// TEMPERATURE.subscribe(display.address(), Input::Warm)?;
/// assert_eq!(TEMPERATURE.publish(21).delivered, 1);
/// assert_eq!(display.take(), [Input::Warm(21)]);
/// # Ok::<(), capsa::active::SubscribeError>(())
/// ```
pub struct Topic<E, const N: usize>(Table<[Place<E>; N]>);

/// A [`Topic`] of any size. A `&Topic<E, N>` coerces to a `&TopicView<E>`.
#[repr(transparent)]
pub struct TopicView<E>(Table<[Place<E>]>);

#[repr(C)]
struct Table<P: ?Sized> {
    book: Lock<Book>,
    places: P,
}

struct Book {
    /// Places from this index on were never used.
    touched: usize,
    /// Counts changes, so that a search that let the lock go can tell if it still holds.
    changes: u32,
}

/// Guarded by its topic's lock.
struct Place<E>(Cell<Option<Subscription<E>>>);

// SAFETY: it is reached only under the lock, and holds an address whose messages are `Send`. An
// event is mapped and dropped by its publisher, so `E` itself crosses no thread.
unsafe impl<E> Sync for Place<E> {}
// SAFETY: as above.
unsafe impl<E> Send for Place<E> {}

struct Subscription<E> {
    deliver: unsafe fn(Subscription<E>, E) -> Option<bool>,
    /// The `fn(E) -> M` that `deliver` knows the type of.
    map: fn(),
    mailbox: Ref<Mailbox>,
    epoch: u32,
    /// Invariant, as the function that `map` stands for would be in a cell.
    event: PhantomData<fn(E) -> E>,
}

impl<E> Clone for Subscription<E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<E> Copy for Subscription<E> {}

impl<E> Subscription<E> {
    fn is_live(&self) -> bool {
        self.mailbox.epoch() == self.epoch
    }
}

/// Whether the subscriber had room. Gives `None` if it is no subscriber any more.
///
/// # Safety
///
/// The subscription was made from an `Address<M>` and a `fn(E) -> M`.
unsafe fn deliver<E, M: 'static>(subscription: Subscription<E>, event: E) -> Option<bool> {
    // SAFETY: this is the type that it had.
    let map = unsafe { mem::transmute::<fn(), fn(E) -> M>(subscription.map) };
    // SAFETY: the mailbox is that of an `Address<M>`.
    let address = unsafe { Address::<M>::new(subscription.mailbox) };
    let message = map(event);
    let label = Label::of(address, &message);
    let mailbox = subscription.mailbox.lock();
    if !subscription.is_live() || mailbox.phase.get() > Phase::Running {
        return None;
    }
    match address.deliver_under(mailbox, message, Delivery::PLAIN, label) {
        Ok(()) => Some(true),
        Err(PostError::Stopped(_)) => None,
        Err(_) => Some(false),
    }
}

impl<E, const N: usize> Topic<E, N> {
    /// A topic with no subscriber.
    pub const fn new() -> Self {
        const { assert!(N > 0, "a topic needs room for at least one subscriber") };
        let places = [const { Place(Cell::new(None)) }; N];
        Self(Table { book: Lock::new(Book { touched: 0, changes: 0 }), places })
    }
}

impl<E, const N: usize> Default for Topic<E, N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<E, const N: usize> Deref for Topic<E, N> {
    type Target = TopicView<E>;

    #[inline]
    fn deref(&self) -> &TopicView<E> {
        let table: *const Table<[Place<E>]> = &self.0;
        // SAFETY: `TopicView` is a transparent wrapper of the same type.
        unsafe { &*(table as *const TopicView<E>) }
    }
}

impl<E> TopicView<E> {
    /// Has each event posted to `subscriber`, as the message that `map` makes of it.
    ///
    /// `map` is often a variant, as in `topic.subscribe(cx.address(), Input::Reading)`. It runs in
    /// the publisher, and must not block. Subscribing again only replaces the `map`. The
    /// subscription lasts until it is ended, or the object stops.
    ///
    /// # Errors
    ///
    /// Fails if the topic has no room, or the object has stopped.
    pub fn subscribe<M: Send + 'static>(
        &self,
        subscriber: Address<M>,
        map: fn(E) -> M,
    ) -> Result<(), SubscribeError> {
        let mailbox = subscriber.mailbox();
        let locked = mailbox.lock();
        if locked.phase.get() > Phase::Running {
            return Err(SubscribeError::Stopped);
        }
        let epoch = mailbox.epoch();
        drop(locked);
        // SAFETY: it is only ever called by `deliver`, which gives it its type back.
        let map = unsafe { mem::transmute::<fn(E) -> M, fn()>(map) };
        let new =
            Subscription { deliver: deliver::<E, M>, map, mailbox, epoch, event: PhantomData };
        self.replace(mailbox, Some(new)).map(drop).ok_or(SubscribeError::Full)
    }

    /// Ends a subscription, and says whether there was one.
    ///
    /// Events that are already queued, or are being published by another task, still arrive.
    pub fn unsubscribe<M: 'static>(&self, subscriber: Address<M>) -> bool {
        self.replace(subscriber.mailbox(), None).unwrap_or(false)
    }

    /// Posts a clone of `event` to each subscriber. Make a large one a [`Shared`](crate::Shared).
    ///
    /// It never blocks, and a full subscriber affects no other. On FreeRTOS with one core, and in
    /// the simulator, no subscriber runs before all have the event.
    pub fn publish(&self, event: E) -> Published
    where
        E: Clone,
    {
        let unpreempted = Unpreempted::new();
        let mut published = Published { delivered: 0, full: 0 };
        for subscription in self.places().flatten().filter(Subscription::is_live) {
            // SAFETY: `subscribe` picked the function for this subscription.
            match unsafe { (subscription.deliver)(subscription, event.clone()) } {
                Some(true) => published.delivered += 1,
                Some(false) => published.full += 1,
                None => {}
            }
        }
        // First, so that the last subscriber frees a shared block.
        drop(event);
        drop(unpreempted);
        published
    }

    /// How many subscribers it has.
    pub fn subscribers(&self) -> usize {
        self.places().flatten().filter(Subscription::is_live).count()
    }

    /// What is in the places that were ever used. Each is read under a lock of its own.
    #[inline]
    fn places(&self) -> impl Iterator<Item = Option<Subscription<E>>> {
        let touched = self.0.book.lock().touched;
        self.0.places.iter().take(touched).map(|place| {
            let _book = self.0.book.lock();
            place.0.get()
        })
    }

    /// Puts `new` in the mailbox's place, or else in a free one, and says whether the mailbox was a
    /// subscriber. Gives `None` if there is no such place.
    fn replace(&self, mailbox: Ref<Mailbox>, new: Option<Subscription<E>>) -> Option<bool> {
        loop {
            let changes = self.0.book.lock().changes;
            let (mut own, mut free, mut seen) = (None, None, 0);
            for old in self.places() {
                match old {
                    Some(old) if old.mailbox == mailbox => own = Some((seen, old.is_live())),
                    Some(old) if old.is_live() => {}
                    _ => free = free.or(Some(seen)),
                }
                seen += 1;
            }
            let (index, was_live) = own.unwrap_or((free.unwrap_or(seen), false));
            let mut book = self.0.book.lock();
            if book.changes == changes {
                self.0.places.get(index)?.0.set(new);
                book.touched = book.touched.max(index + 1);
                book.changes = changes.wrapping_add(1);
                return Some(was_live);
            }
        }
    }
}

/// A topic for that many subscribers, in the caller's memory, unless that is too small.
pub fn lend_topic<E: 'static>(
    mut memory: &'static mut [MaybeUninit<u8>],
    subscribers: usize,
) -> Option<&'static TopicView<E>> {
    let skipped = memory.as_ptr().align_offset(align_of::<Table<[Place<E>; 0]>>());
    let bytes = size_of::<Place<E>>()
        .checked_mul(subscribers)?
        .checked_add(size_of::<Table<[Place<E>; 0]>>())?;
    memory.split_off_mut(..skipped)?;
    let start = memory.get_mut(..bytes)?.as_mut_ptr();
    let table = ptr::slice_from_raw_parts_mut(start.cast::<Place<E>>(), subscribers);
    let book = Lock::new(Book { touched: 0, changes: 0 });
    // SAFETY: the bytes are ours for ever, aligned, and enough for the book and the places.
    unsafe { start.cast::<Table<[Place<E>; 0]>>().write(Table { book, places: [] }) };
    let first =
        start.wrapping_add(mem::offset_of!(Table<[Place<E>; 0]>, places)).cast::<Place<E>>();
    // SAFETY: as above.
    (0..subscribers)
        .for_each(|index| unsafe { first.wrapping_add(index).write(Place(Cell::new(None))) });
    // SAFETY: they now hold a table with that many places.
    Some(unsafe { &*(table as *const TopicView<E>) })
}

impl<M: 'static> Address<M> {
    /// Ends all subscriptions of this receiver, in constant time. Queued events still arrive.
    pub fn unsubscribe_all(self) {
        self.mailbox().lock().end_subscriptions();
    }
}

impl<E> fmt::Debug for TopicView<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Topic").field("subscribers", &self.subscribers()).finish()
    }
}

impl<E, const N: usize> fmt::Debug for Topic<E, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        TopicView::fmt(self, f)
    }
}

/// What came of a [`publish`](TopicView::publish).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Published {
    /// How many subscribers have got the event.
    pub delivered: usize,
    /// How many had no room for it.
    pub full: usize,
}

plain_error! {
    /// Why a subscription was refused.
    pub enum SubscribeError {
        Full => "the topic has no room for another subscriber",
        Stopped => "the subscriber has stopped",
    }
}
