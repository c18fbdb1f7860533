//! One thread sends as fast as another takes.

use capsa::{Active, Context, Duration, Object};

use crate::{CAPACITY, leak, spawn, time};

/// Holds the number that must come next.
struct Sink(u32);

impl Active for Sink {
    type Message = u32;

    fn handle(&mut self, left: u32, cx: &mut Context<u32>) {
        self.0 -= 1;
        assert_eq!(left, self.0);
        if left == 0 {
            cx.stop_system();
        }
    }
}

pub(crate) fn run(messages: u32) -> f64 {
    let (controller, sink) = (leak(), leak::<Object<Sink, CAPACITY>>());
    sink.start(controller, Sink(messages)).unwrap();
    time(messages, || {
        let (system, address) = (spawn(&[controller]), sink.address());
        (0..messages).rev().for_each(|left| address.post_timeout(left, Duration::MAX).unwrap());
        system.join().unwrap();
    })
}
