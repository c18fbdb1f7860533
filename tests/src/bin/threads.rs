//! Runs one scenario on threads, or lists them all.

use std::ops::RangeInclusive;
use std::process::ExitCode;
use std::sync::LazyLock;
use std::time::{Duration, Instant};
use std::{env, panic, process, thread};

use capsa::Controller;
use capsa_std::System;
use conformance::{Rig, Scene, Side, World};

struct Threads {
    systems: [System; 2],
    epoch: Instant,
}

impl Rig for Threads {
    fn spawn(&self, side: Side, controller: &'static Controller) {
        self.systems[side as usize].spawn(controller, &format!("{side:?}")).unwrap();
    }

    fn join(&self, side: Side) {
        self.systems[side as usize].join().unwrap();
    }

    fn pause(&self, duration: Duration) {
        thread::sleep(duration);
    }

    fn clock(&self) -> RangeInclusive<Duration> {
        let now = self.epoch.elapsed();
        now..=now
    }

    fn interrupt(&self, scene: Scene, handler: fn(Scene)) {
        thread::spawn(move || handler(scene));
    }
}

static WORLD: World = World::new();
static RIG: LazyLock<Threads> =
    LazyLock::new(|| Threads { systems: Default::default(), epoch: Instant::now() });

fn main() -> ExitCode {
    // A failed check on any thread ends the run at once, as on a board.
    panic::set_hook(Box::new(|panic| {
        println!("fault: {panic}");
        process::exit(1);
    }));
    let name = env::args().nth(1).unwrap_or_default();
    if name == "--list" {
        conformance::portable().for_each(|scenario| println!("{scenario}"));
    } else if let Some(scenario) = conformance::portable().find(|scenario| scenario.name() == name)
    {
        scenario.play(Scene { world: &WORLD, rig: &*RIG });
        println!("passed");
    } else {
        eprintln!("give --list, or the name of a scenario");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
