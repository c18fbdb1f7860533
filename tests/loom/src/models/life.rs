//! A post that meets the start or the stop of its receiver.

use capsa::active::PostError;
use capsa::{Active, Context, Object, Pool};
use loom::thread::{JoinHandle, spawn};

use crate::rig::{Job, Log, Rig, explore, explore_within, leak};

struct Payload(&'static Log);

impl Drop for Payload {
    fn drop(&mut self) {
        self.0.push("dropped");
    }
}

/// Posts the only block of a pool from another thread.
fn post_a_block(rig: &'static Rig) -> (&'static Pool<Payload, 1>, JoinHandle<()>) {
    let pool = leak(Pool::new());
    let block = pool.alloc(Payload(&rig.log)).unwrap();
    let job = Job::new(move |_| block.0.push("delivered"));
    let sender = spawn(|| match rig.worker.address().post(job) {
        Ok(()) => {}
        Err(PostError::Stopped(_job)) => rig.log.push("refused"),
        Err(error) => panic!("{error}"),
    });
    (pool, sender)
}

#[test]
fn a_block_posted_during_a_stop_is_delivered_refused_or_dropped_once() {
    explore(["delivered, dropped", "refused, dropped", "dropped"].map(String::from), || {
        let rig = Rig::new();
        let runner = rig.start();
        let (pool, sender) = post_a_block(rig);
        let stopper = spawn(|| rig.worker.stop());
        rig.run(runner);
        sender.join().unwrap();
        stopper.join().unwrap();
        assert!(rig.worker.is_stopped());
        assert_eq!(pool.stats().free, 1);
        rig.log.read()
    });
}

#[test]
fn an_object_that_is_stopped_before_its_start_keeps_no_block() {
    explore(["refused, dropped", "dropped"].map(String::from), || {
        let rig = Rig::new();
        let (pool, sender) = post_a_block(rig);
        rig.worker.stop();
        sender.join().unwrap();
        assert!(rig.worker.is_stopped());
        assert_eq!(pool.stats().free, 1);
        rig.log.read()
    });
}

struct Newcomer(&'static Log);

impl Active for Newcomer {
    type Message = &'static str;

    fn start(&mut self, _: &mut Context<'_, &'static str>) {
        self.0.push("start");
    }

    fn handle(&mut self, word: &'static str, cx: &mut Context<'_, &'static str>) {
        self.0.push(word);
        if word == "late" {
            cx.controller().stop();
        }
    }
}

fn with_early_messages() -> (&'static Rig, &'static Object<Newcomer, 3>) {
    let object = leak(Object::new());
    object.address().post("first").unwrap();
    object.address().post("second").unwrap();
    (Rig::new(), object)
}

#[test]
fn early_messages_precede_a_post_that_races_the_start() {
    explore(["start, first, second, late"].map(String::from), || {
        let (rig, object) = with_early_messages();
        let sender = spawn(|| object.address().post("late").unwrap());
        object.start(&rig.controller, Newcomer(&rig.log)).unwrap();
        rig.run(rig.runner());
        sender.join().unwrap();
        rig.log.read()
    });
}

/// The starter and the controller then both move the early messages on.
#[test]
fn early_messages_keep_their_order_on_a_controller_that_already_runs() {
    explore_within(Some(4), ["start, first, second, late"].map(String::from), || {
        let (rig, object) = with_early_messages();
        let runner = rig.runner();
        let starter = spawn(|| object.start(&rig.controller, Newcomer(&rig.log)).unwrap());
        let sender = spawn(|| object.address().post("late").unwrap());
        rig.run(runner);
        starter.join().unwrap();
        sender.join().unwrap();
        rig.log.read()
    });
}
