//! Workloads whose figures come from a log of every instruction, or from the stack afterwards.

use capsa::{Active, Context, Duration, End, Object, Pool, Priority, Shared, Topic};

use crate::meter::action;
use crate::round_trip::{controller, task_bytes};
use crate::timer::tick;

#[derive(Clone)]
enum Input {
    Words([u32; 7]),
    Block(Shared<u32>),
    Defer,
    Recall,
}

const _: () = assert!(size_of::<Input>() == 32);

struct Busy;

impl Active for Busy {
    type Message = Input;

    fn handle(&mut self, input: Input, cx: &mut Context<Input>) {
        match input {
            Input::Defer => cx.defer(Input::Words([1; 7])).unwrap(),
            Input::Recall => assert_eq!(cx.recall_all(End::Front, |_| true), 2),
            Input::Words(words) => assert_eq!(words, [1; 7]),
            Input::Block(block) => assert_eq!(*block, 1),
        }
    }
}

/// Uses every service, with 100 timers, 32 subscribers and messages of 32 bytes.
pub(crate) fn everything() {
    static OWNER: Object<Busy, 8, 2, 100> = Object::new();
    static LISTENERS: [Object<Busy, 8>; 32] = [const { Object::new() }; 32];
    static TOPIC: Topic<Input, 32> = Topic::new();
    static POOL: Pool<u32, 16> = Pool::new();
    let (controller, words) = (controller(0), Input::Words([1; 7]));

    // A start is longest with early messages at every level.
    for priority in (1..=Priority::LEVELS).filter_map(Priority::new) {
        OWNER.address().post_with(words.clone(), priority).unwrap();
    }
    OWNER.start(controller, Busy).unwrap();
    for listener in &LISTENERS {
        listener.start(controller, Busy).unwrap();
        TOPIC.subscribe(listener.address(), |input| input).unwrap();
    }
    let timers = OWNER.timers();
    for round in 0..3 {
        for (index, timer) in timers.iter().enumerate() {
            let delay = Duration::from_millis((index as u64 * 37 + round) % 9);
            match index % 4 {
                0 => {
                    timer.every(delay, Duration::from_millis(2), |_| Input::Words([1; 7])).unwrap()
                }
                1 if round == 1 => _ = timer.cancel(),
                _ => timer.after(delay, words.clone()).unwrap(),
            }
        }
        assert_eq!(TOPIC.publish(Input::Block(POOL.alloc(1).unwrap().into())).delivered, 32);
        for input in [Input::Defer, Input::Defer, Input::Recall] {
            OWNER.address().post(input).unwrap();
        }
        (0..4).for_each(|_| tick());
    }
    controller.stop();
    assert!(controller.is_stopped() && POOL.stats().used == 0);
}

pub(crate) fn stack() {
    everything();
    board::println!("{}/1", task_bytes());
}

struct Handler;

impl Active for Handler {
    type Message = u32;

    fn handle(&mut self, left: u32, _: &mut Context<u32>) {
        action();
        match left {
            0 => board::exit(0),
            _ => board::alarm(Duration::from_micros(2), bench_interrupt),
        }
    }
}

static HANDLER: Object<Handler, 8> = Object::new();

#[unsafe(no_mangle)]
extern "C" fn bench_interrupt() {
    HANDLER.address().post(0).unwrap();
}

/// An interrupt posts to a controller that sleeps.
pub(crate) fn interrupt() {
    HANDLER.start(controller(0), Handler).unwrap();
    HANDLER.address().post(1).unwrap();
    loop {
        core::hint::spin_loop();
    }
}

pub(crate) fn object_bytes() {
    let [one, two] = [size_of::<Object<Handler, 1>>(), size_of::<Object<Handler, 2>>()];
    board::println!("{}/1", one - (two - one));
}

pub(crate) fn timer_bytes() {
    let timer = size_of::<Object<Handler, 1, 0, 1>>() - size_of::<Object<Handler, 1>>();
    board::println!("{}/1", timer - size_of::<u32>());
}
