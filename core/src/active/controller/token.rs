//! Proof of running on a controller's own thread.

use super::shared::Controller;
use crate::Instant;
use crate::active::intrusive::{List, Ref, recover_on_panic};
use crate::active::mailbox::{Mailbox, ObjectVtable};
use crate::active::timer::{TIMERS, TimerQueue, TimerService};

/// Holding one proves that the caller is the controller's runner, or a step that the runner has called.
/// It is the only way to the controller's local state.
#[derive(Clone, Copy)]
pub(crate) struct ControllerToken {
    pub(super) controller: &'static Controller,
}

impl ControllerToken {
    /// # Safety
    ///
    /// The token is used only by the runner of `controller`, or in a step that it runs.
    pub(crate) unsafe fn new(controller: &'static Controller) -> Self {
        Self { controller }
    }

    pub(super) fn objects(self) -> &'static List<Mailbox> {
        &self.controller.local.objects
    }

    #[inline]
    fn with_timers<T>(self, job: impl FnOnce(&mut TimerQueue) -> T) -> T {
        // SAFETY: a job calls out only to the clock, which has no token, so no other borrow begins.
        job(unsafe { &mut *self.controller.local.timers.get() })
    }

    #[inline(always)]
    pub(super) fn next_deadline(self) -> Option<Instant> {
        self.with_timers(|timers| timers.next_deadline()).filter(|_| TIMERS.is_used())
    }

    #[inline(always)]
    pub(super) fn expire_timers(self, now: impl FnOnce() -> Instant) {
        if let Some(deadline) = self.with_timers(|timers| timers.next_deadline())
            && let Some(service) = TIMERS.get()
            && deadline <= now()
        {
            self.update_timers(service);
        }
    }

    #[inline(always)]
    pub(super) fn update_timers(self, service: &TimerService) {
        self.with_timers(|timers| (service.update)(timers, &self.controller.queue));
    }

    /// Notes that an object's code is about to run, and returns the vtable to run it by.
    #[inline]
    pub(crate) fn enter(self, mailbox: Ref<Mailbox>) -> &'static ObjectVtable {
        self.controller.local.current.set(Some(mailbox.id()));
        mailbox.vtable()
    }

    /// Runs other objects' code within a step. If that panics, they stay current and get the blame.
    pub(crate) fn nest(self, job: impl FnOnce()) {
        let current = &self.controller.local.current;
        let (outer, was_nested) = (current.get(), current.set_nested(true));
        recover_on_panic(job, || _ = current.set_nested(was_nested));
        current.set_nested(was_nested);
        current.set(outer);
    }
}
