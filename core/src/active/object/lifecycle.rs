//! An active object's life from start to stop, wherever its slots are kept.

use core::any::type_name;
use core::cell::UnsafeCell;
use core::mem::{MaybeUninit, needs_drop};

use super::behaviour::{Behaviour, Engine, Host, Timeout, Timeouts};
use super::context::Context;
use crate::Duration;
use crate::active::controller::{self, Controller, DrainError, StartError};
use crate::active::intrusive::{Ref, Stack, recover_on_panic};
use crate::active::mailbox::{
    Address, BATCHES, Batch, Mailbox, MailboxGuard, ObjectState, ObjectVtable, has_stops,
};
use crate::active::message::{Node, Priority, Slot, Step};
use crate::active::observer::{self, TypeInfo};
use crate::active::timer::{Timer, TimerSlot};
use crate::report::ObjectId;

/// The slots of one object. Each call returns the same ones, and there are 65535 at most.
#[expect(private_interfaces, reason = "`ObjectStorage` names it, but only this crate calls it")]
pub trait Slots<M>: 'static {
    /// Whether their number is known only at run time, when [`ObjectCore::new_in`] makes the object.
    const IS_LENT: bool;

    fn queued(&self) -> &[Slot<M>];
    fn deferred(&self) -> &[Slot<M>];
    fn timers(&self) -> &[TimerSlot<M>];
}

/// An object of type `A` with the slots `S`. [`Object`](super::Object) documents its methods.
#[repr(C)]
pub(crate) struct ObjectCore<A: Behaviour, S> {
    mailbox: Mailbox,
    pub(super) slots: S,
    timeouts: <A::Engine as Engine<A>>::Timeouts,
    /// Whoever wins the claim writes it. After that only the controller touches it.
    value: UnsafeCell<MaybeUninit<A::Engine>>,
}

// SAFETY: the value and the messages are `Send`, and pass from thread to thread under a lock. All
// else is guarded by the lock of the object's controller, or touched by that controller alone.
unsafe impl<A: Behaviour<Message: Send> + Send, S> Sync for ObjectCore<A, S> {}
// SAFETY: an object that can still move was never borrowed as static, so it is empty.
unsafe impl<A: Behaviour, S> Send for ObjectCore<A, S> {}

impl<A: Behaviour, S: Slots<A::Message>> ObjectCore<A, S> {
    pub(super) const VALUE_OFFSET: usize = core::mem::offset_of!(Self, value);

    pub(crate) const fn new(slots: S) -> Self {
        let value = UnsafeCell::new(MaybeUninit::uninit());
        Self { mailbox: Mailbox::new(), slots, timeouts: Timeouts::NEW, value }
    }

    /// As `new`, but the storage for the value does not pass through the stack.
    pub(super) fn new_in(place: &mut MaybeUninit<Self>, slots: S) {
        // This stops compiling when a field is added, which must then be written below.
        let _ = |Self { mailbox: _, slots: _, timeouts: _, value: _ }: &Self| ();
        let this = place.as_mut_ptr();
        #[expect(clippy::multiple_unsafe_ops_per_block, reason = "one argument covers them")]
        // SAFETY: each write is to a field of `place`, and only `value` is left, which needs none. A
        // new mailbox is all zeros.
        unsafe {
            (&raw mut (*this).mailbox).write_bytes(0, 1);
            (*this).mailbox.set_vtable(&Self::VTABLE);
            (&raw mut (*this).slots).write(slots);
            (&raw mut (*this).timeouts).write(Timeouts::NEW);
        }
    }

    #[inline]
    pub(crate) fn address(&'static self) -> Address<A::Message> {
        // A constant has no vtable yet, so that it is all zeros.
        if !S::IS_LENT {
            // SAFETY: it is this type's.
            unsafe { self.mailbox.set_vtable(&Self::VTABLE) };
        }
        // SAFETY: it has its vtable now.
        let mailbox = unsafe { self.mailbox() };
        // SAFETY: the `Ref` reaches the whole object, whose messages are of that type.
        unsafe { Address::new(mailbox) }
    }

