//! The sending end of a channel: a mailbox whose messages keep their slots until the peer has them.
//!
//! It is an object of the link's controller, so every way to post and to wait works on it. But its
//! dispatch only moves the slot to a list, from which the link encodes the message as often as it must.

use core::any::type_name;
use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::{fmt, iter, ptr, slice};

use capsa_wire::link::Direction;

use super::channel::{Channel, ChannelCore, ChannelStats, Encoded, Fate, Status};
use super::codec::Encoder;
use super::wake::wake;
use crate::active::intrusive::{Cursor, List, Ref};
use crate::active::mailbox::{BATCHES, Mailbox, MailboxGuard, ObjectVtable, Reservation};
use crate::active::message::{Node, Slot, Step};
use crate::active::observer::{self, SignalName, TypeInfo};
use crate::port::Lock;
use crate::{Address, Priority};

/// Storage for a channel that sends messages of type `M`, of which it holds up to `N`.
///
/// A message keeps its slot until the peer has put it in its receivers' mailboxes. So an outbox is full
/// when the receiver is slow, when the line is, and at length when the link is down.
pub struct Outbox<M: 'static, const N: usize>(pub(super) OutboxCore<M, [Slot<M>; N]>);

/// An [`Outbox`] whose slots are cut from the caller's memory. It is for the C API.
pub struct LentOutbox<M: 'static>(pub(super) OutboxCore<M, &'static [Slot<M>]>);

#[repr(C)]
pub(super) struct OutboxCore<M: 'static, S> {
    mailbox: Mailbox,
    channel: ChannelCore,
    /// The filled slots that have been dispatched, oldest first. Only the link's controller touches them.
    held: List<Node>,
    encoder: Lock<Option<&'static dyn Encoder<M>>>,
    slots: S,
    /// Invariant, since messages go in and come back out.
    message: PhantomData<fn(M) -> M>,
}

// SAFETY: the messages are `Send`. The mailbox is reached under its lock, and the held slots only by the
// controller of the one link that the outbox belongs to, which starts only while its outboxes are unused.
unsafe impl<M: Send, S> Sync for OutboxCore<M, S> {}
// SAFETY: an outbox that can still move was never borrowed as static, so it is empty.
unsafe impl<M, S> Send for OutboxCore<M, S> {}

impl<M: 'static, S: AsRef<[Slot<M>]> + 'static> OutboxCore<M, S> {
    const VTABLE: ObjectVtable = ObjectVtable {
        // SAFETY: the vtable was found through this mailbox.
        slots: |mailbox| ptr::from_ref(unsafe { Self::of(mailbox) }.slots.as_ref()) as _,
        slot_bytes: size_of::<Slot<M>>(),
        sink: None,
        timer: |_, _| None,
        dispatch: Self::dispatch,
        dispatch_next: [None; BATCHES],
        discard: Self::discard,
        // SAFETY: as above.
        start_or_stop: |mailbox, priority, stops| {
            let step = if stops { Step::Stop } else { Step::Start };
            // SAFETY: as above.
            _ = unsafe { Self::of(mailbox) }.observe(priority, step);
        },
        // SAFETY: as above.
        drop: |mailbox| while unsafe { Self::of(mailbox) }.remove_held(0, Fate::Dropped) {},
        info: TypeInfo::new(
            || "capsa::link::Outbox",
            |_, _| SignalName::named(type_name::<M>()),
            |_| None,
            None,
        ),
    };

    const fn new(slots: S) -> Self {
        Self {
            mailbox: Mailbox::new(),
            channel: ChannelCore::new(),
            held: List::new(),
            encoder: Lock::new(None),
            slots,
            message: PhantomData,
        }
    }

    pub(super) fn address(&'static self) -> Address<M> {
        // SAFETY: the outbox begins with its mailbox.
        let mailbox = unsafe { Ref::new(self).cast::<Mailbox>() };
        // SAFETY: the `Ref` reaches the whole outbox, and the vtable is this type's.
        unsafe { Address::bind(mailbox, &Self::VTABLE) }
    }

    pub(super) fn set_encoder(&self, encoder: &'static dyn Encoder<M>) {
        *self.encoder.lock() = Some(encoder);
    }

