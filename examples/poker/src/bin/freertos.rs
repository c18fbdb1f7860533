//! Starts the application on FreeRTOS, with the dealer on a task of its own.

#![no_std]
#![no_main]

use capsa::Controller;
use capsa::capsule::Root;
use capsa_freertos::{SpawnError, Task};
use poker::Table;

static MAIN: (Controller, Task<2048>) = (Controller::new(), Task::new());
static DEALING: (Controller, Task<2048>) = (Controller::new(), Task::new());
static TABLE: Root<Table> = Root::new();

board::main!(start);

fn start() -> Result<(), SpawnError> {
    TABLE.dealer.run_on(&DEALING.0);
    TABLE.start(&MAIN.0, (1, 3)).expect("it starts once");
    MAIN.1.spawn(&MAIN.0, "main", 2)?;
    DEALING.1.spawn(&DEALING.0, "dealing", 3)?;
    board::start_task(finish, 1);
    board::start_scheduler()
}

extern "C" fn finish() {
    MAIN.1.join().and(DEALING.1.join()).expect("a task can wait");
    board::exit(0);
}
