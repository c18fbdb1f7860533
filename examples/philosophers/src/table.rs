//! Hands out the forks.

use capsa::{Active, Context, End, TopicView};
use log::info;

use crate::{Request, SEATS, Seat};

/// Lets a philosopher eat while neither neighbour does. The others wait, deferred, in order.
pub struct Table {
    servings: &'static TopicView<Seat>,
    is_eating: [bool; SEATS],
    diners: usize,
    meals: u32,
}

impl Table {
    /// A table at which every seat is taken, and nobody eats.
    pub fn new(servings: &'static TopicView<Seat>) -> Self {
        Self { servings, is_eating: [false; SEATS], diners: SEATS, meals: 0 }
    }

    fn has_forks(&self, seat: Seat) -> bool {
        !self.is_eating[(seat + 1) % SEATS] && !self.is_eating[(seat + SEATS - 1) % SEATS]
    }
}

impl Active for Table {
    type Message = Request;

    fn handle(&mut self, request: Request, cx: &mut Context<Request>) {
        match request {
            Request::Hungry(seat) if self.has_forks(seat) => {
                self.is_eating[seat] = true;
                self.meals += 1;
                assert_eq!(
                    self.servings.publish(seat).full,
                    0,
                    "a philosopher has too little room"
                );
            }
            Request::Hungry(seat) => {
                info!("philosopher {seat} waits for a fork");
                cx.defer(request).expect("each seat can wait");
            }
            Request::Done(seat) => {
                self.is_eating[seat] = false;
                cx.recall_all(
                    End::Front,
                    |waiting| matches!(waiting, Request::Hungry(seat) if self.has_forks(*seat)),
                );
            }
            Request::Leaving(_) if self.diners > 1 => self.diners -= 1,
            Request::Leaving(_) => {
                info!("served {} meals", self.meals);
                cx.stop_system();
            }
        }
    }
}
