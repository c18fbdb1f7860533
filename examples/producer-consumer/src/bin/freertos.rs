//! Starts the application on FreeRTOS, where a timer's interrupt produces some of the lines.

#![no_std]
#![no_main]

use capsa::Duration;
use capsa_freertos::{SpawnError, Task};
use producer_consumer::App;

static APP: App = App::new();
static PRODUCING: Task<2048> = Task::new();
static CONSUMING: Task<2048> = Task::new();

const INTERRUPT_INTERVAL: Duration = Duration::from_millis(25);

board::main!(start);

fn start() -> Result<(), SpawnError> {
    APP.start(true);
    PRODUCING.spawn(&APP.producing, "producing", 3)?;
    CONSUMING.spawn(&APP.consuming, "consuming", 2)?;
    board::alarm(INTERRUPT_INTERVAL, on_interrupt);
    board::start_task(report, 1);
    board::start_scheduler()
}

extern "C" fn on_interrupt() {
    let source = APP.interrupt_source();
    source.produce();
    if !source.is_done() {
        board::alarm(INTERRUPT_INTERVAL, on_interrupt);
    }
}

extern "C" fn report() {
    PRODUCING.join().and(CONSUMING.join()).expect("a task can wait");
    let summary = APP.summary();
    let (Ok(counters) | Err(counters)) = &summary;
    board::println!("{counters}");
    board::exit(summary.is_err().into());
}
