//! An object whose capacity is fixed at compile time.

use core::fmt;
use core::mem::MaybeUninit;

use super::behaviour::{Behaviour, Check};
use super::inspect::{Inspect, Target, ViewOf};
use super::lifecycle::{ObjectCore, Slots};
use super::start::start_by_move;
use crate::Duration;
use crate::active::controller::{Controller, DrainError, StartError};
use crate::active::mailbox::Address;
use crate::active::message::Slot;
use crate::active::observer::ObjectStats;
use crate::active::timer::{Timer, TimerSlot};

/// Storage for an active object of type `A`, with its mailbox and its timers.
///
/// The mailbox holds `QUEUED` messages, not counting the one being handled, and `DEFERRED` more
/// that the object has [deferred](super::Context::defer). The object has `TIMERS` timers. Those of
/// a chart's `after` come with the chart, and are not counted here.
pub struct Object<
    A: Behaviour,
    const QUEUED: usize,
    const DEFERRED: usize = 0,
    const TIMERS: usize = 0,
>(ObjectCore<A, Inline<A::Message, QUEUED, DEFERRED, TIMERS>>);

struct Inline<M, const Q: usize, const D: usize, const T: usize> {
    queued: [Slot<M>; Q],
    deferred: [Slot<M>; D],
    timers: [TimerSlot<M>; T],
}

impl<M: 'static, const Q: usize, const D: usize, const T: usize> Slots<M> for Inline<M, Q, D, T> {
    const IS_LENT: bool = false;

    fn queued(&self) -> &[Slot<M>] {
        &self.queued
    }

    fn deferred(&self) -> &[Slot<M>] {
        &self.deferred
    }

    fn timers(&self) -> &[TimerSlot<M>] {
        &self.timers
    }
}

/// As `assert!`, but the compiler's report does not quote the standard library, whose source only
/// some machines have.
#[track_caller]
const fn require(condition: bool, fault: &str) {
    assert!(condition, "{}", fault);
}

