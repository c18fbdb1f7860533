//! Starts the application on FreeRTOS.

#![no_std]
#![no_main]

use capsa::Controller;
use capsa::capsule::Root;
use capsa_freertos::{SpawnError, Task};
use workers::Town;

static MAIN: (Controller, Task<3072>) = (Controller::new(), Task::new());
static WORKSHOP: (Controller, Task<2048>) = (Controller::new(), Task::new());
static TOWN: Root<Town> = Root::new();

board::main!(start);

fn start() -> Result<(), SpawnError> {
    TOWN.start(&MAIN.0, &open_workshop).expect("it starts once");
    MAIN.1.spawn(&MAIN.0, "main", 3)?;
    board::start_task(finish, 1);
    board::start_scheduler()
}

fn open_workshop() -> &'static Controller {
    WORKSHOP.1.spawn(&WORKSHOP.0, "workshop", 2).expect("a task can be made");
    &WORKSHOP.0
}

extern "C" fn finish() {
    MAIN.1.join().expect("a task can wait");
    board::exit((!TOWN.is_free()).into());
}
