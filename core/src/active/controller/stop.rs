//! Stopping an object, or a whole controller. Any context can ask, and the controller does the work.

use super::shared::Controller;
use super::start::EARLY_REQUESTS;
use super::token::ControllerToken;
use crate::active::intrusive::{Cursor, Ref, recover_on_panic};
use crate::active::mailbox::{
    ControllerState, DrainState, Mailbox, MailboxGuard, ObjectState, RunQueueGuard,
};
use crate::active::message::{Node, Sweep};
use crate::active::timer::{TIMERS, cancel_timers, unlist_early};
use crate::on_demand::OnDemand;
use crate::port;
use crate::wait::{self, key_of};

impl Controller {
    /// Tells the controller to stop all its objects, newest first, and to end its thread.
    ///
    /// It stops after the current step. This call does not wait; the port's `join` does. A stopped
    /// controller accepts objects again once it has been spawned again.
    pub fn stop(&'static self) {
        let mut queue = self.lock();
        if queue.close() {
            schedule_stops(queue);
            // A handler may be waiting for space in one of its objects, and keep another from stopping.
            wait::wake_everyone();
        }
    }
}

/// [`Controller::stop`], once something has stopped a whole system.
static SYSTEM_STOPS: OnDemand<fn(&'static Controller)> = OnDemand::new();

/// Stops a controller, and has the platform stop the others of its system.
pub(crate) fn stop_system(controller: &'static Controller) {
    SYSTEM_STOPS.install(&(Controller::stop as _));
    controller.stop();
    port::stop_system();
}

/// What a platform's `stop_system` calls for each controller. Not part of the API.
///
/// The compiler keeps all that a platform's functions name. If that were [`Controller::stop`], it could
/// not see that a program stops nothing.
pub fn stop_with_system(controller: &'static Controller) {
    SYSTEM_STOPS.get().inspect(|stop| stop(controller));
}

/// Tells an object to stop, if it is running or in the middle of its start.
pub(crate) fn request_stop(guard: MailboxGuard) {
    let key = guard.mailbox().key();
    if guard.begin_stop() {
        schedule_stops(guard.into_queue());
    } else {
        if matches!(guard.state.get(), ObjectState::Claimed | ObjectState::Assigned) {
            request_early(&guard, ObjectState::StopRequested);
        }
        drop(guard);
    }
    wait::wake_all(key);
}

/// Has an object that has yet to run stop or drain as soon as it does.
pub(super) fn request_early(guard: &MailboxGuard, state: ObjectState) {
    fn obey(mut guard: MailboxGuard) -> MailboxGuard {
        let state = guard.requested.replace(ObjectState::New);
        if state == ObjectState::New {
            return guard;
        }
        guard.state.set(state);
        let queue = guard.queue_mut();
        if state == ObjectState::Draining {
            (queue.drain.has_objects, queue.drain.delay) = (true, 0);
        } else {
            queue.stops = Some(process_stops);
        }
        queue.has_pending.set(true);
        guard
    }

    EARLY_REQUESTS.install(&(obey as _));
    guard.close_later(state);
}

/// Stops an object from within the step of another, and leaves nothing of it.
///
/// # Safety
///
/// The object has started on this controller, has been told to stop, and is in no step.
pub(crate) unsafe fn stop_nested(token: ControllerToken, mailbox: Ref<Mailbox>) {
    retry_on_panic(token, || {
        // SAFETY: that is the caller's promise.
        unsafe { stop_object(token, mailbox) };
        remove_stopped(token);
    });
}

/// Has the controller call [`process_stops`] before its next dispatch.
fn schedule_stops(mut queue: RunQueueGuard) {
    queue.stops = Some(process_stops);
    queue.has_pending.set(true);
    let waker = queue.waker;
    drop(queue);
    waker.inspect(|port| port.wake());
}

/// If a `job` that stops objects panics, the controller must finish them before its next dispatch.
/// Otherwise it could dispatch to an object whose value has been dropped.
fn retry_on_panic(token: ControllerToken, job: impl FnOnce()) {
    recover_on_panic(job, || schedule_stops(token.controller.lock()));
}

/// Unlocks the queue, stops whatever was told to stop, and returns whether the controller itself was.
///
/// # Safety
///
/// The caller is the runner of `controller`, which is the queue's, and no step is under way.
unsafe fn process_stops(controller: *const (), mut queue: RunQueueGuard) -> bool {
    // SAFETY: it leads to a controller, and those are static.
    let controller = unsafe { &*controller.cast() };
    // SAFETY: the caller is its runner.
    let token = unsafe { ControllerToken::new(controller) };
    queue.stops = None;
    let stops_all = !queue.is_open();
    drop(queue);
    retry_on_panic(token, || {
        let mut cursor = Cursor::new();
        while stops_all && let Some(mailbox) = cursor.next(token.objects()) {
            mailbox.lock().begin_stop();
        }
        // A last step can remove other objects, but never the one that the cursor has just passed.
        let mut cursor = Cursor::new();
        while let Some(mailbox) = cursor.next(token.objects()) {
            if mailbox.lock().is_stopping() {
                // SAFETY: it is one of this controller's objects, and no step is under way.
                unsafe { stop_object(token, mailbox) };
            }
        }
        remove_stopped(token);
    });
    if stops_all {
        let mut queue = token.controller.lock();
        queue.state = ControllerState::Stopped;
        (queue.port, queue.has_platform_clock) = (None, false);
        queue.drain = DrainState::new(queue.drain.dropped);
        drop(queue);
        wait::wake_all(key_of(token.controller));
    }
    stops_all
}

/// Takes an object from `StopRequested` to `Cleared`. After a panic, it goes on where it left off.
///
/// # Safety
///
/// The object has started on this controller, and is in no step.
unsafe fn stop_object(token: ControllerToken, mailbox: Ref<Mailbox>) {
    let (vtable, priority) = (token.enter(mailbox), mailbox.lock().priority.get());
    if mailbox.lock().advance(ObjectState::StopRequested, ObjectState::Stopping) {
        // SAFETY: the change of state makes this the only call, and the value is still alive.
        unsafe { (vtable.start_or_stop)(mailbox, priority, true) };
    }
    if mailbox.lock().advance(ObjectState::Stopping, ObjectState::Dropped) {
        // SAFETY: the change of state makes this the only call, and the last step is over.
        unsafe { (vtable.drop)(mailbox) };
    }
    // SAFETY: the object is closed, and in no step.
    unsafe { clear(mailbox, true) };
    mailbox.lock().state.set(ObjectState::Cleared);
}

/// Finishes an object that is on no controller.
///
/// # Safety
///
/// The caller has made it `Cleared`.
pub(crate) unsafe fn abandon(mailbox: Ref<Mailbox>) {
    // SAFETY: only the caller takes it out of that state, so a panic must not leave it there.
    recover_on_panic(|| unsafe { clear(mailbox, false) }, || unsafe { abandon(mailbox) });
    mailbox.lock().set_stopped();
}

/// Cancels an object's timers, and drops the messages that it keeps back: deferred ones if it
/// `has_run`, and else early posts. It may be called again after a panic.
///
/// # Safety
///
/// The object is closed and in no step, and stays so until this returns.
unsafe fn clear(mailbox: Ref<Mailbox>, has_run: bool) {
    // SAFETY: that is the caller's promise.
    unsafe { cancel_timers(mailbox) };
    let next = || mailbox.lock().deferred.pop_front();
    while let Some(node) = next() {
        if node.is_owned_by(mailbox.id()) {
            // SAFETY: a message that is kept back has its delivery in place of its owner, so this is a timer.
            unsafe { unlist_early(node) };
        } else {
            // SAFETY: it is a message of this object, and off its list.
            unsafe { discard(mailbox, node, has_run) };
        }
    }
}

/// Drops a message, and frees its slot even if that panics.
///
/// # Safety
///
/// `node` is a filled slot of this object, and on no list.
unsafe fn discard(mailbox: Ref<Mailbox>, node: Ref<Node>, is_deferred: bool) {
    mailbox.lock().count_dropped();
    let free = || match mailbox.lock() {
        guard if is_deferred => guard.defer_slots.push(node),
        guard => guard.release(node, true),
    };
    // SAFETY: that is the caller's promise.
    recover_on_panic(|| unsafe { (mailbox.vtable().discard)(mailbox, node, is_deferred) }, free);
    free();
}

/// Takes the `Cleared` objects off the controller, with their timeouts and queued messages.
fn remove_stopped(token: ControllerToken) {
    // Their timers are cancelled, so this takes their timeouts off the ready lists.
    TIMERS.get().inspect(|service| token.update_timers(service));
    // SAFETY: each node that this is given is on a ready list, or has just been.
    let owner = |node: Ref<Node>| Ref::from_id(unsafe { node.owner() });
    // SAFETY: the sweep holds the lock of this controller, which is the owner's.
    let is_orphan =
        |node| unsafe { owner(node).get().data_unchecked() }.state.get() == ObjectState::Cleared;
    let mut sweep = Sweep::new();
    while let Some(node) = sweep.extract(&token.controller.queue, is_orphan) {
        token.enter(owner(node));
        // SAFETY: the object's timers have left the lists, so this is a message.
        unsafe { discard(owner(node), node, false) };
    }
    let mut cursor = Cursor::new();
    let is_cleared = |mailbox: Ref<Mailbox>| mailbox.lock().state.get() == ObjectState::Cleared;
    while let Some(mailbox) = cursor.extract(token.objects(), is_cleared) {
        mailbox.lock().set_stopped();
    }
}
