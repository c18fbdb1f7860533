//! What safe code can do to the runtime's unsafe code. Run it under Miri too.

#![forbid(unsafe_code)]

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};

use capsa::active::{Progress, Runner};
use capsa::capsule::Root;
use capsa::port::Polled;
use capsa::{Active, Context, Controller, Duration, Instant, Object, capsule};
use capsa_std as _;

thread_local! {
    static LOG: RefCell<Vec<&'static str>> = const { RefCell::new(Vec::new()) };
    /// The event that panics, once.
    static TRAP: Cell<&'static str> = const { Cell::new("") };
}

static PORT: Polled = Polled::new(now, Duration::ZERO);

fn now() -> Instant {
    spring("clock");
    Instant::ZERO
}

fn spring(event: &'static str) {
    if TRAP.get() == event {
        panic!("{} panics", TRAP.take());
    }
}

fn log(event: &'static str) {
    LOG.with_borrow_mut(|log| log.push(event));
    spring(event);
}

/// Statics, so that Miri finds no leak. Each use is a new one.
macro_rules! fresh {
    ($type:ty) => {{
        static IT: $type = <$type>::new();
        &IT
    }};
}

fn runner(controller: &'static Controller) -> Runner {
    Runner::new(controller, &PORT).unwrap()
}

fn drain(runner: &mut Runner) {
    while runner.poll() == Progress::Busy {}
}

fn drain_into_panic(runner: &mut Runner, event: &'static str) {
    TRAP.set(event);
    catch_unwind(AssertUnwindSafe(|| drain(runner))).unwrap_err();
}

/// Logs its drop.
#[expect(clippy::redundant_allocation, reason = "Miri sees a use of the box after its drop")]
struct Note(Box<&'static str>);

fn note(event: &'static str) -> Note {
    Note(Box::new(event))
}

impl Drop for Note {
    fn drop(&mut self) {
        log(*self.0);
    }
}

/// Defers what it can.
struct Keeper(Note);

type KeeperRoom = Object<Keeper, 4, 1, 1>;

impl Active for Keeper {
    type Message = Note;

    fn start(&mut self, _: &mut Context<Note>) {
        log("start");
    }

    fn handle(&mut self, message: Note, cx: &mut Context<Note>) {
        assert_eq!(*self.0.0, "value");
        log("handle");
        _ = cx.defer(message);
    }

    fn stop(&mut self, _: &mut Context<Note>) {
        log("stop");
    }
}

/// Starts it, and leaves it with a deferred message, two queued ones and a due timer.
fn load(keeper: &'static KeeperRoom, controller: &'static Controller, runner: &mut Runner) {
    keeper.start(controller, Keeper(note("value"))).unwrap();
    keeper.address().post(note("deferred")).unwrap();
    drain(runner);
    for event in ["handled", "first", "second"] {
        keeper.address().post(note(event)).unwrap();
    }
    keeper.timers()[0].at(Instant::ZERO, note("timeout")).unwrap();
    assert_eq!(runner.poll(), Progress::Busy);
    assert_eq!(LOG.take(), ["start", "handle", "handle", "handled"]);
}

const STOPPING: [&str; 6] = ["stop", "value", "timeout", "deferred", "first", "second"];

#[test]
fn a_controller_that_goes_on_after_a_panic_finishes_the_stop_first() {
    let (controller, keeper) = (fresh!(Controller), fresh!(KeeperRoom));
    let runner = &mut runner(controller);
    for event in STOPPING {
        load(keeper, controller, runner);
        keeper.stop();
        drain_into_panic(runner, event);
        drain(runner);
        assert_eq!(LOG.take(), STOPPING, "{event}");
        assert!(keeper.is_stopped());
    }
}

capsule! {
    Part {
        message Poke;
        value: Note = note("part");

        chart {
            initial => Idle;
            state Idle {
                on Poke => { log(*self.value.0) }
            }
        }
    }
}

capsule! {
    Catcher {
        optional part part: Part;
        message Destroy;

        chart {
            initial => Idle { self.part.incarnate::<Part>(cx, ()).unwrap(); }
            state Idle {
                on Destroy => {
                    catch_unwind(AssertUnwindSafe(|| self.part.destroy_all(cx))).unwrap_err();
                }
            }
        }
    }
}

#[test]
fn a_part_gets_no_message_after_its_owner_has_caught_a_panic_of_its_drop() {
    let (controller, root) = (fresh!(Controller), fresh!(Root<Catcher>));
    let runner = &mut runner(controller);
    root.start(controller, ()).unwrap();
    drain(runner);
    root.address().post(CatcherMessage::Destroy).unwrap();
    root.part.address().post(PartMessage::Poke).unwrap();
    TRAP.set("part");
    drain(runner);
    assert_eq!(LOG.take(), ["part"]);
    assert!(root.part.is_free());
}

capsule! {
    Owner { part part: Part; }
}

#[test]
fn destroying_a_part_does_not_bury_an_object_that_a_panic_has_left_half_stopped() {
    let (controller, keeper, root) = (fresh!(Controller), fresh!(KeeperRoom), fresh!(Root<Owner>));
    let runner = &mut runner(controller);
    load(keeper, controller, runner);
    // It is the newer, so it is stopped first.
    root.start(controller, ()).unwrap();
    keeper.stop();
    drain_into_panic(runner, "value");
    controller.stop();
    drain(runner);
    assert_eq!(LOG.take(), ["stop", "value", "part", "timeout", "deferred", "first", "second"]);
}

#[test]
fn a_clock_that_panics_loses_no_change_of_a_timer() {
    let (controller, keeper) = (fresh!(Controller), fresh!(KeeperRoom));
    let runner = &mut runner(controller);
    load(keeper, controller, runner);
    keeper.stop();
    drain_into_panic(runner, "clock");
    controller.stop();
    drain(runner);
    assert_eq!(LOG.take(), STOPPING);
}
