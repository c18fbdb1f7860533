//! Statistics of a timer.

use super::Timer;
use super::alarm::Setting;

/// What a timer has been through. Counts stop at their maximum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TimerStats {
    /// How often it was started or restarted.
    pub starts: u32,
    /// How many timeouts it has delivered.
    pub timeouts: u32,
    /// How often a cancel found it running.
    pub cancels: u32,
    /// How many periods were merged into a later timeout.
    pub missed: u32,
}

impl TimerStats {
    pub(super) const ZERO: Self = Self { starts: 0, timeouts: 0, cancels: 0, missed: 0 };
}

impl Setting {
    pub(super) fn count(&self, counter: fn(&mut TimerStats) -> &mut u32, more: u32) {
        let mut stats = self.stats.get();
        let counter = counter(&mut stats);
        *counter = counter.saturating_add(more);
        self.stats.set(stats);
    }
}

impl<M: 'static> Timer<M> {
    /// What it has been through.
    pub fn stats(self) -> TimerStats {
        self.alarm().lock().stats.get()
    }

    /// Reads the statistics and starts them afresh, in one step.
    pub fn take_stats(self) -> TimerStats {
        self.alarm().lock().stats.take()
    }
}
