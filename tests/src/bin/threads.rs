//! Runs one scenario on threads, or lists them all. `CAPSA_SIMULATE` runs it in the simulator.

use std::ops::RangeInclusive;
use std::process::ExitCode;
use std::sync::Mutex;
use std::time::{Duration, Instant};
use std::{env, iter, panic, process, thread};

use capsa::Controller;
use capsa_std::{Simulator, SpawnError, System};
use conformance::{Rig, Scene, Side, World};

struct Threads {
    system: System,
    epoch: Instant,
    spawned: Spawned,
}

/// Which sides have been given a thread since they were last joined.
#[derive(Default)]
struct Spawned([Mutex<Option<&'static Controller>>; 2]);

impl Spawned {
    fn note(&self, side: Side, controller: &'static Controller) {
        *self.0[side as usize].lock().unwrap() = Some(controller);
    }

    /// A system can only be joined as a whole, so this watches the controller.
    fn join(&self, side: Side, rig: &dyn Rig) {
        let Some(controller) = self.0[side as usize].lock().unwrap().take() else { return };
        while !controller.is_stopped() {
            rig.pause(Duration::from_millis(1));
        }
    }
}

impl Rig for Threads {
    fn spawn(&self, side: Side, controller: &'static Controller) {
        let spawn = || self.system.spawn(controller, &format!("{side:?}"));
        // Its last thread may still be on its way out.
        iter::repeat_with(spawn)
            .find(|it| !matches!(it, Err(SpawnError::AlreadyRunning)))
            .unwrap()
            .unwrap();
        self.spawned.note(side, controller);
    }

    fn join(&self, side: Side) {
        self.spawned.join(side, self);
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

struct Simulated {
    simulator: Simulator,
    spawned: Spawned,
}

impl Rig for Simulated {
    fn spawn(&self, side: Side, controller: &'static Controller) {
        self.simulator.spawn(controller, &format!("{side:?}")).unwrap();
        self.spawned.note(side, controller);
    }

    fn join(&self, side: Side) {
        self.spawned.join(side, self);
    }

    fn pause(&self, duration: Duration) {
        self.simulator.advance(duration).unwrap();
    }

    fn clock(&self) -> RangeInclusive<Duration> {
        let now = self.simulator.now() - capsa::Instant::ZERO;
        now..=now
    }

    fn interrupt(&self, scene: Scene, handler: fn(Scene)) {
        handler(scene);
    }
}

fn rig() -> Box<dyn Rig> {
    let spawned = Spawned::default();
    match env::var_os("CAPSA_SIMULATE") {
        Some(_) => Box::new(Simulated { simulator: Simulator::new(), spawned }),
        None => Box::new(Threads { system: System::new(), epoch: Instant::now(), spawned }),
    }
}

static WORLD: World = World::new();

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
        scenario.play(Scene { world: &WORLD, rig: Box::leak(rig()) });
        println!("passed");
    } else {
        eprintln!("give --list, or the name of a scenario");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
