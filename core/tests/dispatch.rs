//! Holds the order of messages and timeouts against a simple model, under seeded random use.

mod support;

use std::collections::VecDeque;

use capsa::{Active, Address, Context, Controller, Duration, End, Object, Posting, Priority};
use capsa_std::Simulator;
use proptest::collection::vec;
use proptest::prelude::*;

const CAPACITY: usize = 3;
const TIMERS: usize = 12;
/// The level of each object, and so of its timers.
const LEVELS: [u8; 3] = [5, 5, 7];

/// Which action it comes from, and how many periods it stands for.
type Message = (usize, u32);

struct Relay(Priority, Address<Message>);

impl Active for Relay {
    type Message = Message;

    fn priority(&self) -> Priority {
        self.0
    }

    fn handle(&mut self, message: Message, _: &mut Context<Message>) {
        self.1.post(message).unwrap();
    }
}

#[derive(Clone, Copy, Debug)]
enum Action {
    Post { object: usize, level: u8, end: End },
    Start { timer: usize, delay: u64, period: u64 },
    Cancel { timer: usize },
    Step,
    Advance(u64),
}

fn action() -> impl Strategy<Value = Action> {
    let end = prop_oneof![3 => Just(End::Back), 1 => Just(End::Front)];
    let period = prop_oneof![3 => Just(0), 1 => 1..9u64];
    prop_oneof![
        4 => (0..3usize, 4..=8u8, end).prop_map(|(object, level, end)| Action::Post { object, level, end }),
        6 => (0..TIMERS, 0..12u64, period).prop_map(|(timer, delay, period)| Action::Start { timer, delay, period }),
        2 => (0..TIMERS).prop_map(|timer| Action::Cancel { timer }),
        4 => Just(Action::Step),
        1 => (0..6u64).prop_map(Action::Advance),
    ]
}

#[derive(Clone, Copy, PartialEq)]
enum Waiting {
    Post { id: usize, object: usize },
    Timeout { timer: usize },
}

#[derive(Clone, Copy)]
struct Running {
    deadline: u64,
    id: usize,
    period: u64,
}

#[derive(Default)]
struct Model {
    now: u64,
    levels: [VecDeque<Waiting>; 9],
    timers: [Option<Running>; TIMERS],
    delivered: Vec<(u64, Message)>,
}

impl Model {
    fn post(&mut self, id: usize, object: usize, level: u8, end: End) -> bool {
        let is_its =
            |it: &&Waiting| matches!(it, Waiting::Post { object: to, .. } if *to == object);
        let has_room = self.levels.iter().flatten().filter(is_its).count() < CAPACITY;
        let level = &mut self.levels[usize::from(level)];
        match (has_room, end) {
            (true, End::Back) => level.push_back(Waiting::Post { id, object }),
            (true, End::Front) => level.push_front(Waiting::Post { id, object }),
            (false, _) => {}
        }
        has_room
    }

    fn cancel(&mut self, timer: usize) -> bool {
        self.levels
            .iter_mut()
            .for_each(|level| level.retain(|it| *it != Waiting::Timeout { timer }));
        self.timers[timer].take().is_some()
    }

    fn step(&mut self) -> bool {
        let is_queued =
            |timer| self.levels.iter().any(|it| it.contains(&Waiting::Timeout { timer }));
        let running = (0..TIMERS).filter_map(|timer| Some((self.timers[timer]?, timer)));
        let mut due: Vec<_> =
            running.filter(|(it, timer)| it.deadline <= self.now && !is_queued(*timer)).collect();
        due.sort_by_key(|(it, _)| (it.deadline, it.id));
        for (_, timer) in due {
            self.levels[usize::from(LEVELS[timer % 3])].push_back(Waiting::Timeout { timer });
        }
        let id = match self.levels.iter_mut().rev().find_map(VecDeque::pop_front) {
            Some(Waiting::Post { id, .. }) => id,
            Some(Waiting::Timeout { timer }) => {
                let it = self.timers[timer].unwrap();
                self.timers[timer] =
                    (it.period > 0).then_some(Running { deadline: it.deadline + it.period, ..it });
                it.id
            }
            None => return false,
        };
        self.delivered.push((self.now, (id, 1)));
        true
    }

    fn advance(&mut self, duration: u64) {
        while self.step() {}
        for _ in 0..duration {
            self.now += 1;
            while self.step() {}
        }
    }
}

fn play(actions: &[Action]) {
    let (simulator, mut model) = (Simulator::new(), Model::default());
    let (controller, probe) = (Box::leak(Box::<Controller>::default()), simulator.probe());
    let objects: &[Object<Relay, CAPACITY, 0, 4>; 3] = Box::leak(Box::default());
    for (object, level) in objects.iter().zip(LEVELS) {
        object.start(controller, Relay(Priority::new(level).unwrap(), probe.address())).unwrap();
    }
    simulator.spawn(controller, "main").unwrap();
    simulator.run_until_idle().unwrap();

    let (handle, nanos) =
        (|timer: usize| objects[timer % 3].timers()[timer / 3], Duration::from_nanos);
    for (id, action) in actions.iter().enumerate() {
        match *action {
            Action::Post { object, level, end } => {
                let result = objects[object]
                    .address()
                    .post_with((id, 1), Posting::from(Priority::new(level).unwrap()).with_end(end));
                assert_eq!(result.is_ok(), model.post(id, object, level, end));
            }
            Action::Start { timer, delay, period } => {
                model.cancel(timer);
                model.timers[timer] = Some(Running { deadline: model.now + delay, id, period });
                match period {
                    0 => handle(timer).after(nanos(delay), (id, 1)).unwrap(),
                    _ => handle(timer)
                        .every(nanos(delay), nanos(period), move |count| (id, count))
                        .unwrap(),
                }
            }
            Action::Cancel { timer } => assert_eq!(handle(timer).cancel(), model.cancel(timer)),
            Action::Step => assert_eq!(simulator.step(), Ok(model.step())),
            Action::Advance(duration) => {
                simulator.advance(nanos(duration)).unwrap();
                model.advance(duration);
            }
        }
        let delivered =
            probe.take_timed().into_iter().map(|(time, message)| (time.as_nanos(), message));
        assert_eq!(delivered.collect::<Vec<_>>(), std::mem::take(&mut model.delivered));
    }
}

proptest! {
    #![proptest_config(support::seeded())]

    #[test]
    fn a_controller_agrees_with_its_model(actions in vec(action(), 0..300)) {
        play(&actions);
    }
}
