//! The side of a controller that belongs to its thread: the dispatch loop.

use core::fmt;

use super::controller::{Controller, HubGuard, Stage};
use super::list::{Cursor, Ref, Ring};
use super::mailbox::{Class, Mailbox, Phase};
use super::ready::Sweep;
use super::timer::Schedule;
use crate::port::Port;

/// The right to run a controller. Only ports need it.
///
/// There is one per controller at a time, which is what keeps steps from overlapping. Dropping it
/// before [`run`](Self::run) leaves the controller free for another thread.
pub struct Runner {
    controller: &'static Controller,
    port: &'static dyn Port,
    /// The objects that have started and not yet stopped, newest first.
    members: Ring<Mailbox>,
    schedule: Schedule,
    #[cfg(feature = "names")]
    current: Option<&'static Class>,
}

// SAFETY: what it alone may touch is the objects' values and messages, which are `Send`.
unsafe impl Send for Runner {}

impl Runner {
    /// Claims `controller`, to run it on `port`. A controller that has stopped is open again.
    ///
    /// # Errors
    ///
    /// Fails if the controller has a runner already.
    pub fn new(
        controller: &'static Controller,
        port: &'static dyn Port,
    ) -> Result<Self, AlreadyRunning> {
        let mut hub = controller.lock();
        if hub.claimed {
            return Err(AlreadyRunning);
        }
        hub.claimed = true;
        if hub.stage == Stage::Stopped {
            hub.stage = Stage::Open;
        }
        Ok(Self {
            controller,
            port,
            members: Ring::new(),
            schedule: Schedule::new(),
            #[cfg(feature = "names")]
            current: None,
        })
    }

    /// Runs the controller on the calling thread until it has stopped.
    ///
    /// If a panic unwinds out of it, tell the controller to stop and call this again, until it
    /// returns. Each call gets further with stopping the objects.
    ///
    /// # Interrupts
    ///
    /// An interrupt must not call it.
    pub fn run(&mut self) {
        let resolution = self.port.resolution();
        let mut hub = self.controller.lock();
        hub.port = Some(self.port);
        hub.resolution = resolution;
        hub.has_stops |= hub.stage != Stage::Open;
        hub.has_chores = true;
        drop(hub);

        loop {
            if self.schedule.next_deadline().is_some() {
                self.schedule.expire(self.port.now());
            }
            let mut hub = self.controller.lock();
            hub.sleeping = false;
            if hub.has_chores {
                let Some(guard) = self.do_chores(hub) else { return };
                hub = guard;
            }
            if let Some((node, priority)) = hub.ready.pop() {
                // SAFETY: the node was on a ready list.
                let class = self.visit(unsafe { node.mailbox() });
                // SAFETY: `do_chores` has started its object and dealt with any stop, and the lock
                // has been held since.
                unsafe { (class.dispatch)(node, priority, hub) };
            } else if !hub.has_chores {
                hub.sleeping = true;
                drop(hub);
                self.port.sleep(self.schedule.next_deadline());
            }
        }
    }

    /// The type of the object whose code ran last, and so of the one that has panicked.
    #[cfg(feature = "names")]
    pub fn current_object(&self) -> Option<&'static str> {
        self.current.map(|class| (class.name)())
    }

    /// The class of one of this controller's objects, whose code is about to run.
    #[inline]
    fn visit(&mut self, mailbox: Ref<Mailbox>) -> &'static Class {
        // SAFETY: callers found the mailbox through this controller's lists.
        let class = unsafe { mailbox.class() };
        #[cfg(feature = "names")]
        {
            self.current = Some(class);
        }
        class
    }

    /// Starts and stops objects and orders timers. Gives the lock back with no start or stop left
    /// to do, or `None` once the controller has stopped.
    #[cold]
    fn do_chores(&mut self, mut hub: HubGuard) -> Option<HubGuard> {
        // Timers get one round, or a thread that keeps restarting one would starve the messages.
        let mut timers_ordered = false;
        loop {
            if let Some(mailbox) = hub.arrivals.pop_front() {
                drop(hub);
                self.members.push_front(mailbox);
                // SAFETY: the object has been placed here, and comes off that list once.
                unsafe { (self.visit(mailbox).enter)(mailbox) };
            } else if hub.has_stops {
                hub.has_stops = false;
                let all = hub.stage != Stage::Open;
                drop(hub);
                self.stop_members(all);
                if all {
                    let mut hub = self.controller.lock();
                    hub.stage = Stage::Stopped;
                    hub.port = None;
                    return None;
                }
            } else if !timers_ordered && !hub.changed_timers.is_empty() {
                drop(hub);
                self.schedule.update(self.controller, self.port);
                timers_ordered = true;
            } else {
                hub.has_chores = !hub.changed_timers.is_empty();
                return Some(hub);
            }
            hub = self.controller.lock();
        }
    }

    /// Finishes the objects that were told to stop, or all of them.
    fn stop_members(&mut self, all: bool) {
        let mut cursor = Cursor::new();
        while all && let Some(mailbox) = cursor.next(&self.members) {
            mailbox.lock().advance(Phase::Running, Phase::Stopping);
        }

        let mut cursor = Cursor::new();
        while let Some(mailbox) = cursor.next(&self.members) {
            if mailbox.lock().phase.get() > Phase::Running {
                // SAFETY: it is a member of this controller.
                unsafe { (self.visit(mailbox).leave)(mailbox) };
            }
        }
        // Their timers are cancelled, so this takes those off the ready lists.
        self.schedule.update(self.controller, self.port);
        self.discard_orphans();

        let mut cursor = Cursor::new();
        let is_gone = |mailbox: Ref<Mailbox>| mailbox.lock().phase.get() == Phase::Gone;
        while let Some(mailbox) = cursor.extract(&self.members, is_gone) {
            mailbox.lock().phase.set(Phase::Stopped);
        }
    }

    /// Drops the queued messages of objects that are gone.
    fn discard_orphans(&mut self) {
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

impl Drop for Runner {
    fn drop(&mut self) {
        // Only this runner knows its members. If it leaves any behind, no other may follow it.
        if self.members.is_empty() {
            let mut hub = self.controller.lock();
            hub.claimed = false;
            hub.port = None;
        }
    }
}

impl fmt::Debug for Runner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Runner").field("controller", self.controller).finish_non_exhaustive()
    }
}

/// The controller has a thread already.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AlreadyRunning;

impl fmt::Display for AlreadyRunning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the controller is already running")
    }
}

impl core::error::Error for AlreadyRunning {}
