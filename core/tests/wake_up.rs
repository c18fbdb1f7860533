//! A sender that is preempted between its post and its wake-up.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Mutex, OnceLock};
use std::thread::{self, Thread};
use std::time::Duration;

use capsa::active::Runner;
use capsa::port::Port;
use capsa::{Active, Context, Controller, Instant, Object};
use capsa_std as _;

/// Holds up the first caller of `wake`, and reports what happens.
struct Gate {
    thread: OnceLock<Thread>,
    hold: Mutex<Option<Receiver<()>>>,
    events: Sender<&'static str>,
}

impl Gate {
    fn sleep(&self) {
        if self.thread.set(thread::current()).is_ok() {
            self.events.send("asleep").unwrap();
        }
        thread::park();
    }
}

impl Port for Gate {
    fn now(&self) -> Instant {
        Instant::ZERO
    }

    fn resolution(&self) -> u32 {
        0
    }

    fn wake(&self) {
        let hold = self.hold.lock().unwrap().take();
        if let Some(hold) = hold {
            self.events.send("held up").unwrap();
            hold.recv().unwrap();
        }
        self.thread.wait().unpark();
    }
}

struct Relay(Sender<&'static str>);

impl Active for Relay {
    type Message = &'static str;

    fn handle(&mut self, word: &'static str, _: &mut Context<&'static str>) {
        self.0.send(word).unwrap();
    }
}

#[test]
fn a_preempted_sender_delays_nobody_else() {
    static CONTROLLER: Controller = Controller::new();
    static RELAY: Object<Relay, 2> = Object::new();
    let ((events, seen), (release, hold)) = (channel(), channel());
    let next = || seen.recv_timeout(Duration::from_secs(30)).unwrap();

    RELAY.start(&CONTROLLER, Relay(events.clone())).unwrap();
    let gate: &Gate =
        Box::leak(Box::new(Gate { thread: OnceLock::new(), hold: Some(hold).into(), events }));
    let mut runner = Runner::new(&CONTROLLER, gate).unwrap();
    thread::spawn(move || runner.run(|_| gate.sleep()));
    assert_eq!(next(), "asleep");

    let slow = thread::spawn(|| RELAY.address().post("first").unwrap());
    assert_eq!(next(), "held up");
    RELAY.address().post("second").unwrap();
    assert_eq!([next(), next()], ["first", "second"]);
    release.send(()).unwrap();
    slow.join().unwrap();
}
