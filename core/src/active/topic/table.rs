//! A topic, as a table of subscriptions.

use core::cell::Cell;
use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::ops::Deref;
use core::{fmt, mem, ptr};

use crate::active::intrusive::{Ref, recover_on_panic};
use crate::active::mailbox::{Address, Mailbox, Reservation, has_stops};
use crate::active::message::{Delivery, Node, PostError};
use crate::active::observer::{self, Label};
use crate::on_demand::OnDemand;
use crate::port::{Lock, Unpreempted};
use crate::wait;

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
pub struct Topic<E, const N: usize>(Table<[Row<E>; N]>);

/// A [`Topic`] of any size. A `&Topic<E, N>` coerces to a `&TopicView<E>`.
#[repr(transparent)]
pub struct TopicView<E>(Table<[Row<E>]>);

#[repr(C)]
struct Table<P: ?Sized> {
    /// Counts subscriptions, so that a search that has unlocked can tell whether its result is stale.
    changes: Lock<u32>,
    rows: P,
}

/// Guarded by its topic's lock. Rows are used from the first on, and none is emptied again.
struct Row<E>(Cell<Option<Subscription<E>>>);

// SAFETY: it is reached only under the lock, and holds a map and messages that are `Send`. An
// event is mapped and dropped by its publisher, so `E` itself crosses no thread.
unsafe impl<E> Sync for Row<E> {}
// SAFETY: as above.
unsafe impl<E> Send for Row<E> {}

/// A closure, whose type a subscription's `deliver` knows.
type Map = MaybeUninit<*const ()>;

/// Installed once a publisher has reserved slots. Without that, no delivery needs to look for one.
pub(super) static RESERVATIONS: OnDemand<()> = OnDemand::new();

/// The node of a [`Reservation`].
type Reserved = Option<Ref<Node>>;

pub(super) struct Subscription<E> {
    /// The map comes last, since most capture nothing and the fifth argument is not in a register.
    deliver: unsafe fn(E, Ref<Mailbox>, u32, Reserved, Map) -> Option<bool>,
    pub(super) mailbox: Ref<Mailbox>,
    epoch: u32,
    map: Map,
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

    /// See [`deliver`].
    ///
    /// # Safety
    ///
    /// The caller gives up the reservation, if there is one.
    #[inline(always)]
    pub(super) unsafe fn deliver(self, event: E, slot: Reserved) -> Option<bool> {
        // SAFETY: `subscribe` picked the function for this subscription.
        unsafe { (self.deliver)(event, self.mailbox, self.epoch, slot, self.map) }
    }
}

/// Whether the subscriber had space. Returns `None` if it is no subscriber any more.
///
/// # Safety
///
/// The arguments are of a subscription that was made from an `Address<M>` and an `F`. The caller gives
/// up the reservation, if there is one.
unsafe fn deliver<E, M: 'static, F>(
    event: E,
    mailbox: Ref<Mailbox>,
    epoch: u32,
    slot: Reserved,
    map: Map,
) -> Option<bool>
where
    F: Fn(E) -> M + Copy,
{
    // SAFETY: that is what was written there.
    let map = unsafe { map.as_ptr().cast::<F>().read_unaligned() };
    // SAFETY: that is the caller's promise.
    let own = |node| unsafe { Reservation::from_node(node) };
    let message = recover_on_panic(|| map(event), || drop(slot.map(own)));
    // SAFETY: the mailbox is that of an `Address<M>`.
    let to = unsafe { Address::<M>::new(mailbox) };
    if let Some(node) = slot.filter(|_| RESERVATIONS.get().is_some()) {
        return deliver_reserved(message, to, own(node));
    }
    let (label, check) = (Label::of(to, &message), || (mailbox.epoch() == epoch).then_some(()));
    let result = to.deliver_fast(message, (Delivery::PLAIN, label), check, |(), it| it);
    result.map_or_else(|message| deliver_rarely(message, to, epoch, label), |()| Some(true))
}

