//! A task, a storm of interrupts and four workers send to those workers, faster than they can take it,
//! while they stop and start. The files in `bin` give it threads.

#![no_std]

mod ledger;

use core::sync::atomic::Ordering::Relaxed;

use capsa::active::PostError;
use capsa::{Active, Context, Controller, Duration, Object, Owned, Pool, Shared, Timer, Topic};
use fastrand::Rng;

pub use ledger::Totals;
use ledger::{INTERRUPT, RECEIVERS, SENDERS, TASK, Ticket, WORKERS};

/// The task that sends must be able to overtake one, and be overtaken by the other.
pub static CONTROLLERS: [Controller; 2] = [const { Controller::new() }; 2];
static OBJECTS: [Object<Worker, 3, 0, 1>; WORKERS] = [const { Object::new() }; WORKERS];
static BLOCKS: Pool<u32, 5> = Pool::new();
static NEWS: Topic<Shared<u32>, WORKERS> = Topic::new();

enum Input {
    /// A block holds the ticket's serial number.
    Ticket(Ticket, Option<Owned<u32>>),
    News(Shared<u32>),
    Timeout(Owned<u32>),
}

struct Worker {
    index: usize,
    timer: Timer<Input>,
    random: Rng,
}

impl Active for Worker {
    type Message = Input;

    fn start(&mut self, cx: &mut Context<Input>) {
        // It may have been told to stop already.
        _ = NEWS.subscribe(cx.address(), Input::News);
    }

    fn handle(&mut self, input: Input, _: &mut Context<Input>) {
        let (serial, block) = match input {
            Input::Ticket(ticket, block) => (ticket.deliver(self.index), block),
            Input::News(block) => return assert_eq!(*block, u32::MAX),
            Input::Timeout(block) => return assert_eq!(*block, u32::MAX),
        };
        let block = block.map(|mut block| {
            assert_eq!(core::mem::replace(&mut *block, u32::MAX), serial);
            block
        });
        match (self.random.u8(..16), block) {
            (0..4, _) => send(self.index, &mut self.random, Duration::ZERO),
            (4, Some(block)) => _ = NEWS.publish(block.into()),
            (5, Some(block)) => {
                _ = self
                    .timer
                    .after(Duration::from_micros(self.random.u64(..2) * 50), Input::Timeout(block));
            }
            (6..9, _) => _ = self.timer.cancel(),
            _ => {}
        }
    }
}

fn send(from: usize, random: &mut Rng, patience: Duration) {
    let (sender, to) = (&SENDERS[from], random.usize(..WORKERS));
    let ticket = Ticket::new(from, to);
    let block = random.bool().then(|| BLOCKS.alloc(ticket.serial()).ok()).flatten();
    let (address, message) = (OBJECTS[to].address(), Input::Ticket(ticket, block));
    let result = if patience.is_zero() {
        address.post(message)
    } else {
        address.post_timeout(message, patience)
    };
    let Err(error) = result else { return sender.accepted[to].add() };
    if matches!(error, PostError::Stopped(_)) { &sender.too_late } else { &sender.too_many }.add();
    let Input::Ticket(ticket, _) = error.into_inner() else {
        panic!("another message has come back")
    };
    ticket.void();
}

fn start(index: usize, random: &mut Rng) {
    let worker = Worker { index, timer: OBJECTS[index].timers()[0], random: random.fork() };
    RECEIVERS[index].is_stopping.store(false, Relaxed);
    RECEIVERS[index].starts.add();
    OBJECTS[index].start(&CONTROLLERS[random.usize(..2)], worker).unwrap();
}

fn stop(index: usize) {
    RECEIVERS[index].is_stopping.store(true, Relaxed);
    OBJECTS[index].stop();
}

/// Reads `SEED:MESSAGES`.
pub fn parse(argument: &str) -> Option<(u64, u32)> {
    let (seed, messages) = argument.split_once(':')?;
    Some((seed.parse().ok()?, messages.parse().ok()?))
}

/// The work of one interrupt. They must not overlap.
pub fn interrupt(random: &mut Rng) {
    (0..random.u8(1..4)).for_each(|_| send(INTERRUPT, random, Duration::ZERO));
}

fn totals() -> Totals {
    Totals::now(BLOCKS.stats().refusals)
}

/// A host's scheduler may starve the task, and stops are then rare. So a run goes on until it has seen
/// every case, within reason.
fn is_over(messages: u32) -> bool {
    let totals = totals();
    totals.covers(messages) || totals.sent / 100 > messages
}

/// The work of the task, until at least that many messages have been sent. `pause` lets the controllers
/// run.
pub fn run(seed: u64, messages: u32, pause: fn()) {
    let mut random = Rng::with_seed(seed);
    (0..WORKERS).for_each(|index| start(index, &mut random));
    while !is_over(messages) {
        for _ in 0..random.u8(..12) {
            let patience = Duration::from_secs(random.u64(..2));
            send(TASK, &mut random, patience);
        }
        let index = random.usize(..WORKERS);
        if OBJECTS[index].is_stopped() {
            start(index, &mut random);
        } else if random.u8(..24) == 0 {
            stop(index);
        } else if RECEIVERS.iter().all(|it| it.is_stopping.load(Relaxed)) {
            pause();
        }
    }
    (0..WORKERS).for_each(stop);
    while !OBJECTS.iter().all(|object| object.is_stopped()) {
        pause();
    }
}

/// Checks the books, once the interrupts have ended.
pub fn audit(messages: u32) -> Totals {
    assert_eq!(BLOCKS.stats().used, 0, "blocks are lost");
    totals().checked(messages)
}
