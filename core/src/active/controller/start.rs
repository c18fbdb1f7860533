//! Starting an object. Any thread claims it and assigns it, and its controller runs its first step.

use super::shared::Controller;
use super::token::ControllerToken;
use crate::active::intrusive::{List, Ref};
use crate::active::mailbox::{Mailbox, MailboxGuard, ObjectState, RunQueue, UNASSIGNED};
use crate::active::message::Priority;
use crate::active::timer::TIMERS;
use crate::on_demand::OnDemand;
use crate::port::has_one_lock;

/// Carries out a stop or a drain that came before the object ran. The first such request installs it.
pub(super) static EARLY_REQUESTS: OnDemand<fn(MailboxGuard) -> MailboxGuard> = OnDemand::new();

/// The objects of a run queue that have yet to run their first step.
#[inline]
pub(super) fn starting(queue: &RunQueue) -> &List<Mailbox> {
    // SAFETY: this is the only function that gives that list a type.
    unsafe { queue.starting.of() }
}

/// Tries to win the sole right to start an object, and takes it off the controller that it last had.
/// It fails if `controller` is given, and has been told to stop.
#[inline(never)]
pub(crate) fn claim(
    mailbox: Ref<Mailbox>,
    controller: Option<&Controller>,
) -> Result<(), StartError<()>> {
    // `assign` checks this too, but by then the claim would have changed a stopped object to new.
    if controller.is_some_and(|controller| !controller.is_open()) {
        return Err(StartError::ControllerStopped(()));
    }
    let _unassigned = UNASSIGNED.lock();
    let _last = (!has_one_lock()).then(|| Controller::of_object(mailbox).map(Controller::lock));
    // SAFETY: one of those two locks guards the mailbox.
    let data = unsafe { mailbox.data_unchecked() };
    if !data.is_unused() {
        return Err(StartError::AlreadyRunning(()));
    }
    data.state.set(ObjectState::Claimed);
    // SAFETY: both locks are held.
    unsafe { mailbox.set_assignment(None) };
    Ok(())
}

/// Puts an object on `controller`, with the messages that were posted to it early. Returns `false`, and
/// leaves the object claimed, if the controller has been told to stop.
///
/// # Safety
///
/// The caller has won the [`claim`] and written the object's value. If the start `is_nested`, the
/// caller is in a step of that controller, and calls [`start_object`] before the step ends.
pub(crate) unsafe fn assign(
    mailbox: Ref<Mailbox>,
    controller: &'static Controller,
    priority: Priority,
    is_nested: bool,
) -> bool {
    let unassigned = (!has_one_lock()).then(|| UNASSIGNED.lock());
    let queue = controller.lock();
    if !queue.is_open() {
        return false;
    }
    // SAFETY: a claimed mailbox is guarded by the first of those locks.
    let data = unsafe { mailbox.data_unchecked() };
    data.priority.set(priority);
    data.state.set(ObjectState::Assigned);
    // SAFETY: both locks are held, and the pointer is made from the whole controller.
    unsafe { mailbox.set_assignment(Some(controller.queue_ref())) };
    if !is_nested {
        starting(&queue).push_back(mailbox);
        queue.has_pending.set(true);
    }
    if TIMERS.is_used() {
        // Timers started from now on must rank behind those that the object started while unassigned.
        // SAFETY: that lock is held.
        let earlier = unsafe { &*UNASSIGNED.as_ptr() }.timer_starts.get();
        queue.timer_starts.set(queue.timer_starts.get().max(earlier));
    }
    drop(queue);
    drop(unassigned);
    flush_early_posts(mailbox).unlock_and_wake();
    true
}

/// Runs the first step of an object.
///
/// # Safety
///
/// The object has been assigned to this controller, and this is the only call for that start.
#[inline(always)]
pub(crate) unsafe fn start_object(token: ControllerToken, mailbox: Ref<Mailbox>) {
    token.objects().push(mailbox, true);
    let priority = flush_early_posts(mailbox).priority.get();
    // SAFETY: that is the caller's promise.
    unsafe { (token.enter(mailbox).start_or_stop)(mailbox, priority, false) };
}

/// Hands the controller what was posted or started before the start, one in each locked section.
///
/// Both the starter and the controller call this. That way neither waits for the other, and the
/// controller sees all these messages before it picks the most urgent.
fn flush_early_posts(mailbox: Ref<Mailbox>) -> MailboxGuard {
    loop {
        let guard = mailbox.lock();
        if guard.state.get() != ObjectState::Assigned {
            return guard;
        }
        let Some(node) = guard.deferred.pop_front() else {
            guard.state.set(ObjectState::Running);
            return match EARLY_REQUESTS.get() {
                Some(obey) => obey(guard),
                None => guard,
            };
        };
        match TIMERS.get().filter(|_| node.is_owned_by(mailbox.id())) {
            // SAFETY: an early post keeps its delivery in place of its owner, so this is a timer.
            Some(service) => unsafe { (service.list_changed)(node) },
            // SAFETY: an object that is assigned has a controller.
            None => unsafe { guard.enqueue(node, node.delivery()) },
        }
    }
}

/// Why an object was not started. Holds its value.
#[derive(Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum StartError<A> {
    /// The object has been started, and has not finished stopping.
    AlreadyRunning(A),
    /// The controller has stopped, or has been told to.
    ControllerStopped(A),
}

refusal!(StartError {
    AlreadyRunning => "the object is running already",
    ControllerStopped => "the controller has stopped",
});
