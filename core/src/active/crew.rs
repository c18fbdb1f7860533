//! The objects and timers of a controller, which only its own thread touches.

use core::cell::{Cell, UnsafeCell};

use super::controller::Controller;
use super::list::{Ref, Ring};
use super::mailbox::{Class, Mailbox, Milestone};
use super::timer::Schedule;
use crate::Instant;
use crate::port::Port;

pub(super) struct Crew {
    /// The objects that have started and not yet stopped, newest first.
    pub(super) members: Ring<Mailbox>,
    schedule: UnsafeCell<Schedule>,
    /// The object whose code ran last.
    current: Current,
}

#[cfg(feature = "names")]
type Current = Cell<Option<Ref<Mailbox>>>;
#[cfg(not(feature = "names"))]
type Current = Cell<Option<core::convert::Infallible>>;

// SAFETY: it is reached only through a `Seat`, of which one thread at a time has any.
unsafe impl Sync for Crew {}
// SAFETY: it leads to static objects whose values and messages are `Send`.
unsafe impl Send for Crew {}

impl Crew {
    pub(super) const fn new() -> Self {
        let schedule = UnsafeCell::new(Schedule::new());
        Self { members: Ring::new(), schedule, current: Cell::new(None) }
    }
}

/// Holding one proves that the caller is the controller: its runner, or a step that it runs.
#[derive(Clone, Copy)]
pub(super) struct Seat {
    pub(super) controller: &'static Controller,
    pub(super) port: &'static dyn Port,
}

impl Seat {
    /// # Safety
    ///
    /// The seat is used only by the runner of `controller`, or in a step that it runs.
    pub(super) unsafe fn new(controller: &'static Controller, port: &'static dyn Port) -> Self {
        Self { controller, port }
    }

    #[inline]
    fn schedule<T>(self, job: impl FnOnce(&mut Schedule) -> T) -> T {
        // SAFETY: a job calls out only to the clock, which has no seat, so no other borrow begins.
        job(unsafe { &mut *self.controller.crew.schedule.get() })
    }

    #[inline]
    pub(super) fn next_deadline(self) -> Option<Instant> {
        self.schedule(|schedule| schedule.next_deadline())
    }

    #[inline]
    pub(super) fn expire_timers(self) {
        // Apart, so that the controller's loop keeps its registers.
        #[cold]
        #[inline(never)]
        fn expire(controller: &'static Controller, port: &'static dyn Port) {
            let now = port.now();
            Seat { controller, port }.schedule(|schedule| schedule.expire(now));
        }

        if self.next_deadline().is_some() {
            expire(self.controller, self.port);
        }
    }

    pub(super) fn order_timers(self) {
        self.schedule(|schedule| schedule.update(self.controller, self.port));
    }

    pub(super) fn is_alone(self) -> bool {
        self.controller.crew.members.is_empty()
    }

    #[cfg(feature = "names")]
    pub(super) fn current(self) -> Option<Ref<Mailbox>> {
        self.controller.crew.current.get()
    }

    /// The class of one of this controller's objects, whose code is about to run.
    #[inline]
    pub(super) fn visit(self, mailbox: Ref<Mailbox>) -> &'static Class {
        #[cfg(feature = "names")]
        self.controller.crew.current.set(Some(mailbox));
        mailbox.class()
    }

    /// Runs other objects' code within a step. If it panics, the blame stays with them.
    pub(super) fn nest<T>(self, job: impl FnOnce() -> T) -> T {
        let outer = self.controller.crew.current.get();
        let result = job();
        self.controller.crew.current.set(outer);
        result
    }

    /// Runs the first step of an object.
    ///
    /// # Safety
    ///
    /// The object has been placed here, and this is the one call for that start.
    pub(super) unsafe fn admit(self, mailbox: Ref<Mailbox>) {
        self.controller.crew.members.push_front(mailbox);
        let priority = mailbox.settle().priority();
        // SAFETY: that is the caller's promise.
        unsafe { (self.visit(mailbox).reach)(mailbox, Milestone::Start, priority) };
    }
}