#[cold]
#[inline(never)]
fn deliver_reserved<M: 'static>(message: M, to: Address<M>, slot: Reservation) -> Option<bool> {
    to.post_reserved(slot, message, Delivery::PLAIN);
    Some(true)
}

#[cold]
#[inline(never)]
fn deliver_rarely<M: 'static>(
    message: M,
    to: Address<M>,
    epoch: u32,
    label: Label,
) -> Option<bool> {
    let check = || (to.mailbox().epoch() == epoch).then_some(());
    match to.deliver_rarely(message, (Delivery::PLAIN, label), check) {
        Ok(()) => Some(true),
        Err(PostError::Stopped(_)) => None,
        Err(PostError::Unknown(_)) if !to.mailbox().is_outlet() || check().is_none() => None,
        Err(_) => Some(false),
    }
}

impl<E, const N: usize> Topic<E, N> {
    /// A topic with no subscriber.
    pub const fn new() -> Self {
        const { assert!(N > 0, "a topic needs a capacity of at least one subscriber") };
        let rows = [const { Row(Cell::new(None)) }; N];
        Self(Table { changes: Lock::new(0), rows })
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
        let table: *const Table<[Row<E>]> = &self.0;
        // SAFETY: `TopicView` is a transparent wrapper of the same type.
        unsafe { &*(table as *const TopicView<E>) }
    }
}

impl<E> TopicView<E> {
    /// Subscribes `subscriber`. Each event is converted by `map`, and posted to it.
    ///
    /// `map` is often a variant, as in `topic.subscribe(cx.address(), Input::Reading)`. A closure
    /// can capture as much as a pointer. It runs in the publisher, and must not block. Subscribing
    /// again only replaces the `map`. The subscription lasts until it is ended, or the object stops.
    ///
    /// # Errors
    ///
    /// Fails if the topic has `N` subscribers already, or the object has stopped.
    pub fn subscribe<M, F>(&self, subscriber: Address<M>, map: F) -> Result<(), SubscribeError>
    where
        M: Send + 'static,
        F: Fn(E) -> M + Copy + Send + Sync + 'static,
    {
        const {
            assert!(size_of::<F>() <= size_of::<usize>(), "a map can capture one pointer at most");
        }
        let mut stored = Map::uninit();
        // SAFETY: it fits.
        unsafe { stored.as_mut_ptr().cast::<F>().write_unaligned(map) };
        let (deliver, mailbox) = (deliver::<E, M, F>, subscriber.mailbox());
        self.insert(Subscription { deliver, map: stored, mailbox, epoch: 0, event: PhantomData })
    }

    /// Stores a subscription with its subscriber's epoch. It locks once for each row, to keep locks short.
    fn insert(&self, mut new: Subscription<E>) -> Result<(), SubscribeError> {
        let mailbox = new.mailbox;
        let guard = mailbox.lock();
        if has_stops() && guard.is_closed() {
            return Err(SubscribeError::Stopped);
        }
        new.epoch = mailbox.epoch();
        drop(guard);
        'search: loop {
            let seen = *self.0.changes.lock();
            // The first pass looks for the subscriber's own row, and the second for a free one.
            for pass in 0..2 {
                let takes_free = pass == 1;
                for Row(row) in &self.0.rows {
                    let mut changes = self.0.changes.lock();
                    if *changes != seen {
                        continue 'search;
                    }
                    let fits = |old: Subscription<E>| {
                        old.mailbox == mailbox || takes_free && !old.is_live()
                    };
                    if row.get().map_or(takes_free, fits) {
                        row.set(Some(new));
                        *changes = seen.wrapping_add(1);
                        return Ok(());
                    }
                }
            }
            return Err(SubscribeError::Full);
        }
    }

    /// Ends a subscription, and returns whether there was one.
    ///
    /// Events that are already queued, or are being published by another task, still arrive.
    pub fn unsubscribe<M: 'static>(&self, subscriber: Address<M>) -> bool {
        let has_ended = self.0.rows.iter().any(|Row(row)| {
            let _guard = self.0.changes.lock();
            let own = row.get().filter(|old| old.mailbox == subscriber.mailbox() && old.is_live());
            own.inspect(|old| {
                row.set(Some(Subscription { epoch: old.epoch.wrapping_sub(1), ..*old }))
            });
            own.is_some()
        });
        // A publisher may be waiting for its room.
        wait::wake_all(subscriber.mailbox().key());
        has_ended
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
        for row in &self.0.rows {
            let Some(subscription) = self.read(row) else { break };
            if subscription.is_live() {
                // SAFETY: there is no reservation.
                published.count(unsafe { subscription.deliver(event.clone(), None) });
            }
        }
        observer::published::<E>(published.delivered, published.full);
        // Dropped before any subscriber can run, so that the last subscriber frees a shared block.
        drop(event);
        drop(unpreempted);
        published
    }

    /// How many subscribers it has.
    pub fn subscriber_count(&self) -> usize {
        self.live().count()
    }

    pub(super) fn live(&self) -> impl Iterator<Item = Subscription<E>> {
        self.0.rows.iter().map_while(|row| self.read(row)).filter(Subscription::is_live)
    }

    #[inline]
    fn read(&self, row: &Row<E>) -> Option<Subscription<E>> {
        let _guard = self.0.changes.lock();
        row.0.get()
    }
}

