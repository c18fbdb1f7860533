//! A dial-up controller sends four packets over a bad line. Its chart is in `modem.rs`.
//!
//! This is the whole application, and is the same on every board. The files in `bin` start it.

#![no_std]

mod exchange;
mod modem;

use capsa::{Controller, Object};

use exchange::Exchange;
use modem::{Input, Modem};

/// All the storage of the application.
#[derive(Default)]
pub struct App {
    /// Runs both objects, and stops when the modem has finished.
    pub main: Controller,
    modem: Object<Modem, 8, 5>,
    exchange: Object<Exchange, 4>,
}

impl App {
    /// An application that has not started.
    pub const fn new() -> Self {
        Self { main: Controller::new(), modem: Object::new(), exchange: Object::new() }
    }

    /// Starts the objects, and gives the modem all its work at once.
    pub fn start(&'static self) {
        let (modem, line) = (self.modem.address(), self.exchange.address());
        self.modem.start(&self.main, Modem::new(line)).expect("the application starts once");
        self.exchange.start(&self.main, Exchange::new(modem)).expect("the application starts once");

        let packets = ["one", "two", "three", "four"].map(Input::Send);
        for input in [Input::Connect].into_iter().chain(packets).chain([Input::Close]) {
            modem.post(input).expect("the mailbox holds all six");
        }
    }
}
