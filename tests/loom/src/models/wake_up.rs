//! Work that comes as the controller goes to sleep.

use capsa::Duration;
use loom::thread::spawn;

use crate::rig::{Job, Rig, explore};

#[test]
fn a_post_wakes_a_controller_that_is_going_to_sleep() {
    explore(["a, b"].map(String::from), || {
        let rig = Rig::new();
        let runner = rig.start();
        // The second meets a controller that has been woken once.
        let sender = spawn(|| {
            rig.worker.address().post(rig.note("a")).unwrap();
            rig.worker.address().post(rig.last("b")).unwrap();
        });
        rig.run(runner);
        sender.join().unwrap();
        rig.log.read()
    });
}

#[test]
fn neither_of_two_senders_loses_its_wake_up() {
    explore(["a, b", "b, a"].map(String::from), || {
        let rig = Rig::new();
        let runner = rig.start();
        let senders = ["a", "b"].map(|name| {
            let job = Job::new(move |cx| {
                let is_second = !rig.log.read().is_empty();
                rig.log.push(name);
                if is_second {
                    cx.controller().stop();
                }
            });
            spawn(|| rig.worker.address().post(job).unwrap())
        });
        rig.run(runner);
        senders.into_iter().for_each(|sender| sender.join().unwrap());
        rig.log.read()
    });
}

#[test]
fn a_restart_wakes_a_controller_that_waits_for_a_later_deadline() {
    explore(["sooner"].map(String::from), || {
        let rig = Rig::new();
        let (runner, [timer, _]) = (rig.start(), rig.worker.timers());
        timer.after(Rig::NEVER, rig.note("later")).unwrap();
        let other = spawn(move || timer.after(Duration::from_secs(1), rig.last("sooner")).unwrap());
        rig.run(runner);
        other.join().unwrap();
        rig.log.read()
    });
}
