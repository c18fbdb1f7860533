//! A timer that is changed as it expires.
//!
//! One with no delay falls due while the controller orders its timers. Only then can a change reach
//! the dispatch before the controller has looked at it.

use std::sync::Arc;

use capsa::{Duration, Instant};
use loom::thread::spawn;

use crate::rig::{Job, Rig, explore};

const DELAY: Duration = Duration::from_secs(1);

/// Cancels a timer, and gives what `cancel` said and what was delivered.
fn cancel(delay: Duration) -> (bool, String) {
    let rig = Rig::new();
    let (runner, [timer, end]) = (rig.start(), rig.worker.timers());
    timer.after(delay, rig.note("timeout")).unwrap();
    let other = spawn(move || {
        let prevented = timer.cancel();
        // Behind the timeout, so that the run lasts long enough for one that has survived.
        end.at(Instant::ZERO + 2 * DELAY, rig.last("end")).unwrap();
        prevented
    });
    rig.run(runner);
    (other.join().unwrap(), rig.log.read())
}

#[test]
fn a_timeout_is_delivered_exactly_if_its_cancel_fails() {
    let outcomes = [(true, "end".into()), (false, "timeout, end".into())];
    explore(outcomes.clone(), || cancel(DELAY));
    explore(outcomes, || cancel(Duration::ZERO));
}

/// A last job, which tells whether it came before `deadline`.
fn not_before(rig: &'static Rig, deadline: Instant) -> Job {
    Job::new(move |cx| {
        rig.log.push(if cx.now() < deadline { "early" } else { "new" });
        cx.controller().stop();
    })
}

/// Restarts a timer, and gives whether that dropped the old message and what was delivered.
fn restart(delay: Duration) -> (bool, String) {
    let rig = Rig::new();
    let (runner, [timer, _]) = (rig.start(), rig.worker.timers());
    // The old message gives up its handle only if it is dropped undelivered.
    let witness = Arc::new(());
    let handle = witness.clone();
    let old = Job::new(move |_| {
        rig.log.push("old");
        std::mem::forget(handle);
    });
    timer.after(delay, old).unwrap();
    let other = spawn(move || {
        timer.after(2 * DELAY, not_before(rig, Instant::ZERO + 2 * DELAY)).unwrap();
        Arc::strong_count(&witness) == 1
    });
    rig.run(runner);
    (other.join().unwrap(), rig.log.read())
}

#[test]
fn a_restart_either_drops_the_old_timeout_or_follows_it() {
    let outcomes = [(true, "new".into()), (false, "old, new".into())];
    explore(outcomes.clone(), || restart(DELAY));
    explore(outcomes, || restart(Duration::ZERO));
}

/// The controller lets the lock go while it works out the next period.
#[test]
fn a_periodic_timeout_does_not_undo_a_restart() {
    explore(["new", "tick, new"].map(String::from), || {
        let rig = Rig::new();
        let (runner, [timer, _]) = (rig.start(), rig.worker.timers());
        timer.every(DELAY, Rig::NEVER, |_| rig.note("tick")).unwrap();
        let deadline = Instant::ZERO + 2 * DELAY;
        let other = spawn(move || timer.at(deadline, not_before(rig, deadline)).unwrap());
        rig.run(runner);
        other.join().unwrap();
        rig.log.read()
    });
}
