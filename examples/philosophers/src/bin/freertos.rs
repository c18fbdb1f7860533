//! Starts the application on FreeRTOS.

#![no_std]
#![no_main]

use capsa_freertos::{SpawnError, Task};
use philosophers::App;

static APP: App = App::new();
static SERVING: Task<2048> = Task::new();
static DINING: Task<2048> = Task::new();

board::main!(start);

fn start() -> Result<(), SpawnError> {
    APP.start();
    SERVING.spawn(&APP.serving, "serving", 3)?;
    DINING.spawn(&APP.dining, "dining", 2)?;
    board::start_task(finish, 1);
    board::start_scheduler()
}

extern "C" fn finish() {
    SERVING.join().and(DINING.join()).expect("a task can wait");
    board::exit(0);
}