    /// Its mailbox, without storing the vtable again.
    ///
    /// # Safety
    ///
    /// The object has had an address, as one that is claimed has.
    #[inline]
    pub(super) unsafe fn mailbox(&'static self) -> Ref<Mailbox> {
        // SAFETY: the object begins with its mailbox.
        unsafe { Ref::new(self).cast() }
    }

    pub(crate) fn timer<M>(&'static self, slot: &'static TimerSlot<M>) -> Timer<M> {
        // SAFETY: callers pass slots of this object.
        unsafe { Timer::new(slot, self.address().mailbox()) }
    }

    pub(crate) fn timer_at(&'static self, index: usize) -> Option<Timer<A::Message>> {
        Some(self.timer(self.slots.timers().get(index)?))
    }

    /// Tries to win the sole right to start the object.
    pub(crate) fn claim(&'static self) -> bool {
        self.claim_for(None).is_ok()
    }

    #[inline]
    pub(super) fn claim_for(&'static self, on: Option<&Controller>) -> Result<(), StartError<()>> {
        let mailbox = self.address().mailbox();
        controller::claim(mailbox, on)?;
        // SAFETY: only a step and a stop touch the deferral slots, and the claim rules out both.
        let unused = &unsafe { mailbox.data_unchecked() }.defer_slots;
        // Only the first start links them, since a stop gives them all back.
        if unused.is_empty() {
            self.slots.deferred().iter().for_each(|slot| unused.push(Slot::node(Ref::new(slot))));
        }
        Ok(())
    }

    pub(crate) fn stop(&'static self) {
        let mailbox = self.address().mailbox().lock();
        if mailbox.advance(ObjectState::New, ObjectState::Cleared) {
            drop(mailbox);
            // SAFETY: it has just been made `Cleared`.
            unsafe { controller::abandon(self.address().mailbox()) };
        } else {
            controller::request_stop(mailbox);
        }
    }

    pub(crate) fn begin_drain(&'static self) {
        controller::request_drain(self.address().mailbox().lock());
    }

    pub(crate) fn drain(&'static self, limit: Duration) -> Result<usize, DrainError> {
        controller::drain_object(self.address().mailbox(), limit, || self.stop())
    }

    pub(crate) fn is_stopped(&'static self) -> bool {
        self.address().mailbox().lock().state.get() == ObjectState::Stopped
    }

    #[inline]
    pub(crate) fn value(&self) -> *mut A::Engine {
        self.value.get().cast()
    }
}

/// What capsules need. They start an object in stages, and can call it from the step of another.
impl<A: Behaviour, S: Slots<A::Message>> ObjectCore<A, S> {
    /// The last of the engine's own timers.
    pub(crate) fn last_timeout(&'static self) -> Option<Timer<()>> {
        self.timeouts.as_ref().last().map(|Timeout(slot)| self.timer(slot))
    }

    pub(crate) fn set_priority(&'static self, priority: Priority) {
        self.address().mailbox().lock().priority.set(priority);
    }

    /// Ends an object that no controller has taken.
    ///
    /// # Safety
    ///
    /// The caller has won the claim. `is_filled` says whether it has filled the object.
    pub(crate) unsafe fn abort(&'static self, is_filled: bool) {
        self.address().mailbox().lock().close(ObjectState::Cleared);
        // SAFETY: it has just been made `Cleared`.
        let abandon = || unsafe { controller::abandon(self.address().mailbox()) };
        if is_filled {
            // SAFETY: no controller has seen the value, and in `Cleared` nobody else will touch it.
            recover_on_panic(|| unsafe { self.value().drop_in_place() }, abandon);
        }
        abandon();
    }

