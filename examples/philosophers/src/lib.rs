//! Five philosophers share five forks. `tests` shows how to test objects in the simulator.
//!
//! This is the whole application, and is the same on every board. The files in `bin` start it.

#![no_std]

mod philosopher;
mod table;

use capsa::{Controller, Object, Topic};

pub use philosopher::Philosopher;
pub use table::Table;

/// How many philosophers there are.
pub const SEATS: usize = 5;
/// How often each eats.
pub const MEALS: u32 = 4;

/// The number of a philosopher.
pub type Seat = usize;

/// What a philosopher says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    /// It wants its two forks.
    Hungry(Seat),
    /// It has put them down.
    Done(Seat),
    /// It has had enough.
    Leaving(Seat),
}

/// All the storage of the application. Each topic has room for one more, to listen in.
#[derive(Default)]
pub struct App {
    /// Runs the table.
    pub serving: Controller,
    /// Runs the philosophers.
    pub dining: Controller,
    /// What the philosophers say.
    pub requests: Topic<Request, 2>,
    /// Who may eat.
    pub servings: Topic<Seat, { SEATS + 1 }>,
    /// A philosopher says two things at most before it must wait for an answer.
    pub table: Object<Table, { 2 * SEATS }, SEATS>,
    /// Each can be called to eat once before the first of them has listened.
    pub philosophers: [Object<Philosopher, SEATS>; SEATS],
}

impl App {
    /// An application that has not started.
    pub const fn new() -> Self {
        Self {
            serving: Controller::new(),
            dining: Controller::new(),
            requests: Topic::new(),
            servings: Topic::new(),
            table: Object::new(),
            philosophers: [const { Object::new() }; SEATS],
        }
    }

    /// Puts the objects on their controllers, which stop when all have eaten.
    pub fn start(&'static self) {
        self.start_table();
        (0..SEATS).for_each(|seat| self.start_philosopher(seat));
    }

    /// Starts the table alone.
    pub fn start_table(&'static self) {
        // Here, and not in the table's first step, which could come after a philosopher's word.
        self.requests.subscribe(self.table.address(), |request| request).expect("it has room");
        self.table.start(&self.serving, Table::new(&self.servings)).expect("it starts once");
    }

    /// Starts one philosopher.
    pub fn start_philosopher(&'static self, seat: Seat) {
        let philosopher = Philosopher::new(seat, &self.requests, &self.servings);
        self.philosophers[seat].start(&self.dining, philosopher).expect("it starts once");
    }
}
