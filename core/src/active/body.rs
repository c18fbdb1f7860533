//! An active object's life from start to stop, wherever its slots are kept.

use core::cell::UnsafeCell;
use core::mem::MaybeUninit;

use super::address::Address;
use super::behaviour::{Behaviour, Engine, Host, Step, Timeout, Timeouts};
use super::context::Context;
use super::controller::Controller;
use super::list::Ref;
use super::locked::Locked;
use super::mailbox::{Class, Mailbox, Milestone, Phase};
use super::node::{Node, Slot};
use super::object::StartError;
use super::observe;
use super::priority::Priority;
use super::timer::{Timer, TimerSlot};

/// The slots of one object. Each call gives the same ones, which number 65535 at most.
pub(super) trait Room<M>: 'static {
    fn queued(&self) -> &[Slot<M>];
    fn spare(&self) -> &[Slot<M>];
    fn timers(&self) -> &[TimerSlot<M>];
}

#[repr(C)]
pub(super) struct Body<A: Behaviour, R> {
    mailbox: Mailbox,
    pub(super) room: R,
    timeouts: <A::Engine as Engine<A>>::Timeouts,
    /// Written by whoever wins the claim, and then the controller's alone until it is dropped.
    value: UnsafeCell<MaybeUninit<A::Engine>>,
}

// SAFETY: the value and the messages are `Send`, and pass from thread to thread under a lock. All
// else is guarded by the lock of the object's controller, or touched by that controller alone.
unsafe impl<A: Behaviour<Message: Send> + Send, R> Sync for Body<A, R> {}
// SAFETY: an object that can still move was never borrowed as static, so it is empty.
unsafe impl<A: Behaviour, R> Send for Body<A, R> {}

/// [`Object`](super::Object) documents these.
impl<A: Behaviour, R: Room<A::Message>> Body<A, R> {
    pub(super) const fn new(room: R) -> Self {
        let value = UnsafeCell::new(MaybeUninit::uninit());
        Self { mailbox: Mailbox::new(), room, timeouts: Timeouts::NEW, value }
    }

    #[inline]
    pub(super) fn address(&'static self) -> Address<A::Message> {
        // SAFETY: the body begins with its mailbox.
        let mailbox = unsafe { Ref::new(self).cast::<Mailbox>() };
        // SAFETY: the `Ref` reaches the whole body, and the class is this type's.
        unsafe { Address::bind(mailbox, &Self::CLASS) }
    }

    pub(super) fn timer<M>(&'static self, slot: &'static TimerSlot<M>) -> Timer<M> {
        // SAFETY: callers pass slots of this object.
        unsafe { Timer::new(slot, self.address().mailbox()) }
    }

    pub(super) fn start(
        &'static self,
        controller: &'static Controller,
        value: A,
    ) -> Result<(), StartError<A>>
    where
        A: Send,
        A::Message: Send,
    {
        let priority = A::priority_of(&value);
        let mailbox = self.address().mailbox();
        // Asked first too, so that an object which has stopped stays so.
        if !controller.is_open() {
            return Err(StartError::ControllerStopped(value));
        }
        if !self.claim() {
            return Err(StartError::AlreadyRunning(value));
        }
        // SAFETY: the claim is the right to write the value.
        unsafe { self.value().write(Engine::new(value)) };
        // SAFETY: the claim is won, and the value is written.
        if unsafe { mailbox.place(controller, priority, true) } {
            return Ok(());
        }
        // SAFETY: no controller has seen the value, and the claim still keeps others from it.
        let value = unsafe { self.value().read() }.into_value();
        mailbox.lock().phase.set(Phase::New);
        Err(StartError::ControllerStopped(value))
    }

    /// Wins the sole right to start the object.
    pub(super) fn claim(&'static self) -> bool {
        let mailbox = self.address().mailbox();
        let is_won = mailbox.claim();
        // An object that has stopped has all its spare slots back.
        if is_won && !self.room.spare().is_empty() && mailbox.lock().spare.is_empty() {
            for slot in self.room.spare() {
                mailbox.lock().spare.push(Slot::node(Ref::new(slot)));
            }
        }
        is_won
    }

    pub(super) fn last_timeout(&'static self) -> Option<Timer<()>> {
        self.timeouts.as_ref().last().map(|Timeout(slot)| self.timer(slot))
    }

    pub(super) fn stop(&'static self) {
        let mailbox = self.address().mailbox().lock();
        if mailbox.advance(Phase::New, Phase::Gone) {
            drop(mailbox);
            self.abandon();
        } else {
            mailbox.request_stop();
        }
    }

    pub(super) fn is_stopped(&'static self) -> bool {
        self.address().mailbox().lock().phase.get() == Phase::Stopped
    }

