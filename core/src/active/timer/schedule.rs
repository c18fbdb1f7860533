//! How a controller keeps its timers in order and finds those that are due.

use super::alarm::{Alarm, Due, Place};
use super::heap::Heap;
use crate::Instant;
use crate::active::controller::Controller;
use crate::active::list::Ref;
use crate::active::priority::{Delivery, End};
use crate::active::ready::Sweep;
use crate::port::Port;

pub(in crate::active) struct Schedule {
    heap: Heap,
    /// The first deadline in the heap, kept here to be read without the lock.
    next: Option<Instant>,
}

impl Schedule {
    pub(in crate::active) const fn new() -> Self {
        Self { heap: Heap::new(), next: None }
    }

    #[inline]
    pub(in crate::active) fn next_deadline(&self) -> Option<Instant> {
        self.next
    }

    /// Puts each changed timer where it now belongs.
    pub(in crate::active) fn update(&mut self, controller: &'static Controller, port: &dyn Port) {
        let hub = controller.lock();
        let (changed, starts_seen) = (hub.changed_timers.take(), hub.timer_starts);
        drop(hub);

        // One reading for all, so that equal delays give equal deadlines.
        let now = port.now();
        while let Some(alarm) = changed.pop_front() {
            self.withdraw(controller, alarm);
            let mut setting = alarm.lock();
            setting.changed.set(false);
            if setting.due.get() == Due::After {
                let starts_since = setting.mailbox.hub.timer_starts.wrapping_sub(starts_seen);
                if setting.order.get().wrapping_sub(starts_seen) < starts_since {
                    // Started again after `now` was read, so counting from that would be early.
                    setting.report_change();
                    continue;
                }
                let delay = setting.deadline.get().as_nanos();
                setting.set_delay(delay, now, setting.mailbox.hub.resolution);
            }
            if setting.due.get() != Due::Never {
                setting.place.set(Place::Heap);
                drop(setting);
                self.heap.insert(alarm);
            }
        }
        self.release_due(now);
    }

    /// Moves the timers that are due to the ready lists.
    #[inline]
    pub(in crate::active) fn expire(&mut self, now: Instant) {
        if self.next.is_some_and(|next| next <= now) {
            self.release_due(now);
        }
    }

    fn release_due(&mut self, now: Instant) {
        while let Some(alarm) = self.heap.first() {
            let setting = alarm.lock();
            if !setting.changed.get() && setting.deadline.get() > now {
                self.next = Some(setting.deadline.get());
                return;
            }
            drop(setting);
            self.heap.remove(alarm);

            let setting = alarm.lock();
            if setting.changed.get() {
                setting.place.set(Place::Nowhere);
            } else {
                setting.place.set(Place::Ready);
                let delivery = Delivery { priority: setting.priority.get(), end: End::Back };
                setting.mailbox.enqueue(alarm.node(), delivery);
            }
        }
        self.next = None;
    }

    fn withdraw(&mut self, controller: &'static Controller, alarm: Ref<Alarm>) {
        let place = alarm.lock().place.replace(Place::Nowhere);
        match place {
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
