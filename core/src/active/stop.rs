//! How a controller stops objects, and itself.

use super::controller::{HubGuard, Stage};
use super::crew::Seat;
use super::list::{Cursor, Ref};
use super::mailbox::{Mailbox, Milestone, Phase};
use super::ready::Sweep;
use super::unwind::mend_on_panic;

/// Lets the controller's lock go, stops what was told to, and says whether that was the controller.
///
/// It is unsafe to call while a step is under way.
pub(super) type Reap = unsafe fn(Seat, HubGuard) -> bool;

/// Has the controller look for what was told to stop.
pub(super) fn report_stop(mut hub: HubGuard) {
    hub.has_stops = true;
    hub.reap = Some(reap);
    hub.has_chores = true;
    let sleeper = hub.sleeper;
    drop(hub);
    sleeper.inspect(|port| port.wake());
}

unsafe fn reap(seat: Seat, mut hub: HubGuard) -> bool {
    hub.has_stops = false;
    let all = hub.stage != Stage::Open;
    drop(hub);
    // SAFETY: that is the caller's promise.
    seat.stopping(|| unsafe { seat.stop_members(all) });
    if all {
        let mut hub = seat.controller.lock();
        hub.stage = Stage::Stopped;
        (hub.port, hub.has_platform_clock) = (None, false);
    }
    all
}

impl Seat {
    /// Runs a `job` that stops objects. If it panics, the controller finishes them before its next
    /// dispatch, which could else be to an object that has no value.
    pub(super) fn stopping(self, job: impl FnOnce()) {
        mend_on_panic(job, || report_stop(self.controller.lock()));
    }

    /// Finishes the objects that were told to stop, or all of them.
    ///
    /// # Safety
    ///
    /// No step is under way.
    unsafe fn stop_members(self, all: bool) {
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
                unsafe { self.dismiss(mailbox) };
            }
        }
        self.bury();
    }

    /// Takes an object from `Stopping` to `Gone`. After a panic, it goes on where it left off.
    ///
    /// # Safety
    ///
    /// It is a member of this controller, and in no step.
    pub(super) unsafe fn dismiss(self, mailbox: Ref<Mailbox>) {
        let (class, priority) = (self.visit(mailbox), mailbox.lock().priority());
        // SAFETY: each change of phase lets its milestone be reached once, and in this order.
        let reach = |milestone| unsafe { (class.reach)(mailbox, milestone, priority) };
        if mailbox.lock().advance(Phase::Stopping, Phase::Leaving) {
            reach(Milestone::LastStep);
        }
        if mailbox.lock().advance(Phase::Leaving, Phase::Dropped) {
            reach(Milestone::Drop);
        }
        reach(Milestone::Clear);
        mailbox.lock().phase.set(Phase::Gone);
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
