//! Produces lines at random intervals.

use core::convert::Infallible;

use capsa::{Duration, statechart};
use fastrand::Rng;

use crate::source::Source;

pub(crate) struct Producer {
    source: Source,
    random: Rng,
}

statechart! {
    // Time alone drives it, so it takes no message.
    Producer on Infallible {
        initial => Resting;

        state Resting {
            after self.interval() => Produced { self.source.produce() }
        }
        choice Produced {
            if self.source.is_done() => Done { cx.controller().stop() }
            else => Resting;
        }
        final Done;
    }
}

impl Producer {
    pub(crate) fn new(source: Source) -> Self {
        Self { source, random: Rng::with_seed(7) }
    }

    fn interval(&mut self) -> Duration {
        Duration::from_millis(self.random.u32(1..20).into())
    }
}
