//! On FreeRTOS, with the serial port as the link.

#![no_std]
#![no_main]

use capsa::Queue;
use capsa_freertos::{SpawnError, Task, TraceHost};
use poker_monitor::MAIN;

static TASK: Task<4096> = Task::new();
static MODE: Queue<&str, 1> = Queue::new();

board::main!(start);

fn start() -> Result<(), SpawnError> {
    _ = MODE.push_back(board::argument());
    TASK.spawn(&MAIN, "main", 2)?;
    board::start_task(serve, 1);
    board::start_scheduler()
}

/// A plain task, since a pause holds up every controller.
extern "C" fn serve() {
    board::serial_write(b"poker starts\r\n");
    let mut monitor = poker_monitor::start(MODE.pop_front().unwrap_or_default(), &TraceHost);
    loop {
        let (is_over, byte) = (MAIN.is_stopped(), board::serial_read());
        monitor.receive(byte.as_slice());
        while let Some(frame) = monitor.next_frame() {
            board::serial_write(frame);
        }
        if is_over {
            board::exit(0);
        } else if byte.is_none() {
            board::await_tick();
        }
    }
}
