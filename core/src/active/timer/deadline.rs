//! Turning a delay into a deadline: by the caller if it can read the clock, and else by the controller.

use core::ptr;

use super::entry::{DeadlineKind, EntryGuard, TimerEntry};
use crate::active::intrusive::Ref;
use crate::active::mailbox::RunQueue;
use crate::on_demand::OnDemand;
use crate::port::try_now;
use crate::time::{Expiry, Instant};

/// In nanoseconds.
type Deadline = (DeadlineKind, u64);

/// The deadline that is `delay` after `now`.
#[inline(always)]
fn deadline_after(delay: u64, now: Instant) -> Deadline {
    /// Calling it makes the compiler branch, where it would work out both cases and select one.
    #[cold]
    fn unlikely() {}

    let deadline = now.as_nanos().wrapping_add(delay);
    // One comparison rules out both a delay of zero and an overflow.
    if deadline > now.as_nanos() {
        return (DeadlineKind::TickAfter, deadline);
    }
    unlikely();
    if delay == 0 { (DeadlineKind::AtOnce, deadline) } else { (DeadlineKind::TickAfter, u64::MAX) }
}

/// Turns a delay into a deadline, if the object's controller has a clock of its own. The first such
/// controller installs it.
static OWN_CLOCKS: OnDemand<ByOwnClock> = OnDemand::new();

type ByOwnClock = fn(Ref<TimerEntry>, u64) -> Option<Deadline>;

/// Has timers look for a clock that is not the platform's.
pub(crate) fn allow_own_clocks() {
    fn by_own_clock(entry: Ref<TimerEntry>, delay: u64) -> Option<Deadline> {
        let port =
            entry.lock().mailbox.queue().filter(|it| !it.has_platform_clock).and_then(|it| it.port);
        port.map(|port| deadline_after(delay, port.now()))
    }

    OWN_CLOCKS.install(&(by_own_clock as _));
}

impl Ref<TimerEntry> {
    /// Locks the timer, and works out when it is first due. No clock may be read under that lock.
    /// It also returns the timer's run queue, which may be used for as long as the guard.
    #[inline(always)]
    pub(super) fn lock_to_start(self, first: Expiry) -> (EntryGuard, *const RunQueue, Deadline) {
        let deadline = match first {
            Expiry::At(instant) => (DeadlineKind::At, instant.as_nanos()),
            Expiry::After(delay) => {
                if let Some(now) = try_now()
                    && let deadline = deadline_after(delay, now)
                    && let guard = self.lock()
                    && let Some(queue) = guard.mailbox.queue().filter(|it| it.has_platform_clock)
                {
                    let queue = ptr::from_ref(queue);
                    return (guard, queue, deadline);
                }
                match OWN_CLOCKS.get().and_then(|find| find(self, delay)) {
                    Some(deadline) => deadline,
                    None => (DeadlineKind::After, delay),
                }
            }
        };
        let mut guard = self.lock();
        let queue = ptr::from_ref(guard.mailbox.queue_mut());
        (guard, queue, deadline)
    }
}

impl EntryGuard {
    /// Finishes what the start has left to the controller, whose clock shows `now` in steps of `resolution`.
    #[inline(always)]
    pub(super) fn resolve_deadline(&self, now: Instant, resolution: u32) {
        let (mut kind, deadline, mut later) = (self.kind.get(), self.deadline.get(), 0);
        if kind == DeadlineKind::After {
            kind = if deadline == 0 { DeadlineKind::AtOnce } else { DeadlineKind::TickAfter };
            later = now.as_nanos();
        }
        if kind == DeadlineKind::TickAfter {
            // No clock gets to within a tick of its end.
            (kind, later) = (DeadlineKind::At, later.wrapping_add(resolution.into()));
        }
        self.kind.set(kind);
        self.deadline.set(deadline.saturating_add(later));
    }
}
