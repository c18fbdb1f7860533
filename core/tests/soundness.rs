//! What safe code can do to the runtime's unsafe code. Run it under Miri too.

#![forbid(unsafe_code)]

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread;

use capsa::active::{PostError, Progress, Runner};
use capsa::capsule::Root;
use capsa::pool::SplitPool;
use capsa::port::Polled;
use capsa::{
    Active, Address, Context, Controller, Duration, Instant, Object, Pool, Shared, Topic, capsule,
};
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

#[test]
fn a_controller_stops_after_a_panic_in_any_step() {
    let (controller, keeper) = (fresh!(Controller), fresh!(KeeperRoom));
    for event in ["start", "handle", "stop"] {
        let runner = &mut runner(controller);
        keeper.start(controller, Keeper(note("value"))).unwrap();
        keeper.address().post(note("message")).unwrap();
        if event == "stop" {
            controller.stop();
        }
        drain_into_panic(runner, event);
        controller.stop();
        runner.run(|_| unreachable!());
        let log = LOG.take();
        for once in ["start", "stop", "value", "message"] {
            assert_eq!(log.iter().filter(|it| **it == once).count(), 1, "{event}: {log:?}");
        }
    }
}

#[test]
fn no_runner_follows_one_that_lives_or_has_left_objects_behind() {
    let (controller, keeper) = (fresh!(Controller), fresh!(KeeperRoom));
    let mut first = runner(controller);
    assert!(Runner::new(controller, &PORT).is_err());
    keeper.start(controller, Keeper(note("value"))).unwrap();
    drain(&mut first);
    drop(first);
    assert!(Runner::new(controller, &PORT).is_err());
}

/// Takes any message.
struct Taker<M>(fn(M));

impl<M: Send + 'static> Active for Taker<M> {
    type Message = M;

    fn handle(&mut self, message: M, _: &mut Context<M>) {
        self.0(message);
    }
}

#[test]
fn a_drop_can_post_to_the_object_that_drops_it() {
    struct Echo(Option<Address<Echo>>);

    impl Drop for Echo {
        fn drop(&mut self) {
            match self.0.map(|address| address.post(Echo(None))) {
                Some(Ok(())) => log("posted"),
                Some(Err(PostError::Stopped(_))) => log("refused"),
                _ => {}
            }
        }
    }

    let (controller, object) = (fresh!(Controller), fresh!(Object<Taker<Echo>, 4, 0, 1>));
    let (echo, [timer]) = (|| Echo(Some(object.address())), object.timers());
    object.start(controller, Taker(drop)).unwrap();
    for _ in 0..2 {
        timer.at(Instant::ZERO, echo()).unwrap();
    }
    object.address().post(echo()).unwrap();
    object.stop();
    drain(&mut runner(controller));
    assert_eq!(LOG.take(), ["posted", "refused", "refused"]);
}

#[test]
fn a_periodic_closure_can_restart_its_timer() {
    static OBJECT: Object<Taker<Note>, 1, 0, 1> = Object::new();
    let (controller, [timer]) = (fresh!(Controller), OBJECT.timers());
    OBJECT.start(controller, Taker(drop)).unwrap();
    let make = move |_| {
        timer.at(Instant::ZERO, note("once")).unwrap();
        note("period")
    };
    timer.every(Duration::ZERO, Duration::from_secs(1), make).unwrap();
    drain(&mut runner(controller));
    assert_eq!(LOG.take(), ["period", "once"]);
}

#[test]
fn a_map_can_end_its_subscription_and_publish() {
    static TOPIC: Topic<&str, 1> = Topic::new();
    let object = fresh!(Object<Taker<Note>, 1>);
    let map = move |event| {
        TOPIC.unsubscribe(object.address());
        assert_eq!(TOPIC.publish("inner").delivered, 0);
        note(event)
    };
    TOPIC.subscribe(object.address(), map).unwrap();
    assert_eq!(TOPIC.publish("outer").delivered, 1);
    object.stop();
    assert_eq!(LOG.take(), ["outer"]);
}

#[test]
fn messages_blocks_and_closures_can_be_empty_or_over_aligned() {
    #[derive(Clone, Copy)]
    #[repr(align(256))]
    struct Aligned<T>(T);

    macro_rules! check {
        ($type:ty, $value:expr) => {
            let (controller, topic) = (fresh!(Controller), fresh!(Topic<$type, 1>));
            let object = fresh!(Object<Taker<$type>, 2, 0, 2>);
            let (value, empty, [once, periodic]) = ($value, Aligned(()), object.timers());
            let block = Shared::from(fresh!(Pool<$type, 2>).alloc(value).unwrap());
            assert!((&raw const *block).is_aligned());

            object.start(controller, Taker(|_| log("taken"))).unwrap();
            object.address().post(*block.clone()).unwrap();
            topic.subscribe(object.address(), move |event| (event, empty).0).unwrap();
            topic.publish(value);
            once.at(Instant::ZERO, value).unwrap();
            periodic.every(Duration::ZERO, Duration::MAX, move |_| value).unwrap();
            drain(&mut runner(controller));
            assert_eq!(LOG.take(), ["taken"; 4]);
        };
    }

    check!((), ());
    check!(Aligned<()>, Aligned(()));
    check!(Aligned<u8>, Aligned(7));
}

#[test]
fn a_block_is_freed_though_its_drop_panics() {
    let pool = fresh!(Pool<Note, 1>);
    let (mut allocator, mut freer) = fresh!(SplitPool<Note, 1>).split().unwrap();
    let frees: [&mut dyn FnMut(); 3] = [
        &mut || drop(pool.alloc(note("block")).unwrap()),
        &mut || drop(Shared::from(pool.alloc(note("block")).unwrap())),
        &mut || freer.free(allocator.alloc(note("block")).unwrap()),
    ];
    for free in frees {
        TRAP.set("block");
        catch_unwind(AssertUnwindSafe(&mut *free)).unwrap_err();
        free();
        assert_eq!(LOG.take(), ["block"; 2]);
    }
}

#[test]
fn starts_stops_posts_and_timers_can_race_on_two_controllers() {
    const ROUNDS: usize = if cfg!(miri) { 15 } else { 5000 };
    let pool = fresh!(Pool<u8, 8>);
    let object = fresh!(Object<Taker<capsa::Owned<u8>>, 2, 0, 1>);
    thread::scope(|scope| {
        for controller in [fresh!(Controller), fresh!(Controller)] {
            scope.spawn(move || {
                let runner = &mut runner(controller);
                for _ in 0..ROUNDS {
                    _ = object.address().post(pool.alloc(0).unwrap());
                    _ = object.start(controller, Taker(drop));
                    _ = object.timers()[0].after(Duration::ZERO, pool.alloc(0).unwrap());
                    _ = [runner.poll(), runner.poll()];
                    object.stop();
                    _ = runner.poll();
                }
                controller.stop();
                drain(runner);
            });
        }
    });
    object.stop();
    assert!(object.is_stopped());
    assert_eq!(pool.stats().used, 0);
}
