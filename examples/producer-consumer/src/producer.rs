//! Produces lines at random intervals.

use capsa::{Active, Context, Duration, Timer};
use fastrand::Rng;

use crate::source::Source;

pub(crate) struct Wake;

pub(crate) struct Producer {
    source: Source,
    pause: Timer<Wake>,
    random: Rng,
}

impl Producer {
    pub(crate) fn new(source: Source, pause: Timer<Wake>) -> Self {
        Self { source, pause, random: Rng::with_seed(7) }
    }

    fn rest(&mut self) {
        let interval = Duration::from_millis(self.random.u32(1..20).into());
        // It fails only once the object is stopping.
        _ = self.pause.after(interval, Wake);
    }
}

impl Active for Producer {
    type Message = Wake;

    fn start(&mut self, _: &mut Context<Wake>) {
        self.rest();
    }

    fn handle(&mut self, _: Wake, cx: &mut Context<Wake>) {
        self.source.produce();
        if self.source.is_done() { cx.controller().stop() } else { self.rest() }
    }
}
