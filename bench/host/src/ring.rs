//! One message goes round a ring of objects.

use capsa::{Active, Address, Context, Controller, Object};

use crate::{leak, spawn, time};

struct Relay(Address<u32>);

impl Active for Relay {
    type Message = u32;

    fn handle(&mut self, left: u32, cx: &mut Context<u32>) {
        match left {
            0 => cx.stop_system(),
            _ => self.0.post(left - 1).unwrap(),
        }
    }
}

/// Nanoseconds for each hop. The objects are on the threads by turns.
pub(crate) fn pass(objects: usize, threads: usize, hops: u32) -> f64 {
    let controllers: Vec<&Controller> = (0..threads).map(|_| leak()).collect();
    let ring: &[Object<Relay, 8>] = Vec::leak((0..objects).map(|_| Object::new()).collect());
    for (index, object) in ring.iter().enumerate() {
        let next = ring[(index + 1) % objects].address();
        object.start(controllers[index % threads], Relay(next)).unwrap();
    }
    ring[0].address().post(hops).unwrap();
    time(hops, || spawn(&controllers).join().unwrap())
}
