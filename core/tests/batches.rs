//! Nobody can tell that `run` takes messages in batches: it does exactly what `poll` does, which takes none.
//!
//! There are batches only without the features `stats`, `hooks` and `trace`.

use std::cell::{Cell, RefCell};
use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{self, Wake};
use std::{future, thread};

use capsa::active::{End, Progress, Runner};
use capsa::port::Polled;
use capsa::{Active, Context, Controller, Duration, Instant, Object, Priority};
use capsa_std::System;
use fastrand::Rng;

const CAPACITY: usize = 12;
const SEEDS: u64 = if cfg!(miri) { 4 } else { 400 };

thread_local! {
    static NOW: Cell<Instant> = const { Cell::new(Instant::ZERO) };
}

static PORT: Polled = Polled::new(|| NOW.get(), Duration::ZERO);

#[derive(Default)]
struct Log(Mutex<Vec<String>>);

impl Log {
    fn push(&self, entry: impl Debug) {
        self.0.lock().unwrap().push(format!("{entry:?}"));
    }
}

impl Wake for Log {
    fn wake(self: Arc<Self>) {
        self.push("woken");
    }
}

/// Two objects on a controller, and the dice for what they do.
struct World {
    controller: Controller,
    objects: [Object<Player, CAPACITY, 3, 1>; 2],
    dice: Mutex<Rng>,
    log: Arc<Log>,
}

/// A number that logs its drop, so that one which is lost or doubled shows.
struct Message(u32, Arc<Log>);

impl Drop for Message {
    fn drop(&mut self) {
        self.1.push(("dropped", self.0));
    }
}

thread_local! {
    static WAITERS: RefCell<Vec<Pin<Box<dyn Future<Output = ()>>>>> = RefCell::default();
}

impl World {
    fn roll(&self, sides: u32) -> u32 {
        self.dice.lock().unwrap().u32(..sides)
    }

    fn message(&self) -> Message {
        Message(self.roll(u32::MAX), self.log.clone())
    }

    /// Mostly the first, so that its messages come in runs.
    fn any(&'static self) -> &'static Object<Player, CAPACITY, 3, 1> {
        &self.objects[usize::from(self.roll(8) == 0)]
    }

    fn poll_waiters(&self) {
        let waker = self.log.clone().into();
        let cx = &mut task::Context::from_waker(&waker);
        WAITERS.with_borrow_mut(|all| all.retain_mut(|it| it.as_mut().poll(cx).is_pending()));
    }

    /// One step in four does something that a batch could get wrong.
    fn play(&'static self, message: Message, cx: &mut Context<Message>) {
        let (object, log) = (self.any(), &self.log);
        let (address, [timer]) = (object.address(), object.timers());
        let delay = Duration::from_millis(self.roll(8).into());
        let priority = Priority::new(1 + self.roll(8) as u8).unwrap();
        match self.roll(64) {
            0..3 => log.push(address.post(message).is_ok()),
            3 => log.push(address.post_front(message).is_ok()),
            4 => log.push(address.post_with(message, priority).is_ok()),
            5 => log.push((0..).take_while(|_| address.post(self.message()).is_ok()).count()),
            6 => log.push(address.is_full()),
            7 => log.push(cx.defer(message).is_ok()),
            8 => log.push(cx.recall_one(End::Front, |_| true)),
            9 => log.push(cx.recall_all(End::Back, |_| true)),
            10 => log.push(timer.after(delay, message).is_ok()),
            11 => {
                let period = delay + Duration::from_millis(3);
                log.push(timer.every(delay, period, move |_| self.message()).is_ok());
            }
            12 => log.push(timer.cancel()),
            13 => {
                while address.post(self.message()).is_ok() {}
                let post =
                    async move { _ = address.post_async(message, future::pending::<()>()).await };
                WAITERS.with_borrow_mut(|all| all.push(Box::pin(post)));
                self.poll_waiters();
            }
            14 => self.poll_waiters(),
            15 => match self.roll(24) {
                0 => cx.stop(),
                1 => object.stop(),
                2 => object.begin_drain(),
                3 => self.controller.stop(),
                4 => resume_unwind(Box::new("a step panics")),
                _ => {}
            },
            _ => {}
        }
    }

    /// Gives an idle controller a run of messages.
    fn refill(&'static self) {
        self.log.push("idle");
        for object in &self.objects {
            _ = object.start(&self.controller, Player(self));
        }
        let address = self.any().address();
        (0..self.roll(16)).for_each(|_| self.log.push(address.post(self.message()).is_ok()));
    }
}

struct Player(&'static World);

impl Active for Player {
    type Message = Message;

    fn handle(&mut self, message: Message, cx: &mut Context<Message>) {
        let Self(world) = *self;
        NOW.set(NOW.get() + Duration::from_millis(1));
        world.log.push((message.0, cx.priority(), cx.address() == world.objects[0].address()));
        if NOW.get() > Instant::ZERO + Duration::from_millis(200) {
            world.controller.stop();
        }
        world.play(message, cx);
    }

    fn stop(&mut self, _: &mut Context<Message>) {
        self.0.log.push("stopped");
    }
}

fn log_of(seed: u64, drive: fn(&mut Runner, &'static World)) -> Vec<String> {
    NOW.set(Instant::ZERO);
    let world = Box::leak(Box::new(World {
        controller: Controller::new(),
        objects: [const { Object::new() }; 2],
        dice: Rng::with_seed(seed).into(),
        log: Arc::default(),
    }));
    let mut runner = Runner::new(&world.controller, &PORT).unwrap();
    while let Err(cause) = catch_unwind(AssertUnwindSafe(|| drive(&mut runner, world))) {
        assert_eq!(cause.downcast_ref(), Some(&"a step panics"));
        world.controller.stop();
    }
    WAITERS.take();
    world.log.0.lock().unwrap().clone()
}

#[test]
fn run_does_what_poll_does() {
    for seed in 0..SEEDS {
        let run = log_of(seed, |runner, world| runner.run(|_| world.refill()));
        let polled = log_of(seed, |runner, world| {
            loop {
                match runner.poll() {
                    Progress::Busy => {}
                    Progress::Idle(_) => world.refill(),
                    Progress::Stopped => return,
                }
            }
        });
        let same = run.iter().zip(&polled).take_while(|(run, polled)| run == polled).count();
        assert_eq!(run.get(same), polled.get(same), "seed {seed}, entry {same}");
    }
}

/// Holds the number that must come next from each sender.
struct Counter([u32; 2]);

const COUNT: u32 = if cfg!(miri) { 60 } else { 50_000 };

impl Active for Counter {
    type Message = (usize, Box<u32>);

    fn handle(&mut self, (sender, number): Self::Message, cx: &mut Context<Self::Message>) {
        assert_eq!(*number, self.0[sender]);
        self.0[sender] += 1;
        if self.0 == [COUNT; 2] {
            cx.controller().stop();
        }
    }
}

#[test]
fn streams_from_two_threads_arrive_whole_and_in_order() {
    static CONTROLLER: Controller = Controller::new();
    static COUNTER: Object<Counter, CAPACITY> = Object::new();
    COUNTER.start(&CONTROLLER, Counter([0; 2])).unwrap();
    let system = System::new();
    system.spawn(&CONTROLLER, "counter").unwrap();
    let send =
        |sender, number| COUNTER.address().post_timeout((sender, Box::new(number)), Duration::MAX);
    let senders =
        [0, 1].map(|it| thread::spawn(move || (0..COUNT).for_each(|n| send(it, n).unwrap())));
    senders.into_iter().for_each(|sender| sender.join().unwrap());
    system.join().unwrap();
}
