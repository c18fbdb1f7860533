//! Counts the instructions of one row, named by the argument, on an emulated Cortex-M4.

#![no_std]
#![no_main]

mod bare;
mod chart;
mod meter;
mod pool;
mod port;
mod round_trip;
mod statig_chart;

use capsa::Queue;

const ROWS: &[(&str, fn())] = &[
    ("pool_typed", pool::typed),
    ("pool_split", pool::split),
    ("chart_flat", chart::flat),
    ("chart_deep", chart::deep),
    ("chart_bubble", chart::bubble),
    ("shared_round_trip", round_trip::shared),
    ("tasks_round_trip", round_trip::tasks),
    ("port_round_trip", port::shared),
    ("statig_flat", statig_chart::flat),
    ("statig_deep", statig_chart::deep),
    ("statig_bubble", statig_chart::bubble),
    ("bare_queue_round_trip", bare::queue),
    ("bare_notification_round_trip", bare::notification),
];

static CHOSEN: Queue<fn(), 1> = Queue::new();

board::main!(start);

fn start() -> Result<(), &'static str> {
    let (_, row) = ROWS.iter().find(|(id, _)| *id == board::argument()).ok_or("no such row")?;
    _ = CHOSEN.push_back(*row);
    board::start_task(run, 1);
    board::start_scheduler()
}

extern "C" fn run() {
    meter::start();
    CHOSEN.pop_front().expect("a row is chosen")();
    board::exit(0);
}
