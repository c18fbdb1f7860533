//! How a controller keeps its timers in order and finds those that are due.

use super::alarm::{Alarm, Due, Nanos, Place, due_after};
use super::heap::Heap;
use crate::Instant;
use crate::active::controller::Controller;
use crate::active::list::Ref;
use crate::active::priority::Delivery;
use crate::active::ready::Sweep;
use crate::active::unwind::mend_on_panic;
use crate::port::Port;

pub(in crate::active) struct Schedule {
    heap: Heap,
    /// The first deadline in the heap, if it has one, kept here to be read without the lock.
    next: Nanos,
}

impl Schedule {
    pub(in crate::active) const fn new() -> Self {
        Self { heap: Heap::new(), next: Nanos::new() }
    }

    #[inline]
    pub(in crate::active) fn next_deadline(&self) -> Option<Instant> {
        self.heap.first().map(|_| Instant::from_nanos(self.next.get()))
    }

    /// Puts each changed timer where it now belongs.
    pub(in crate::active) fn update(&mut self, controller: &'static Controller, port: &dyn Port) {
        let hub = controller.lock();
        let (changed, starts_seen) = (hub.changed_timers.take(), hub.timer_starts.get());
        drop(hub);

        // A changed timer that is on no list would keep its place for ever.
        let put_back = || {
            while let Some(alarm) = changed.pop_front() {
                let mut setting = alarm.lock();
                setting.changed.set(false);
                setting.report_change();
            }
        };
        // One reading for all, so that equal delays give equal deadlines.
        let now = mend_on_panic(|| port.now(), put_back);
        while let Some(alarm) = changed.pop_front() {
            self.withdraw(controller, alarm);
            let mut setting = alarm.lock();
            setting.changed.set(false);
            if setting.due.get() == Due::After {
                let hub = setting.mailbox.hub_mut();
                let (timer_starts, resolution) = (hub.timer_starts.get(), hub.resolution);
                let starts_since = timer_starts.wrapping_sub(starts_seen);
                if setting.order.get().wrapping_sub(starts_seen) < starts_since {
                    // Started again after `now` was read, so counting from that would be early.
                    setting.report_change();
                    continue;
                }
                let (due, deadline) = due_after(setting.deadline.get(), now, resolution);
                setting.due.set(due);
                setting.deadline.set(deadline);
            }
            if setting.due.get() != Due::Never {
                drop(setting);
                alarm.move_to(Place::Heap);
                self.heap.insert(alarm);
            }
        }
        self.release_due(now);
    }

    /// Moves the timers that are due to the ready lists.
    #[inline]
    pub(in crate::active) fn expire(&mut self, now: Instant) {
        if self.next.get() <= now.as_nanos() {
            self.release_due(now);
        }
    }

    fn release_due(&mut self, now: Instant) {
        while let Some(alarm) = self.heap.first() {
            let setting = alarm.lock();
            if !setting.changed.get() && setting.deadline.get() > now.as_nanos() {
                self.next.set(setting.deadline.get());
                return;
            }
            drop(setting);
            self.heap.remove(alarm);

            let setting = alarm.lock();
            if setting.changed.get() {
                alarm.move_to(Place::Nowhere);
            } else {
                alarm.move_to(Place::Ready);
                setting.mailbox.enqueue(alarm.node(), Delivery::from_bits(setting.delivery.get()));
            }
        }
    }

    fn withdraw(&mut self, controller: &'static Controller, alarm: Ref<Alarm>) {
        match alarm.move_to(Place::Nowhere) {
            Place::Nowhere => {}
            Place::Heap => self.heap.remove(alarm),
            Place::Ready => {
                let mut sweep = Sweep::new();
                let is_it = |node| node == alarm.node();
                while !sweep.is_done() && sweep.step(&controller.lock().ready, is_it).is_none() {}
            }
        }
    }
}
