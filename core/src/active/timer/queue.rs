//! How a controller keeps its timers in order and finds those that are due.

use super::entry::{DeadlineKind, Location, Nanos, TimerEntry, changed_timers, list_changed};
use super::heap::PairingHeap;
use crate::Instant;
use crate::active::intrusive::{Ref, recover_on_panic};
use crate::active::mailbox::RunQueue;
use crate::active::message::{Node, ReadyList};
use crate::on_demand::OnDemand;
use crate::port::Lock;

/// Installed when the first [`Timer`](super::Timer) handle is made.
pub(crate) static TIMERS: OnDemand<TimerService> = OnDemand::new();

/// What a controller calls for its timers.
pub(crate) struct TimerService {
    pub(crate) list_changed: unsafe fn(Ref<Node>),
    pub(crate) update: fn(&mut TimerQueue, &Lock<RunQueue>),
}

#[inline(always)]
pub(super) fn install() {
    TIMERS.install(&TimerService { list_changed, update: TimerQueue::update });
}

/// The running timers of one controller, earliest first.
// With the heap first, reaching it needs no addition.
#[repr(C)]
pub(crate) struct TimerQueue {
    heap: PairingHeap,
    /// A copy of the first deadline in the heap, if it has one, that can be read without the lock.
    next: Nanos,
}

impl TimerQueue {
    pub(crate) const fn new() -> Self {
        Self { heap: PairingHeap::new(), next: Nanos::new() }
    }

    #[inline]
    pub(crate) fn next_deadline(&self) -> Option<Instant> {
        self.heap.first().map(|_| Instant::from_nanos(self.next.get()))
    }

    /// Puts each changed timer where it now belongs, and queues those that are due.
    fn update(&mut self, lock: &Lock<RunQueue>) {
        let queue = lock.lock();
        // A controller has its port for as long as it runs.
        let Some(port) = queue.port else { return };
        let (changed, starts_seen) = (changed_timers(&queue).take(), queue.timer_starts.get());
        drop(queue);

        // If the clock panics, the timers must go back on the list, or they would never be sorted.
        let put_back = || {
            while let Some(entry) = changed.pop_front() {
                let guard = entry.lock();
                guard.changed.set(false);
                guard.report_change();
            }
        };
        // The clock is read once for all timers, so that equal delays give equal deadlines.
        let now = recover_on_panic(|| port.now(), put_back);
        // One loop takes the changed timers and then the due ones, so that there is one copy of the unlinking.
        loop {
            let listed = changed.pop_front();
            let Some(entry) = listed.or_else(|| self.first_due(now)) else { return };
            self.unlink(lock, entry);
            let guard = entry.lock();
            if listed.is_none() {
                if !guard.changed.get() {
                    entry.move_to(Location::Ready);
                    // SAFETY: a timer is in a heap only while its object is on that controller.
                    unsafe { guard.mailbox.enqueue(entry.node(), guard.delivery.get()) };
                }
                continue;
            }
            guard.changed.set(false);
            // SAFETY: a changed timer's object is on this controller, so the guard holds its lock.
            let queue = unsafe { &*lock.as_ptr() };
            let is_new = || {
                let starts_since = queue.timer_starts.get().wrapping_sub(starts_seen);
                guard.order.get().wrapping_sub(starts_seen) < starts_since
            };
            match guard.kind.get() {
                DeadlineKind::Never => continue,
                // It was restarted after `now` was read, so counting from `now` would fire early.
                DeadlineKind::After if is_new() => {
                    guard.report_change();
                    continue;
                }
                _ => guard.resolve_deadline(now, queue.resolution),
            }
            drop(guard);
            entry.move_to(Location::Heap);
            self.heap.insert(entry);
        }
    }

    /// The first timer in the heap, if it is due or has changed. This also notes its deadline.
    fn first_due(&mut self, now: Instant) -> Option<Ref<TimerEntry>> {
        self.heap.first().filter(|entry| {
            let guard = entry.lock();
            self.next.set(guard.deadline.get());
            guard.changed.get() || guard.deadline.get() <= now.as_nanos()
        })
    }

    fn unlink(&mut self, lock: &Lock<RunQueue>, entry: Ref<TimerEntry>) {
        match entry.move_to(Location::Unlisted) {
            Location::Unlisted => {}
            Location::Heap => self.heap.remove(entry),
            Location::Ready => ReadyList::remove(lock, entry.node()),
        }
    }
}
