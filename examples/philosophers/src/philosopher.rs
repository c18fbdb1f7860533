//! Thinks, gets hungry, eats, and leaves after a few meals.

use capsa::{Duration, TopicView, statechart};
use fastrand::Rng;
use log::info;

use crate::{MEALS, Request, Seat};

/// What a philosopher hears.
pub enum Call {
    /// The forks of that seat are free. Everybody hears it.
    Eat(Seat),
}

/// One diner. It knows two topics, and no other object.
pub struct Philosopher {
    seat: Seat,
    requests: &'static TopicView<Request>,
    servings: &'static TopicView<Seat>,
    meals: u32,
    random: Rng,
}

statechart! {
    Philosopher on Call {
        initial => Thinking {
            self.servings.subscribe(cx.address(), Call::Eat).expect("each seat has room");
        }
        on Eat(seat) if seat != self.seat => {}

        state Thinking {
            after self.a_while() => Hungry;
        }
        state Hungry {
            entry { self.tell(Request::Hungry) }
            on Eat(seat) if seat == self.seat => Eating;
        }
        state Eating {
            entry {
                self.meals += 1;
                info!("philosopher {} eats meal {}", self.seat, self.meals);
            }
            exit { self.tell(Request::Done) }
            after self.a_while() => Sated;
        }
        choice Sated {
            if self.meals < MEALS => Thinking;
            else => Gone { self.tell(Request::Leaving) }
        }
        final Gone;
    }
}

impl Philosopher {
    /// The philosopher of a seat.
    pub fn new(
        seat: Seat,
        requests: &'static TopicView<Request>,
        servings: &'static TopicView<Seat>,
    ) -> Self {
        Self { seat, requests, servings, meals: 0, random: Rng::with_seed(seat as u64) }
    }

    /// Whole tens of milliseconds, so that philosophers often act at the same instant.
    fn a_while(&mut self) -> Duration {
        Duration::from_millis(10 * u64::from(self.random.u8(1..=5)))
    }

    fn tell(&self, request: fn(Seat) -> Request) {
        assert_eq!(
            self.requests.publish(request(self.seat)).full,
            0,
            "the table has too little room"
        );
    }
}
