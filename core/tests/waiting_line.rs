//! Who gets room first, of the threads that wait for it. Here each goes on only when it is told to.

use std::cell::OnceCell;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};
use std::task::{Wake, Waker};
use std::thread;

use capsa::__private::Bare;
use capsa::active::{Progress, Runner};
use capsa::port::{Fault, LockCell, Platform, Polled, Waiter};
use capsa::{Active, Context, Controller, Duration, Instant, Object};

static SINK: Object<Sink, 1> = Object::new();
/// The names of the threads that have been woken.
static WOKEN: Mutex<String> = Mutex::new(String::new());

thread_local! {
    static OWN: OnceCell<Puppet> = const { OnceCell::new() };
}

struct Name(char);

impl Wake for Name {
    fn wake(self: Arc<Self>) {
        WOKEN.lock().unwrap().push(self.0);
    }
}

struct Puppet {
    name: char,
    reports: Sender<&'static str>,
    leave: Receiver<()>,
}

impl Waiter for Puppet {
    fn waker(&self) -> Waker {
        Arc::new(Name(self.name)).into()
    }

    fn wait(&self) -> bool {
        self.wait_for_ever();
        true
    }

    fn wait_for_ever(&self) {
        self.reports.send("waits").unwrap();
        self.leave.recv().unwrap();
    }
}

struct Stage;

// SAFETY: its lock is that of `Bare`.
unsafe impl Platform for Stage {
    const HAS_ONE_LOCK: bool = true;

    fn lock(cell: &LockCell) -> usize {
        Bare::lock(cell)
    }

    unsafe fn unlock(cell: &LockCell, token: usize) {
        // SAFETY: the contract is the same.
        unsafe { Bare::unlock(cell, token) }
    }

    fn fault(fault: Fault) -> ! {
        Bare::fault(fault)
    }

    unsafe fn with_waiter(_: Duration, wait: &mut dyn FnMut(&dyn Waiter)) {
        OWN.with(|own| wait(own.get().unwrap()));
    }
}

capsa::bind_platform!(Stage);

struct Sink;

impl Active for Sink {
    type Message = ();

    fn handle(&mut self, (): (), _: &mut Context<()>) {}
}

/// Starts a thread that waits for room. Each call of the result lets it go on, and tells how far.
fn join_line(name: char) -> impl Fn() -> &'static str {
    let ((reports, heard), (go, leave)) = (channel(), channel());
    thread::spawn(move || {
        OWN.with(|own| _ = own.set(Puppet { name, reports: reports.clone(), leave }));
        SINK.address().post_timeout((), Duration::MAX).unwrap();
        reports.send("has posted").unwrap();
    });
    assert_eq!(heard.recv(), Ok("waits"));
    move || {
        go.send(()).unwrap();
        heard.recv().unwrap()
    }
}

#[test]
fn the_first_to_wait_is_woken_first_and_keeps_its_turn_if_the_room_is_taken() {
    static CONTROLLER: Controller = Controller::new();
    static PORT: Polled = Polled::new(|| Instant::ZERO, Duration::ZERO);
    SINK.start(&CONTROLLER, Sink).unwrap();
    let mut runner = Runner::new(&CONTROLLER, &PORT).unwrap();
    let mut make_room = || {
        while runner.poll() == Progress::Busy {}
        WOKEN.lock().unwrap().split_off(0)
    };
    SINK.address().post(()).unwrap();
    let [a, b, c] = ['a', 'b', 'c'].map(join_line);

    assert_eq!(make_room(), "a");
    SINK.address().post(()).unwrap();
    assert_eq!(a(), "waits");
    for (name, go_on) in [("a", a), ("b", b), ("c", c)] {
        assert_eq!(make_room(), name);
        assert_eq!(go_on(), "has posted");
    }
}
