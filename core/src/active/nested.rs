//! What capsules need of objects: a start in stages, and steps within a step.

use super::address::Address;
use super::behaviour::{Behaviour, Step};
use super::context::Context;
use super::controller::Controller;
use super::crew::Seat;
use super::list::Ref;
use super::mailbox::{Mailbox, Phase};
use super::object::Object;
use super::observe::Label;
use super::priority::{Delivery, End, Priority};
use super::{PostError, Timer};

/// An [`Object`] of any capacity. No part of the API.
pub trait Housing<A: Behaviour>: Sync + 'static {
    const NEW: Self;

    fn address(&'static self) -> Address<A::Message>;
    fn timer(&'static self, index: usize) -> Option<Timer<A::Message>>;
    /// The last of the engine's own timers.
    fn last_timeout(&'static self) -> Option<Timer<()>>;

    /// Where its value is kept while it lives.
    fn engine(&'static self) -> *mut A::Engine;

    /// Wins the sole right to start it. From here on it keeps what it is sent.
    fn claim(&'static self) -> bool;

    /// # Safety
    ///
    /// The caller has won the claim, and calls this once.
    unsafe fn fill(&'static self, engine: A::Engine, priority: Priority);

    /// Ends an object that no controller has taken.
    ///
    /// # Safety
    ///
    /// The caller has won the claim. `is_filled` says whether it has filled the object.
    unsafe fn abort(&'static self, is_filled: bool);

    /// Runs a step in which nothing can be deferred.
    ///
    /// # Safety
    ///
    /// The caller is its controller. The object has had its first step and not its last, and is in
    /// none.
    unsafe fn call(&'static self, message: A::Message, priority: Priority);
}

impl<A, const Q: usize, const D: usize, const T: usize> Housing<A> for Object<A, Q, D, T>
where
    A: Behaviour<Message: Send> + Send,
{
    const NEW: Self = Self::new();

    fn address(&'static self) -> Address<A::Message> {
        self.0.address()
    }

    fn timer(&'static self, index: usize) -> Option<Timer<A::Message>> {
        self.timers().get(index).copied()
    }

    fn last_timeout(&'static self) -> Option<Timer<()>> {
        self.0.last_timeout()
    }

    fn engine(&'static self) -> *mut A::Engine {
        self.0.value()
    }

    fn claim(&'static self) -> bool {
        self.0.claim()
    }

    unsafe fn fill(&'static self, engine: A::Engine, priority: Priority) {
        // SAFETY: that is the caller's promise.
        unsafe { self.0.value().write(engine) };
        self.address().mailbox().lock().priority.set(priority);
    }

    unsafe fn abort(&'static self, is_filled: bool) {
        self.address().mailbox().lock().phase.set(Phase::Gone);
        if is_filled {
            // SAFETY: no controller has seen the value, and in `Gone` nobody else will touch it.
            unsafe { self.0.value().drop_in_place() };
        }
        self.0.abandon();
    }

    unsafe fn call(&'static self, message: A::Message, priority: Priority) {
        /// Keeps the object's spare slots out of its reach.
        struct Withheld(Ref<Mailbox>, super::list::Stack<super::node::Node>);

        impl Drop for Withheld {
            fn drop(&mut self) {
                while let Some(node) = self.1.pop() {
                    self.0.lock().spare.push(node);
                }
            }
        }

        let mailbox = self.address().mailbox();
        let _withheld = Withheld(mailbox, mailbox.lock().spare.take());
        // SAFETY: that is the caller's promise.
        unsafe { self.0.step(self.address(), priority, Step::Invoked(message)) }
    }
}

/// An object of any type.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct AnyObject(pub(super) Ref<Mailbox>);

impl<M: 'static> Address<M> {
    pub(crate) fn erase(self) -> AnyObject {
        AnyObject(self.mailbox())
    }

    /// As [`deliver_if`](Self::deliver_if), with a priority and the name of the signal.
    #[inline]
    pub(crate) fn post_if<S, H>(
        self,
        source: S,
        (priority, signal): (Option<Priority>, &'static &'static str),
        admit: impl FnOnce() -> Option<H>,
        make: impl FnOnce(H, S) -> M,
    ) -> Result<(), PostError<S>> {
        let delivery = Delivery { priority, end: End::Back };
        self.deliver_if(source, (delivery, Label::named(signal)), admit, make)
    }
}

impl AnyObject {
    pub(crate) fn as_ptr(self) -> *mut () {
        self.0.as_ptr().cast_mut().cast()
    }

    /// # Safety
    ///
    /// The pointer came from [`as_ptr`](Self::as_ptr), of an `Address<M>`.
    #[inline]
    pub(crate) unsafe fn address<M: 'static>(pointer: *mut ()) -> Address<M> {
        // SAFETY: that is the caller's promise.
        let mailbox = unsafe { Ref::from_raw(pointer.cast()) };
        // SAFETY: as above.
        unsafe { Address::new(mailbox) }
    }

    /// Whether it can be claimed.
    pub(crate) fn is_free(self) -> bool {
        matches!(self.0.lock().phase.get(), Phase::New | Phase::Stopped)
    }

    /// Whether it is on `controller`, and has not been told to stop.
    pub(crate) fn runs_on(self, controller: &Controller) -> bool {
        self.0.lock().phase.get() == Phase::Running && self.is_on(controller)
    }

    pub(crate) fn is_on(self, controller: &Controller) -> bool {
        core::ptr::eq(self.0.controller(), controller)
    }

    pub(crate) fn is_full(self) -> bool {
        self.0.lock().is_full()
    }

    pub(crate) fn request_stop(self) {
        self.0.lock().request_stop();
    }

    /// Has `controller` run it, unless that has been told to stop. Then it is still claimed.
    ///
    /// # Safety
    ///
    /// The caller has claimed and filled it, and calls this once.
    pub(crate) unsafe fn launch(self, controller: &'static Controller) -> bool {
        let priority = self.0.lock().priority();
        // SAFETY: that is the caller's promise.
        unsafe { self.0.place(controller, priority, true) }
    }
}

/// What the trace asks.
#[cfg(feature = "trace")]
impl AnyObject {
    pub(crate) fn type_name(self) -> &'static str {
        self.0.name()
    }

    pub(crate) fn chart(self) -> Option<&'static crate::chart::Description> {
        self.0.class().chart
    }

    /// Its statistics, and whether it runs.
    pub(crate) fn status(self) -> (super::ObjectStats, bool) {
        let mailbox = self.0.lock();
        (mailbox.stats(), mailbox.is_running())
    }
}

/// Proves that its holder is in a step of one object.
#[derive(Clone, Copy)]
pub(crate) struct InStep<'a> {
    pub(crate) object: AnyObject,
    pub(crate) priority: Priority,
    step: core::marker::PhantomData<&'a mut *mut ()>,
}

impl<M: 'static> Context<'_, M> {
    #[inline]
    pub(crate) fn in_step(&self) -> InStep<'_> {
        InStep {
            object: self.address().erase(),
            priority: self.priority(),
            step: core::marker::PhantomData,
        }
    }
}

impl InStep<'_> {
    pub(crate) fn controller(self) -> &'static Controller {
        self.object.0.controller()
    }

    fn seat(self) -> Option<Seat> {
        let port = self.controller().lock().port;
        // SAFETY: the holder is in a step of that controller, and the seat does not leave here.
        port.map(|port| unsafe { Seat::new(self.controller(), port) })
    }

    /// As [`AnyObject::launch`] on this controller, and runs the first step at once.
    ///
    /// # Safety
    ///
    /// As for `launch`.
    pub(crate) unsafe fn launch(self, AnyObject(mailbox): AnyObject) -> bool {
        let (Some(seat), priority) = (self.seat(), mailbox.lock().priority()) else { return false };
        // SAFETY: that is the caller's promise.
        let is_placed = unsafe { mailbox.place(seat.controller, priority, false) };
        if is_placed {
            // SAFETY: it is placed here, and is not among the arrivals.
            seat.nest(|| unsafe { seat.admit(mailbox) });
        }
        is_placed
    }

    /// Stops an object, and leaves nothing of it.
    ///
    /// # Safety
    ///
    /// It was started by [`launch`](Self::launch) on this controller, and is in no step.
    pub(crate) unsafe fn stop(self, AnyObject(mailbox): AnyObject) {
        mailbox.lock().advance(Phase::Running, Phase::Stopping);
        let Some(seat) = self.seat().filter(|_| mailbox.lock().phase.get() != Phase::Stopped)
        else {
            return;
        };
        seat.nest(|| {
            seat.stopping(|| {
                // SAFETY: it is a member of this controller, and in no step.
                unsafe { seat.dismiss(mailbox) };
                seat.bury();
            });
        });
    }

    /// Runs `job`, which is a step of `other`.
    pub(crate) fn call(self, other: AnyObject, job: impl FnOnce()) {
        if let Some(seat) = self.seat() {
            seat.nest(|| {
                seat.visit(other.0);
                job();
            });
        }
    }
}
