//! The objects and timers of a controller, which only its own thread touches.

use core::cell::{Cell, UnsafeCell};

use super::controller::Controller;
use super::list::{Cursor, Ref, Ring};
use super::mailbox::{Class, Mailbox, Phase};
use super::ready::Sweep;
use super::timer::Schedule;
use crate::Instant;
use crate::port::Port;

pub(super) struct Crew {
    /// The objects that have started and not yet stopped, newest first.
    members: Ring<Mailbox>,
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
        // SAFETY: no job runs the user's code, so no other borrow begins meanwhile.
        job(unsafe { &mut *self.controller.crew.schedule.get() })
    }

    #[inline]
    pub(super) fn next_deadline(self) -> Option<Instant> {
        self.schedule(|schedule| schedule.next_deadline())
    }

    #[inline]
    pub(super) fn expire_timers(self) {
        if self.next_deadline().is_some() {
            let now = self.port.now();
            self.schedule(|schedule| schedule.expire(now));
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
        // SAFETY: that is the caller's promise.
        unsafe { (self.visit(mailbox).enter)(mailbox) };
    }

    /// Finishes the objects that were told to stop, or all of them.
    ///
    /// # Safety
    ///
    /// No step is under way.
    pub(super) unsafe fn stop_members(self, all: bool) {
        let members = &self.controller.crew.members;
        let mut cursor = Cursor::new();
        while all && let Some(mailbox) = cursor.next(members) {
            mailbox.lock().advance(Phase::Running, Phase::Stopping);
        }
        // A last step can remove other members, but never the one that the cursor has just passed.
        let mut cursor = Cursor::new();
        while let Some(mailbox) = cursor.next(members) {
            if mailbox.lock().phase.get() > Phase::Running {
                // SAFETY: it is a member of this controller, and in no step.
                unsafe { (self.visit(mailbox).leave)(mailbox) };
            }
        }
        self.bury();
    }

    /// Removes all that is left of the objects that are gone.
    pub(super) fn bury(self) {
        // Their timers are cancelled, so this takes those off the ready lists.
        self.order_timers();
        self.discard_orphans();
        let mut cursor = Cursor::new();
        let is_gone = |mailbox: Ref<Mailbox>| mailbox.lock().phase.get() == Phase::Gone;
        while let Some(mailbox) = cursor.extract(&self.controller.crew.members, is_gone) {
            mailbox.lock().finish();
        }
    }

    /// Drops the queued messages of objects that are gone.
    fn discard_orphans(self) {
        let mut sweep = Sweep::new();
        while !sweep.is_done() {
            let orphan = sweep.step(&self.controller.lock().ready, |node| {
                // SAFETY: the node is on a ready list.
                let mailbox = unsafe { node.mailbox() };
                // SAFETY: that list is this controller's, whose lock is held.
                unsafe { mailbox.state_unchecked() }.phase.get() == Phase::Gone
            });
            if let Some(node) = orphan {
                // SAFETY: the node was on a ready list.
                let mailbox = unsafe { node.mailbox() };
                // SAFETY: the object's timers have left the lists, so this is a message.
                unsafe { (self.visit(mailbox).discard)(mailbox, node) };
            }
        }
    }
}
