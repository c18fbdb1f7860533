//! From a delay or an instant to a running timer.

use super::alarm::{Alarm, Due, LockedAlarm, due_after};
use crate::Instant;
use crate::active::controller::Hub;
use crate::active::list::Ref;
use crate::active::mailbox::Mailbox;
use crate::port::{Port, try_now};

/// When a timer is first due.
#[derive(Clone, Copy)]
pub(super) enum First {
    At(Instant),
    After(u64),
}

/// When a timer is first due, its rank among equals, and whom to wake once it is started.
pub(super) struct Aim {
    due: (Due, u64),
    order: u32,
    sleeper: Option<&'static dyn Port>,
}

impl Aim {
    #[inline(always)]
    fn new(hub: &Hub, due: (Due, u64)) -> Self {
        let order = hub.timer_starts.replace(hub.timer_starts.get().wrapping_add(1));
        Self { due, order, sleeper: hub.sleeper }
    }

    /// Takes the timer's lock. The clock is read outside it.
    #[inline(always)]
    pub(super) fn take(alarm: Ref<Alarm>, first: First) -> (LockedAlarm, Self) {
        #[cold]
        fn by_own_clock(owner: Ref<Mailbox>, delay: u64) -> (Due, u64) {
            let own =
                |hub: &Hub| Some((hub.port.filter(|_| !hub.has_platform_clock)?, hub.resolution));
            let clock = owner.lock().hub().and_then(own);
            clock.map_or((Due::After, delay), |(port, tick)| due_after(delay, port.now(), tick))
        }

        let due = match first {
            First::At(instant) => (Due::At, instant.as_nanos()),
            First::After(delay) => {
                let (now, setting) = (try_now(), alarm.lock());
                if let Some(hub) = setting.mailbox.hub().filter(|hub| hub.has_platform_clock) {
                    let due = now.map(|now| due_after(delay, now, hub.resolution));
                    let aim = Self::new(hub, due.unwrap_or((Due::After, delay)));
                    return (setting, aim);
                }
                drop(setting);
                by_own_clock(alarm.owner(), delay)
            }
        };
        let mut setting = alarm.lock();
        let aim = Self::new(setting.mailbox.hub_mut(), due);
        (setting, aim)
    }

    #[inline(always)]
    pub(super) fn arm(self, mut setting: LockedAlarm) {
        setting.due.set(self.due.0);
        setting.deadline.set(self.due.1);
        setting.order.set(self.order);
        #[cfg(feature = "stats")]
        setting.count(|stats| &mut stats.starts, 1);
        setting.report_change();
        drop(setting);
        self.sleeper.inspect(|port| port.wake());
    }
}
