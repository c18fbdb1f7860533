//! A sender meets a controller that takes a batch. With one lock there is none, and the outcomes are the same.

use std::future::pending;

use capsa::active::Progress;
use capsa::{Object, Priority};
use loom::future::block_on;
use loom::thread::spawn;

use crate::rig::{Job, Rig, Worker, explore, explore_within, leak};

/// Runs four messages that fill a mailbox, while another thread does something to that object.
fn race(other: fn(&'static Rig, &'static Object<Worker, 4>)) -> String {
    let (rig, worker) = (Rig::new(), leak(Object::new()));
    worker.start(&rig.controller, Worker).unwrap();
    ["a", "b", "c", "d"].into_iter().for_each(|it| worker.address().post(rig.note(it)).unwrap());
    let mut runner = rig.runner();
    assert_eq!(runner.poll(), Progress::Busy);
    let other = spawn(move || other(rig, worker));
    rig.run(runner);
    other.join().unwrap();
    rig.log.read()
}

fn post(worker: &'static Object<Worker, 4>, job: Job) {
    block_on(worker.address().post_async(job, pending::<()>())).unwrap();
}

#[test]
fn senders_get_the_slots_of_a_batch() {
    explore_within(Some(3), ["a, b, c, d, e, f"].map(String::from), || {
        race(|rig, worker| {
            post(worker, rig.note("e"));
            post(worker, rig.last("f"));
        })
    });
}

#[test]
fn an_urgent_post_overtakes_a_batch() {
    let outcomes = ["", "a", "a, b", "a, b, c", "a, b, c, d"];
    explore(outcomes.map(String::from), || {
        race(|rig, _| {
            rig.worker.start(&rig.controller, Worker).unwrap();
            let stop = Job::new(|cx| cx.controller().stop());
            rig.worker.address().post_with(stop, Priority::HIGH).unwrap();
        })
    });
}

#[test]
fn a_stop_ends_a_batch() {
    let outcomes = ["", "a", "a, b", "a, b, c", "a, b, c, d"];
    explore(outcomes.map(String::from), || race(|_, worker| worker.stop()));
}