    /// # Safety
    ///
    /// `mailbox` came from [`address`](Self::address) of this type.
    unsafe fn of(mailbox: Ref<Mailbox>) -> &'static Self {
        // SAFETY: `address` made it from the whole outbox.
        unsafe { mailbox.cast::<Self>() }.get()
    }

    /// Shows a step to the trace, the hooks and the statistics.
    fn observe(&'static self, priority: Priority, step: Step<M>) -> Step<M> {
        let _step = observer::step_begun(self.address(), priority, &step);
        step
    }

    unsafe fn dispatch(node: Ref<Node>, priority: Priority, guard: MailboxGuard) {
        // SAFETY: the vtable was found through this mailbox.
        let this = unsafe { Self::of(guard.mailbox()) };
        drop(guard);
        if cfg!(any(feature = "stats", feature = "hooks")) {
            // SAFETY: the node is a filled slot of this outbox.
            let place = unsafe { Slot::<M>::message(node) };
            // SAFETY: the message is written back. After a panic the slot is on no list, and is never read.
            let step = Step::Message(unsafe { place.read() });
            if let Step::Message(message) = this.observe(priority, step) {
                // SAFETY: the slot is empty, and nobody else can reach it.
                unsafe { place.write(message) };
            }
        }
        this.held.push_back(node);
        this.channel.lock().stats.pending += 1;
        this.channel.declaration().inspect(|it| wake(it.link));
    }

    unsafe fn discard(mailbox: Ref<Mailbox>, node: Ref<Node>, _: bool) {
        // SAFETY: the vtable was found through this mailbox.
        unsafe { Self::of(mailbox) }.channel.lock().stats.count(Fate::Dropped);
        // SAFETY: an outbox has no timers, so the node is a slot.
        let place = unsafe { Slot::<M>::message(node) };
        // SAFETY: the message is there, and the caller counts it as gone.
        unsafe { place.drop_in_place() }
    }

    fn remove_held(&self, index: u8, fate: Fate) -> bool {
        let mut positions = 0..;
        let is_meant = |_| positions.next() == Some(u16::from(index));
        let Some(node) = Cursor::new().extract(&self.held, is_meant) else { return false };
        let mut state = self.channel.lock();
        state.stats.pending -= 1;
        state.stats.count(fate);
        drop(state);
        if fate != Fate::Delivered {
            // SAFETY: a node keeps the owner that it had on the ready list.
            Ref::from_id(unsafe { node.owner() }).lock().count_dropped();
        }
        // SAFETY: for that reason, and since it is on no list. This frees the slot even after a panic.
        let _slot = unsafe { Reservation::from_node(node) };
        // SAFETY: a held node is a filled slot of this outbox.
        let place = unsafe { Slot::<M>::message(node) };
        // SAFETY: the message is there, and nothing else leads to it now.
        unsafe { place.drop_in_place() };
        true
    }
}

impl<M: Send + 'static, S: AsRef<[Slot<M>]> + 'static> Channel for OutboxCore<M, S> {
    fn core(&self) -> &ChannelCore {
        &self.channel
    }

    fn direction(&self) -> Direction {
        Direction::Sends
    }

    fn mailbox(&'static self) -> Option<Ref<Mailbox>> {
        Some(self.address().mailbox())
    }

    fn encode(&self, index: u8, buffer: &mut [u8]) -> Encoded {
        let (mut cursor, encoder) = (Cursor::new(), *self.encoder.lock());
        let node = iter::from_fn(|| cursor.next(&self.held)).nth(index.into());
        let Some((node, encoder)) = node.zip(encoder) else { return Encoded::Absent };
        // SAFETY: a held node is a filled slot of this outbox.
        let place = unsafe { Slot::<M>::message(node) };
        // SAFETY: only this controller empties it, and that is in this call.
        encoder.encode(unsafe { &*place }, buffer).map_or(Encoded::TooLarge, Encoded::Length)
    }

    fn remove(&self, index: u8, fate: Fate) -> bool {
        self.remove_held(index, fate)
    }
}

/// The methods that both kinds of outbox have.
macro_rules! outbox_methods {
    () => {
        /// Where to post to the peer. It can also subscribe to topics.
        ///
        /// Messages are kept until the link is up. A link that has stopped refuses them.
        pub fn address(&'static self) -> Address<M> {
            self.0.address()
        }

        /// Whether its messages can flow.
        pub fn status(&self) -> Status {
            self.0.channel.status()
        }

        /// What has become of the messages that it has accepted.
        pub fn stats(&self) -> ChannelStats {
            self.0.channel.stats()
        }
    };
}

impl<M: 'static, const N: usize> Outbox<M, N> {
    /// Storage for a channel that is on no link.
    pub const fn new() -> Self {
        const { assert!(N > 0 && N <= u16::MAX as usize, "an outbox has 1 to 65535 slots") };
        Self(OutboxCore::new([const { Slot::new() }; N]))
    }

    outbox_methods!();
}

impl<M: 'static> LentOutbox<M> {
    /// What each slot takes.
    pub const SLOT_BYTES: usize = size_of::<Slot<M>>();

    /// Returns `None` if there are no slots, or the memory is too small once it is aligned.
    pub fn new(memory: &'static mut [MaybeUninit<u8>], slots: u16) -> Option<Self> {
        let bytes = Self::SLOT_BYTES.checked_mul(slots.into()).filter(|bytes| *bytes > 0)?;
        let skipped = memory.as_ptr().align_offset(align_of::<Slot<M>>());
        let memory = memory.get_mut(skipped..)?.get_mut(..bytes)?;
        memory.fill(MaybeUninit::new(0));
        // SAFETY: the bytes are ours for ever, aligned and enough, and a new slot is all zeros.
        let slots = unsafe { slice::from_raw_parts(memory.as_mut_ptr().cast(), slots.into()) };
        Some(Self(OutboxCore::new(slots)))
    }

    outbox_methods!();
}

impl<M, const N: usize> Default for Outbox<M, N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<M, const N: usize> fmt::Debug for Outbox<M, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Outbox").field(&self.status()).field(&self.stats()).finish()
    }
}
