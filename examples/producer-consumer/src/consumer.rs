//! Checks each line, and takes its time over it.

use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use capsa::{Active, Context, Duration, End, Owned, Timer};
use log::info;

use crate::source::{Line, Origin};

pub(crate) enum Input {
    Line(Origin, Owned<Line>),
    /// A source has sent its last line.
    End,
    Rested,
}

pub(crate) struct Consumer {
    sources: u8,
    /// The number of the last line from each origin.
    last: [u32; 2],
    consumed: &'static AtomicU32,
    work: Timer<Input>,
}

impl Consumer {
    pub(crate) fn new(sources: u8, consumed: &'static AtomicU32, work: Timer<Input>) -> Self {
        Self { sources, last: [0; 2], consumed, work }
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

impl Active for Consumer {
    type Message = Input;

    fn handle(&mut self, input: Input, cx: &mut Context<Input>) {
        match input {
            Input::Rested => _ = cx.recall_all(End::Front, |_| true),
            _ if self.work.is_running() => cx.defer(input).expect("there is room for every block"),
            Input::Line(origin, line) => {
                self.consume(origin, line);
                _ = self.work.after(Duration::from_millis(30), Input::Rested);
            }
            Input::End if self.sources > 1 => self.sources -= 1,
            Input::End => cx.controller().stop(),
        }
    }
}
