//! Times Capsa and its peers on Linux, and prints an id and a figure on each line.

mod peers;
mod ring;
mod stream;
mod timers;

use std::time::{Duration, Instant};
use std::{fs, thread};

use capsa::Controller;
use capsa_std::System;

const RUNS: usize = 7;
/// Of each mailbox and channel that a stream goes through.
const CAPACITY: usize = 1024;

fn main() {
    let (same, stream, trips) = (2_000_000, 2_000_000, 20_000);
    compare("host_same_thread", || peers::actix(same), || ring::pass(2, 1, same));
    compare("host_stream", || peers::crossbeam(stream), || stream::run(stream));
    compare("host_round_trip", || peers::mpsc(trips), || ring::pass(2, 2, 2 * trips) * 2.0);
    for objects in [10, 100, 1000, 10_000] {
        println!("host_message_ns_{objects} {}", median(|| ring::pass(objects, 1, same)));
    }
    for timers in [10, 100, 1000, 10_000, 100_000] {
        println!("host_timer_ns_{timers} {}", median(|| timers::churn(timers)));
    }
    println!("host_idle_wakes {}", idle_wakes());
}

/// Each gives nanoseconds for an operation. They take turns, so that both meet the same load.
fn compare(id: &str, peer: impl Fn() -> f64, capsa: impl Fn() -> f64) {
    let runs = [(); RUNS].map(|()| [peer(), capsa()]);
    let [peer, capsa] = [0, 1].map(|side| middle(runs.map(|run| run[side])));
    println!("{id}_ratio {}\n{id}_ns {capsa}\n{id}_peer_ns {peer}", peer / capsa);
}

fn median(run: impl Fn() -> f64) -> f64 {
    middle([(); RUNS].map(|()| run()))
}

fn middle(mut figures: [f64; RUNS]) -> f64 {
    figures.sort_by(f64::total_cmp);
    figures[RUNS / 2]
}

/// Nanoseconds for each of the operations that `run` performs.
fn time(operations: u32, run: impl FnOnce()) -> f64 {
    let start = Instant::now();
    run();
    start.elapsed().as_nanos() as f64 / f64::from(operations)
}

fn leak<T: Default>() -> &'static T {
    Box::leak(Box::default())
}

fn spawn(controllers: &[&'static Controller]) -> System {
    let system = System::new();
    controllers.iter().for_each(|controller| system.spawn(controller, "bench").unwrap());
    system
}

/// How often the kernel runs a controller in a second in which 1000 timers wait.
fn idle_wakes() -> u64 {
    let runs = || {
        let threads = fs::read_dir("/proc/self/task").unwrap().map(|entry| entry.unwrap().path());
        let status = threads.map(|thread| fs::read_to_string(thread.join("status")).unwrap());
        let status: Vec<_> = status.filter(|text| text.starts_with("Name:\tbench\n")).collect();
        assert_eq!(status.len(), 1);
        let switches = status[0].lines().filter_map(|line| line.split_once("ctxt_switches:"));
        switches.map(|(_, count)| count.trim().parse::<u64>().unwrap()).sum::<u64>()
    };
    let _system = spawn(&[timers::waiting(1000)]);
    thread::sleep(Duration::from_millis(200));
    let before = runs();
    thread::sleep(Duration::from_secs(1));
    runs() - before
}