    /// Runs a step in which nothing can be deferred.
    ///
    /// # Safety
    ///
    /// The caller is the object's controller. The object has had its first step but not its last, and
    /// is in no step now.
    pub(crate) unsafe fn invoke(&'static self, message: A::Message, priority: Priority) {
        /// Keeps the deferral slots away from the object until it is dropped.
        struct Withheld(Ref<Mailbox>, Stack<Node>);

        impl Drop for Withheld {
            fn drop(&mut self) {
                while let Some(node) = self.1.pop() {
                    self.0.lock().defer_slots.push(node);
                }
            }
        }

        let mailbox = self.address().mailbox();
        let _withheld = Withheld(mailbox, mailbox.lock().defer_slots.take());
        // SAFETY: that is the caller's promise.
        unsafe { self.step(self.address(), priority, Step::Invoked(message)) }
    }
}

/// What the controller calls. For each function, the contract is that of its field in [`ObjectVtable`].
///
/// Those that only a stop calls ask [`has_stops`] first, so that they are empty where nothing stops.
impl<A: Behaviour, S: Slots<A::Message>> ObjectCore<A, S> {
    const VTABLE: ObjectVtable = ObjectVtable {
        slots: Self::slots,
        slot_bytes: size_of::<Slot<A::Message>>(),
        sink: None,
        timer: Self::timer_node,
        dispatch: Self::dispatch,
        dispatch_next: [Some(Self::dispatch_next); BATCHES],
        discard: Self::discard,
        start_or_stop: Self::start_or_stop,
        drop: Self::drop_value,
        info: TypeInfo::new(type_name::<A>, Self::signal, Self::state_name, A::CHART),
    };

    unsafe fn signal(object: ObjectId, message: *const ()) -> observer::SignalName {
        // SAFETY: the object is of this type.
        let (_, address) = unsafe { Self::of(Ref::from_id(object)) };
        // SAFETY: and the message is one of its own.
        A::signal_at(address, unsafe { &*message.cast() })
    }

    /// # Safety
    ///
    /// `mailbox` came from [`address`](Self::address) of this type.
    #[inline]
    unsafe fn of(mailbox: Ref<Mailbox>) -> (&'static Self, Address<A::Message>) {
        // SAFETY: `address` made it from the whole object.
        let object = unsafe { mailbox.cast::<Self>() }.get();
        // SAFETY: it is the mailbox of that address.
        (object, unsafe { Address::new(mailbox) })
    }

    unsafe fn slots(mailbox: Ref<Mailbox>) -> *const [()] {
        // SAFETY: the vtable was found through this mailbox.
        core::ptr::from_ref(unsafe { Self::of(mailbox) }.0.slots.queued()) as _
    }

    unsafe fn dispatch(node: Ref<Node>, priority: Priority, guard: MailboxGuard) {
        // SAFETY: the vtable was found through this mailbox.
        let (object, address) = unsafe { Self::of(guard.mailbox()) };

        if let Some(slot) = index_of(node, object.timeouts.as_ref()) {
            // SAFETY: it is one of this object's timeouts, fresh off the ready lists.
            if unsafe { Timer::<()>::fire(node, guard, &mut MaybeUninit::uninit()) } {
                // SAFETY: the caller is the controller, and a ready node's object is running.
                unsafe { object.step(address, priority, Step::Timeout(slot)) }
            }
            return;
        }
        let is_timer = index_of(node, object.slots.timers()).is_some();
        // Both kinds write to one place, since an `Option` would cost a large message another copy.
        let mut message = MaybeUninit::uninit();
        if is_timer {
            // SAFETY: it is one of this object's timers, fresh off the ready lists.
            if !unsafe { Timer::fire(node, guard, &mut message) } {
                return;
            }
        } else {
            // SAFETY: any other node of this object is a message.
            let stored = unsafe { Slot::<A::Message>::message(node) };
            // SAFETY: it is filled, and counts as empty from here on.
            message.write(unsafe { stored.read() });
            guard.release(node, S::IS_LENT || !object.slots.deferred().is_empty());
        }
        // SAFETY: either way it has been written.
        let message = unsafe { message.assume_init() };
        let step = if is_timer { Step::Timer(message) } else { Step::Message(message) };
        // SAFETY: the caller is the controller, and a ready node's object is running.
        unsafe { object.step(address, priority, step) }
    }

