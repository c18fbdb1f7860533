//! Checks each line, and takes its time over it.

use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use capsa::{Duration, Owned, statechart};
use log::info;

use crate::source::{Line, Origin};

pub(crate) enum Input {
    Line(Origin, Owned<Line>),
    /// A source has sent its last line.
    End,
}

pub(crate) struct Consumer {
    sources: u8,
    /// The number of the last line from each origin.
    last: [u32; 2],
    consumed: &'static AtomicU32,
}

statechart! {
    Consumer on Input {
        initial => Idle;

        state Idle {
            on Line(origin, line) => Busy { self.consume(origin, line) }
            on End if self.sources > 1 => { self.sources -= 1 }
            on End => Done { cx.controller().stop() }
        }
        state Busy {
            defer _;
            after Duration::from_millis(30) => Idle;
        }
        final Done;
    }
}

impl Consumer {
    pub(crate) fn new(sources: u8, consumed: &'static AtomicU32) -> Self {
        Self { sources, last: [0; 2], consumed }
    }

    /// Takes the block by value, and so frees it.
    fn consume(&mut self, origin: Origin, line: Owned<Line>) {
        self.last[origin as usize] += 1;
        let expected = origin.text(self.last[origin as usize]);
        assert_eq!(line.split(|byte| *byte == 0).next(), Some(expected.as_bytes()));
        info!("consumed {expected}");
        self.consumed.store(self.last.iter().sum(), Relaxed);
    }
}
