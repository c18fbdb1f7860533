//! A message from one object to another, and an answer back.

use capsa::{Active, Address, Context, Controller, Object};
use capsa_freertos::Task;

use crate::meter::{action, measure};

/// Gets the number of trips that are still to make.
struct Caller(Address<u32>);

impl Active for Caller {
    type Message = u32;

    fn handle(&mut self, left: u32, _: &mut Context<u32>) {
        if left > 0 {
            action();
            self.0.post(left - 1).unwrap();
        }
    }
}

struct Echo(Address<u32>);

impl Active for Echo {
    type Message = u32;

    fn handle(&mut self, left: u32, _: &mut Context<u32>) {
        action();
        self.0.post(left).unwrap();
    }
}

static CALLER: Object<Caller, 8> = Object::new();
static ECHO: Object<Echo, 8> = Object::new();
static CONTROLLERS: [Controller; 2] = [const { Controller::new() }; 2];
static TASKS: [Task<2048>; 2] = [const { Task::new() }; 2];

pub(crate) fn shared() {
    run(&CONTROLLERS[0]);
}

pub(crate) fn tasks() {
    TASKS[1].spawn(&CONTROLLERS[1], "echo", 3).unwrap();
    run(&CONTROLLERS[1]);
}

fn run(echo_on: &'static Controller) {
    TASKS[0].spawn(&CONTROLLERS[0], "caller", 2).unwrap();
    CALLER.start(&CONTROLLERS[0], Caller(ECHO.address())).unwrap();
    ECHO.start(echo_on, Echo(CALLER.address())).unwrap();
    // Both tasks are more urgent than this one, so the post returns when all trips are made.
    measure(2, |trips| CALLER.address().post(trips).unwrap());
}
