//! What the models share: the search, a controller on loom, and an object that keeps a log.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::sync::Mutex;
use std::{panic, time};

use capsa::active::{Progress, Runner};
use capsa::port::Port;
use capsa::{Active, Context, Controller, Duration, Instant, Object};

use crate::platform;

/// Runs `model` in every interleaving. Each must end in one of `outcomes`, and each of those must
/// come about, which shows that the race was run both ways.
pub(crate) fn explore<T>(outcomes: impl IntoIterator<Item = T>, model: fn() -> T)
where
    T: Debug + Ord + Send + 'static,
{
    explore_within(None, outcomes, model);
}

/// As [`explore`], but only with so many preemptions, for a model that has too many interleavings.
pub(crate) fn explore_within<T: Debug + Ord + Send + 'static>(
    preemptions: Option<usize>,
    outcomes: impl IntoIterator<Item = T>,
    model: fn() -> T,
) {
    // Capsa has one static lock, which the platform of another test's thread would not exclude.
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock();

    let (start, seen) = (time::Instant::now(), leak(Mutex::new((0, BTreeSet::new()))));
    let result = panic::catch_unwind(|| {
        let mut search = loom::model::Builder::new();
        search.preemption_bound = preemptions;
        search.check(move || {
            platform::forget_locks();
            let outcome = model();
            let (runs, seen) = &mut *seen.lock().unwrap();
            *runs += 1;
            seen.insert(outcome);
        });
    });
    platform::abandon_guards();
    result.unwrap_or_else(|failure| panic::resume_unwind(failure));

    let (runs, seen) = &*seen.lock().unwrap();
    println!("{runs} interleavings in {:.2} s", start.elapsed().as_secs_f32());
    assert_eq!(*seen, BTreeSet::from_iter(outcomes));
}

pub(crate) fn leak<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

/// What has happened, in order. Loom does not see it, so writing it orders no threads.
#[derive(Default)]
pub(crate) struct Log(Mutex<Vec<&'static str>>);

impl Log {
    pub(crate) fn push(&self, entry: &'static str) {
        self.0.lock().unwrap().push(entry);
    }

    pub(crate) fn read(&self) -> String {
        self.0.lock().unwrap().join(", ")
    }
}

/// A step for a [`Worker`]. Dropping it drops what it has captured.
pub(crate) struct Job(Box<Step>);

type Step = dyn FnOnce(&mut Context<'_, Job>) + Send;

impl Job {
    pub(crate) fn new(step: impl FnOnce(&mut Context<'_, Job>) + Send + 'static) -> Self {
        Self(Box::new(step))
    }
}

/// Runs what it is sent, and takes its controller with it when it stops.
pub(crate) struct Worker;

impl Active for Worker {
    type Message = Job;

    fn handle(&mut self, job: Job, cx: &mut Context<'_, Job>) {
        job.0(cx);
    }

    fn stop(&mut self, cx: &mut Context<'_, Job>) {
        cx.controller().stop();
    }
}

/// A controller, its port and room for one object.
pub(crate) struct Rig {
    pub(crate) controller: Controller,
    pub(crate) worker: Object<Worker, 3, 0, 2>,
    pub(crate) log: Log,
    clock: loom::sync::Mutex<Instant>,
    bell: loom::sync::Notify,
}

impl Rig {
    /// A delay that no model lives to see the end of.
    pub(crate) const NEVER: Duration = Duration::from_secs(3600);

    pub(crate) fn new() -> &'static Self {
        let rig = leak(Self {
            controller: Controller::new(),
            worker: Object::new(),
            log: Log::default(),
            clock: loom::sync::Mutex::new(Instant::ZERO),
            bell: loom::sync::Notify::new(),
        });
        // The first use of timers, of a clock and of a stop installs each. Loom needs every run to begin alike.
        rig.worker.timers();
        let other = leak(Controller::new());
        let mut runner = Runner::new(other, rig).unwrap();
        other.stop();
        while runner.poll() != Progress::Stopped {}
        rig
    }

    pub(crate) fn runner(&'static self) -> Runner {
        Runner::new(&self.controller, self).unwrap()
    }

    /// Starts the worker, and takes the controller no further, so that its first sleep is raced.
    pub(crate) fn start(&'static self) -> Runner {
        self.worker.start(&self.controller, Worker).unwrap();
        let mut runner = self.runner();
        assert_eq!(runner.poll(), Progress::Busy);
        runner
    }

    /// Runs the controller until it stops. If it sleeps for good, loom reports a deadlock.
    pub(crate) fn run(&self, mut runner: Runner) {
        runner.run(|deadline| match deadline {
            // The other threads can be anywhere when this happens, so a leap covers every timing.
            Some(deadline) if deadline < Instant::ZERO + Self::NEVER => {
                let mut now = self.clock.lock().unwrap();
                *now = deadline.max(*now);
            }
            _ => self.bell.wait(),
        });
    }

    /// A job that logs `entry`.
    pub(crate) fn note(&'static self, entry: &'static str) -> Job {
        Job::new(move |_| self.log.push(entry))
    }

    /// A job that logs `entry` and ends the run. A stop from outside would wake the controller, and
    /// so hide a lost wake-up.
    pub(crate) fn last(&'static self, entry: &'static str) -> Job {
        Job::new(move |cx| {
            self.log.push(entry);
            cx.controller().stop();
        })
    }
}

impl Port for Rig {
    fn now(&self) -> Instant {
        *self.clock.lock().unwrap()
    }

    fn resolution(&self) -> u32 {
        0
    }

    fn wake(&self) {
        self.bell.notify();
    }
}