impl<A: Behaviour, const QUEUED: usize, const DEFERRED: usize, const TIMERS: usize>
    Object<A, QUEUED, DEFERRED, TIMERS>
{
    /// Storage for an object that has not started. A chart that defers needs slots for that:
    ///
    /// ```
    /// struct Door;
    /// capsa::statechart! { Door on u8 { initial => Shut; state Shut { defer _; } } }
    /// static DOOR: capsa::Object<Door, 4, 2> = capsa::Object::new();
    /// ```
    ///
    /// Without them it does not compile:
    ///
    /// ```compile_fail,E0080
    /// # struct Door;
    /// # capsa::statechart! { Door on u8 { initial => Shut; state Shut { defer _; } } }
    /// static DOOR: capsa::Object<Door, 4> = capsa::Object::new();
    /// ```
    pub const fn new() -> Self {
        const {
            require(QUEUED > 0, "a mailbox needs at least one slot");
            require(QUEUED + DEFERRED <= u16::MAX as usize, "a mailbox has at most 65535 slots");
        }
        let () = <A::Deferral<DEFERRED> as Check>::PASSES;
        Self(ObjectCore::new(Inline {
            queued: [const { Slot::new() }; QUEUED],
            deferred: [const { Slot::new() }; DEFERRED],
            timers: [const { TimerSlot::new() }; TIMERS],
        }))
    }

    /// Where to post to the object. Messages posted before it starts are kept for it.
    #[inline]
    pub fn address(&'static self) -> Address<A::Message> {
        self.0.address()
    }

    /// The object's timers. Name them by a pattern: `let [retry, poll] = object.timers();`.
    pub fn timers(&'static self) -> [Timer<A::Message>; TIMERS] {
        core::array::from_fn(|index| self.0.timer(&self.0.slots.timers[index]))
    }

    /// Moves `value` into the storage, and starts it on `controller`.
    ///
    /// The controller runs its first step before it delivers any message: a chart's initial
    /// transition, or [`Active::start`](super::Active::start). An object that has stopped can be
    /// started again, on any controller, and keeps its address.
    ///
    /// # Errors
    ///
    /// Returns `value` if the object is in use, or if the controller has been told to stop.
    pub fn start(
        &'static self,
        controller: &'static Controller,
        value: A,
    ) -> Result<(), StartError<A>>
    where
        A: Send,
        A::Message: Send,
    {
        start_by_move!(self.0, controller, value)
    }

    /// As [`start`](Self::start), but `init` builds the value in the object's own storage, so that no
    /// copy of it is ever on the stack. [`zeroed`](super::zeroed) does that with no `unsafe`.
    ///
    /// # Errors
    ///
    /// Fails without calling `init` if the object is in use, or if the controller has been told to
    /// stop. If the controller is told to stop while `init` runs, the value is dropped.
    ///
    /// # Panics
    ///
    /// Panics if `init` returns a reference to anything but the storage that it was passed. After
    /// any panic the storage is free.
    pub fn start_in_place(
        &'static self,
        controller: &'static Controller,
        init: impl FnOnce(&mut MaybeUninit<A>) -> &mut A,
    ) -> Result<(), StartError<()>>
    where
        A: Send,
        A::Message: Send,
    {
        self.0.start_in_place(controller, init)
    }

    /// Stops the object. From this call on, posts and timer starts are refused.
    ///
    /// After the step that is under way, its controller exits a chart's active states, or calls
    /// [`Active::stop`](super::Active::stop). It then drops the object, cancels its timers and drops
    /// and counts its queued and deferred messages. This call does not wait for that. If the object never
    /// started, the caller drops what was posted to it.
    pub fn stop(&'static self) {
        self.0.stop();
    }

    /// Makes the object refuse posts from now on, handle every message that it has accepted, and
    /// then stop.
    ///
    /// This call does not wait. An object that has not started yet drains after it starts.
    pub fn begin_drain(&'static self) {
        self.0.begin_drain();
    }

    /// As [`begin_drain`](Self::begin_drain), and waits until the object has stopped.
    ///
    /// If that takes longer than `limit`, it stops the object. Returns the number of messages that
    /// were dropped, including deferred ones.
    ///
    /// # Errors
    ///
    /// See [`DrainError`].
    ///
    /// # Interrupts
    ///
    /// An interrupt cannot wait for a drain.
    pub fn drain(&'static self, limit: Duration) -> Result<usize, DrainError> {
        self.0.drain(limit)
    }

    /// Whether the object has stopped and nothing of it is left, so that it can start again.
    ///
    /// An object that has not started yet is not stopped: it keeps the messages that are posted to
    /// it.
    pub fn is_stopped(&'static self) -> bool {
        self.0.is_stopped()
    }

    /// The statistics of the object and its mailbox.
    pub fn stats(&'static self) -> ObjectStats {
        self.address().stats()
    }
}

#[cfg(feature = "stats")]
impl<A: Behaviour, const Q: usize, const D: usize, const T: usize> Object<A, Q, D, T> {
    /// Reads and clears the statistics, atomically.
    pub fn take_stats(&'static self) -> ObjectStats {
        self.address().take_stats()
    }
}

impl<A: Behaviour<Message: Send> + Send, const Q: usize, const D: usize, const T: usize> Inspect
    for &'static Object<A, Q, D, T>
{
    type View = ViewOf<A>;

    fn target(self) -> Target<Self::View> {
        self.0.target()
    }
}

impl<A: Behaviour, const Q: usize, const D: usize, const T: usize> Default for Object<A, Q, D, T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<A: Behaviour, const Q: usize, const D: usize, const T: usize> fmt::Debug
    for Object<A, Q, D, T>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Object").finish_non_exhaustive()
    }
}

/// An [`Object`] of any capacity, as a capsule holds one. Not part of the API.
#[expect(private_interfaces, reason = "only this crate calls it")]
pub trait ObjectStorage<A: Behaviour>: Sync + 'static {
    const NEW: Self;

    fn core(&'static self) -> &'static ObjectCore<A, impl Slots<A::Message>>;
}

#[expect(private_interfaces, reason = "as above")]
impl<A, const Q: usize, const D: usize, const T: usize> ObjectStorage<A> for Object<A, Q, D, T>
where
    A: Behaviour<Message: Send> + Send,
{
    const NEW: Self = Self::new();

    #[inline]
    fn core(&'static self) -> &'static ObjectCore<A, impl Slots<A::Message>> {
        &self.0
    }
}
