//! The controller's side of a drain: noticing that objects have handled all that they had.

use super::shared::Controller;
use super::start::starting;
use super::stop::{request_early, request_stop};
use super::token::ControllerToken;
use crate::active::intrusive::Cursor;
use crate::active::mailbox::{
    Activity, DrainStage, MailboxGuard, ObjectState, RunQueue, RunQueueGuard,
};
use crate::active::timer::changed_timers;
use crate::on_demand::OnDemand;
use crate::wait::{self, key_of};

/// Called before each piece of work during a drain. It returns the lock, or else ends the turn.
pub(super) static DRAINS: OnDemand<fn(ControllerToken, RunQueueGuard) -> Option<RunQueueGuard>> =
    OnDemand::new();

impl Controller {
    /// Tells the controller to stop when its objects have nothing left to do. This does not wait.
    ///
    /// Until then the objects still accept posts, so a pipeline among them empties. A timeout that
    /// is not yet due does not delay the stop.
    pub fn begin_drain(&'static self) {
        self.enter_stage(DrainStage::UntilIdle);
    }

    pub(super) fn enter_stage(&'static self, stage: DrainStage) {
        let mut queue = self.lock();
        if queue.is_open() && queue.drain.stage < stage {
            if queue.drain.stage == DrainStage::None {
                // What an object's drain has left here is stale.
                (queue.drain.dropped, queue.drain.activity) = (0, Activity::Busy);
            }
            queue.drain.stage = stage;
            schedule_drain(&mut queue);
            let waker = queue.waker;
            drop(queue);
            waker.inspect(|port| port.wake());
        }
    }
}

/// Has an object refuse posts, and stop once it has handled those that it has.
pub(crate) fn request_drain(mut guard: MailboxGuard) {
    let key = guard.mailbox().key();
    if guard.advance(ObjectState::Running, ObjectState::Draining) {
        schedule_object(&mut guard);
    } else if guard.state.get() < ObjectState::Running {
        DRAINS.install(&(advance as _));
        request_early(&guard, ObjectState::Draining);
    }
    guard.unlock_and_wake();
    wait::wake_all(key);
}

fn schedule_object(guard: &mut MailboxGuard) {
    guard.queue_mut().drain.has_objects = true;
    schedule_drain(guard.queue_mut());
}

fn schedule_drain(queue: &mut RunQueue) {
    DRAINS.install(&(advance as _));
    queue.drain.delay = 0;
    queue.has_pending.set(true);
}

pub(super) fn is_idle(queue: &RunQueue) -> bool {
    let has_work = !starting(queue).is_empty() || !changed_timers(queue).is_empty();
    queue.ready.is_empty() && !has_work && queue.stops.is_none()
}

fn advance(token: ControllerToken, mut queue: RunQueueGuard) -> Option<RunQueueGuard> {
    if is_idle(&queue) && queue.drain.stage == DrainStage::UntilIdle {
        queue.drain.stage = DrainStage::Closing;
    }
    let is_closing = queue.drain.stage == DrainStage::Closing;
    if queue.drain.delay > 0 && !queue.ready.is_empty() {
        queue.drain.delay -= 1;
    } else if (queue.drain.has_objects || is_closing) && starting(&queue).is_empty() {
        (queue.drain.has_objects, queue.drain.delay) = (false, u16::MAX);
        drop(queue);
        let fewest = stop_drained(token, is_closing);
        if is_closing && fewest.is_none() {
            token.controller.stop();
        }
        queue = token.controller.lock();
        queue.drain.has_objects |= fewest.is_some();
        if queue.drain.delay == 0 {
            // Something has changed meanwhile.
            return None;
        }
        // Counting takes time, and no object can be done before it has had so many more steps.
        queue.drain.delay = fewest.unwrap_or(1) - 1;
    }
    if !is_idle(&queue) {
        queue.drain.activity = Activity::Busy;
    } else if queue.drain.activity == Activity::Busy || queue.drain.stage == DrainStage::UntilIdle {
        queue.drain.activity = Activity::Idle;
        drop(queue);
        wait::wake_all(key_of(token.controller));
        return None;
    }
    Some(queue)
}

/// Stops the draining objects that have no message left. Returns the fewest that another has.
///
/// If the controller `is_closing`, all objects drain, and they will stop together.
fn stop_drained(token: ControllerToken, is_closing: bool) -> Option<u16> {
    let (mut cursor, mut fewest) = (Cursor::new(), None::<u16>);
    while let Some(mailbox) = cursor.next(token.objects()) {
        let guard = mailbox.lock();
        if is_closing {
            guard.advance(ObjectState::Running, ObjectState::Draining);
        }
        if guard.state.get() != ObjectState::Draining {
            continue;
        }
        // SAFETY: this is its controller, between steps, so it stays closed.
        match unsafe { guard.count_queued() } {
            0 if is_closing => {}
            0 => request_stop(mailbox.lock()),
            queued => fewest = Some(fewest.map_or(queued, |fewest| fewest.min(queued))),
        }
    }
    fewest
}