    /// Finishes an object that is `Gone` and on no controller.
    pub(super) fn abandon(&'static self) {
        let mailbox = self.address().mailbox();
        self.cancel_timers();
        loop {
            let Some(node) = mailbox.lock().held.pop_front() else { break };
            // SAFETY: it is a message of this object, and off its list.
            unsafe { Self::discard(mailbox, node) };
        }
        mailbox.lock().finish();
    }

    fn cancel_timers(&'static self) {
        for slot in self.room.timers() {
            self.timer(slot).cancel();
        }
        for Timeout(slot) in self.timeouts.as_ref() {
            self.timer(slot).cancel();
        }
    }

    #[inline]
    pub(super) fn value(&self) -> *mut A::Engine {
        self.value.get().cast()
    }
}

/// What the controller calls. For each function, the contract is that of its field in [`Class`].
impl<A: Behaviour, R: Room<A::Message>> Body<A, R> {
    const CLASS: Class = Class {
        slots: Self::slots,
        slot_bytes: size_of::<Slot<A::Message>>(),
        sink: None,
        dispatch: Self::dispatch,
        discard: Self::discard,
        reach: Self::reach,
        #[cfg(feature = "names")]
        name: core::any::type_name::<A>,
        #[cfg(feature = "trace")]
        chart: A::CHART,
        #[cfg(feature = "names")]
        // SAFETY: it is given a message of this object.
        signal: |message| A::signal_of(unsafe { &*message.cast() }),
    };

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
        // SAFETY: the class was found through this mailbox.
        core::ptr::from_ref(unsafe { Self::of(mailbox) }.0.room.queued()) as _
    }

    unsafe fn dispatch(node: Ref<Node>, priority: Priority, locked: Locked) {
        // SAFETY: the class was found through this mailbox.
        let (object, address) = unsafe { Self::of(locked.object()) };

        if let Some(slot) = index_of(node, object.timeouts.as_ref()) {
            // SAFETY: it is one of this object's timeouts, fresh off the ready lists.
            if let Some(()) = unsafe { Timer::fire(node, locked) } {
                // SAFETY: the caller is the controller, and a ready node's object is running.
                unsafe { object.step(address, priority, Step::Timeout(slot)) }
            }
            return;
        }
        let step = if index_of(node, object.room.timers()).is_some() {
            // SAFETY: it is one of this object's timers, fresh off the ready lists.
            let Some(message) = (unsafe { Timer::fire(node, locked) }) else { return };
            Step::Timer(message)
        } else {
            // SAFETY: any other node of this object is a message.
            Step::Message(unsafe { object.empty(node, locked) })
        };
        // SAFETY: the caller is the controller, and a ready node's object is running.
        unsafe { object.step(address, priority, step) }
    }

    unsafe fn discard(mailbox: Ref<Mailbox>, node: Ref<Node>) {
        // SAFETY: the class was found through this mailbox.
        let (object, _) = unsafe { Self::of(mailbox) };
        // SAFETY: it is a message of this object, on no list.
        drop(unsafe { object.empty(node, mailbox.lock()) });
    }

    unsafe fn reach(mailbox: Ref<Mailbox>, milestone: Milestone, priority: Priority) {
        // SAFETY: the class was found through this mailbox.
        let (object, address) = unsafe { Self::of(mailbox) };
        match milestone {
            Milestone::Start => {
                object.room.timers().iter().for_each(|slot| object.timer(slot).adopt());
                // SAFETY: the caller is the controller, and the value is alive.
                unsafe { object.step(address, priority, Step::Start) }
            }
            // SAFETY: as above.
            Milestone::LastStep => unsafe { object.step(address, priority, Step::Stop) },
            // SAFETY: this happens once, after the last step.
            Milestone::Drop => unsafe { object.value().drop_in_place() },
            Milestone::Clear => {
                object.cancel_timers();
                if !object.room.spare().is_empty() {
                    // SAFETY: the caller is the controller, and no other step is under way.
                    unsafe { Context::new(address, priority) }.purge(|_| true);
                }
            }
        }
    }

    /// Moves a message out, frees its slot, and lets the lock go.
    ///
    /// # Safety
    ///
    /// `node` is a filled slot of this object, and on no list.
    #[inline]
    unsafe fn empty(&self, node: Ref<Node>, mailbox: Locked) -> A::Message {
        // SAFETY: the slot is this object's.
        let place = unsafe { Slot::<A::Message>::message(node) };
        // SAFETY: it is filled, and counts as empty from here on.
        let message = unsafe { place.read() };
        mailbox.release(node, !self.room.spare().is_empty());
        message
    }

    /// # Safety
    ///
    /// The caller is the object's controller, the object is in no other step, and its value is alive.
    #[inline(always)]
    pub(super) unsafe fn step(
        &'static self,
        address: Address<A::Message>,
        priority: Priority,
        step: Step<A::Message>,
    ) {
        let _stepping = observe::stepping(address, priority, &step);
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