    unsafe fn dispatch_next(mailbox: Ref<Mailbox>, priority: Priority, batch: &Batch) -> bool {
        // SAFETY: the vtable was found through this mailbox.
        let (object, address) = unsafe { Self::of(mailbox) };
        // SAFETY: the caller is the controller, and those are this object's slots.
        let message = unsafe { batch.take(|node| index_of(node, object.slots.queued()).is_some()) };
        // SAFETY: as above, and the object is running for as long as it has a batch.
        message.map(|it| unsafe { object.step(address, priority, Step::Message(it)) }).is_some()
    }

    unsafe fn timer_node(mailbox: Ref<Mailbox>, index: usize) -> Option<Ref<Node>> {
        if !has_stops() {
            return None;
        }
        // SAFETY: the vtable was found through this mailbox.
        let (object, _) = unsafe { Self::of(mailbox) };
        let (own, timeouts) = (object.slots.timers(), object.timeouts.as_ref());
        match own.get(index) {
            Some(slot) => Some(slot.node(mailbox)),
            None => Some(timeouts.get(index - own.len())?.0.node(mailbox)),
        }
    }

    unsafe fn discard(mailbox: Ref<Mailbox>, node: Ref<Node>, is_deferred: bool) {
        if !has_stops() {
            return;
        }
        // SAFETY: the vtable was found through this mailbox.
        let (object, address) = unsafe { Self::of(mailbox) };
        let message = match index_of(node, object.slots.timers()) {
            // SAFETY: it begins one of this object's timers.
            Some(_) => unsafe { node.cast::<TimerSlot<A::Message>>() }.message(),
            None if index_of(node, object.timeouts.as_ref()).is_some() => return,
            // SAFETY: any other node of this object is a message.
            None => unsafe { Slot::message(node) },
        };
        if is_deferred {
            // SAFETY: the message is there, and is the caller's.
            observer::undeferring(address, unsafe { &*message }, false);
        }
        // SAFETY: as above, and the caller counts it as gone.
        unsafe { message.drop_in_place() }
    }

    unsafe fn start_or_stop(mailbox: Ref<Mailbox>, priority: Priority, stops: bool) {
        let step = if stops && has_stops() { Step::Stop } else { Step::Start };
        // SAFETY: the vtable was found through this mailbox.
        let (object, address) = unsafe { Self::of(mailbox) };
        // SAFETY: the caller is the controller, and the value is alive.
        unsafe { object.step(address, priority, step) }
    }

    unsafe fn state_name(object: ObjectId) -> Option<&'static str> {
        // SAFETY: the vtable was found through this object.
        let (object, _) = unsafe { Self::of(Ref::from_id(object)) };
        // SAFETY: the caller is the controller, and the value is alive and in no step.
        unsafe { &*object.value() }.state()
    }

    unsafe fn drop_value(mailbox: Ref<Mailbox>) {
        if !needs_drop::<A::Engine>() || !has_stops() {
            return;
        }
        // SAFETY: the vtable was found through this mailbox.
        let (object, _) = unsafe { Self::of(mailbox) };
        // SAFETY: this is called once, after the last step.
        unsafe { object.value().drop_in_place() }
    }

    /// # Safety
    ///
    /// The caller is the object's controller, the object is in no other step, and its value is alive.
    #[inline(always)]
    unsafe fn step(
        &'static self,
        address: Address<A::Message>,
        priority: Priority,
        step: Step<A::Message>,
    ) {
        let _step = observer::step_begun(address, priority, &step);
        // SAFETY: only the controller touches the value, one step at a time.
        let value = unsafe { &mut *self.value() };
        // SAFETY: the caller is the controller, and the context ends with this step.
        let cx = &mut unsafe { Context::new(address, priority) };
        value.step(step, &mut Host { cx, timeouts: self.timeouts.as_ref() });
    }
}

/// Which of `slots` begins with `node`, if any.
#[inline]
fn index_of<S>(node: Ref<Node>, slots: &[S]) -> Option<usize> {
    let offset = node.as_ptr().addr().wrapping_sub(slots.as_ptr().addr());
    (offset < size_of_val(slots)).then(|| offset / size_of::<S>())
}