/// How much memory, of any alignment, is enough for [`lend_topic`].
pub fn topic_bytes<E>(subscribers: usize) -> Option<usize> {
    let fixed = size_of::<Table<[Row<E>; 0]>>() + align_of::<Table<[Row<E>; 0]>>();
    size_of::<Row<E>>().checked_mul(subscribers)?.checked_add(fixed)
}

/// A topic for that many subscribers, in the caller's memory, unless that is too small.
pub fn lend_topic<E: 'static>(
    mut memory: &'static mut [MaybeUninit<u8>],
    subscribers: usize,
) -> Option<&'static TopicView<E>> {
    let skipped = memory.as_ptr().align_offset(align_of::<Table<[Row<E>; 0]>>());
    let bytes = size_of::<Row<E>>()
        .checked_mul(subscribers)?
        .checked_add(size_of::<Table<[Row<E>; 0]>>())?;
    memory.split_off_mut(..skipped)?;
    let start = memory.get_mut(..bytes)?.as_mut_ptr();
    let table = ptr::slice_from_raw_parts_mut(start.cast::<Row<E>>(), subscribers);
    // SAFETY: the bytes are ours for ever, aligned, and enough for the lock and the rows.
    unsafe { start.cast::<Table<[Row<E>; 0]>>().write(Table { changes: Lock::new(0), rows: [] }) };
    let first = start.wrapping_add(mem::offset_of!(Table<[Row<E>; 0]>, rows)).cast::<Row<E>>();
    // SAFETY: as above.
    (0..subscribers)
        .for_each(|index| unsafe { first.wrapping_add(index).write(Row(Cell::new(None))) });
    // SAFETY: they now hold a table with that many rows.
    Some(unsafe { &*(table as *const TopicView<E>) })
}

impl<E> fmt::Debug for TopicView<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Topic").field("subscribers", &self.subscriber_count()).finish()
    }
}

impl<E, const N: usize> fmt::Debug for Topic<E, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        TopicView::fmt(self, f)
    }
}

/// The result of a [`publish`](TopicView::publish) or a
/// [`broadcast`](crate::capsule::Port::broadcast).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Published {
    /// How many receivers accepted it.
    pub delivered: usize,
    /// How many receivers were full.
    pub full: usize,
}

impl Published {
    #[inline(always)]
    pub(super) fn count(&mut self, had_room: Option<bool>) {
        self.delivered += usize::from(had_room == Some(true));
        self.full += usize::from(had_room == Some(false));
    }
}

plain_error! {
    /// Why a subscription was refused.
    pub enum SubscribeError {
        Full => "the topic's table of subscribers is full",
        Stopped => "the subscriber has stopped",
    }
}
