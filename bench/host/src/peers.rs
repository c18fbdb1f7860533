//! The same work, done by other crates.

use std::sync::mpsc;
use std::thread;

use actix::{Actor, AsyncContext, Context, Handler, Recipient, System};

use crate::{CAPACITY, time};

struct Ball(u32);

impl actix::Message for Ball {
    type Result = ();
}

struct Relay(Recipient<Ball>);

impl Actor for Relay {
    type Context = Context<Self>;
}

impl Handler<Ball> for Relay {
    type Result = ();

    fn handle(&mut self, Ball(left): Ball, _: &mut Context<Self>) {
        match left {
            0 => System::current().stop(),
            _ => self.0.do_send(Ball(left - 1)),
        }
    }
}

/// Two actors on one thread.
pub(crate) fn actix(hops: u32) -> f64 {
    let system = System::new();
    system.block_on(async {
        let first = Relay::create(|cx| Relay(Relay(cx.address().recipient()).start().recipient()));
        first.do_send(Ball(hops));
    });
    time(hops, || system.run().unwrap())
}

/// A stream from one thread to another.
pub(crate) fn crossbeam(messages: u32) -> f64 {
    let (sender, receiver) = crossbeam_channel::bounded(CAPACITY);
    let take = move || (0..messages).rev().for_each(|left| assert_eq!(receiver.recv(), Ok(left)));
    time(messages, || {
        let thread = thread::spawn(take);
        (0..messages).rev().for_each(|left| sender.send(left).unwrap());
        thread.join().unwrap();
    })
}

/// Round trips between two threads.
pub(crate) fn mpsc(trips: u32) -> f64 {
    let ((there, inbox), (back, answers)) = (mpsc::channel(), mpsc::channel());
    time(trips, || {
        thread::spawn(move || inbox.iter().try_for_each(|left| back.send(left)));
        for left in 0..trips {
            there.send(left).unwrap();
            assert_eq!(answers.recv(), Ok(left));
        }
    })
}
