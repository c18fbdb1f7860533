//! A round trip through the ports of two capsules, and between the same charts by
//! plain posts.

use capsa::capsule::Root;
use capsa::{Address, Object, capsule, protocol, statechart};

use crate::meter::{action, measure};
use crate::round_trip::controllers;

protocol! {
    Rally {
        in There { Served(u32) }
        out Back { Returned(u32) }
    }
}

capsule! {
    Caller {
        port echo: ~Rally;
        message Begin(u32);

        chart {
            initial => Calling;
            state Calling {
                on echo.Returned(left) => { self.serve(left) }
                on Begin(trips) => { self.serve(trips) }
            }
        }
    }
}

impl Caller {
    fn serve(&self, left: u32) {
        if left > 0 {
            action();
            self.echo.send(There::Served(left - 1)).unwrap();
        }
    }
}

capsule! {
    Echo {
        port caller: Rally;

        chart {
            initial => Echoing;
            state Echoing {
                on caller.Served(left) => {
                    action();
                    self.caller.send(Back::Returned(left)).unwrap();
                }
            }
        }
    }
}

capsule! {
    Pair {
        part caller: Caller;
        part echo: Echo;
        connect caller.echo to echo.caller;
    }
}

pub(crate) fn capsules<const TASKS: usize>() {
    static PAIR: Root<Pair> = Root::new();
    let [caller, echo] = controllers(TASKS);
    PAIR.echo.run_on(echo);
    PAIR.start(caller, ()).unwrap();
    measure(2, |trips| PAIR.caller.address().post(CallerMessage::Begin(trips)).unwrap());
}

enum Answer {
    Returned(u32),
    Begin(u32),
}

struct PlainCaller(Address<There>);
struct PlainEcho(Address<Answer>);

statechart! {
    PlainCaller on Answer {
        initial => Calling;
        state Calling {
            on Returned(left) => { self.serve(left) }
            on Begin(trips) => { self.serve(trips) }
        }
    }
}

impl PlainCaller {
    fn serve(&self, left: u32) {
        if left > 0 {
            action();
            self.0.post(There::Served(left - 1)).unwrap();
        }
    }
}

statechart! {
    PlainEcho on There {
        initial => Echoing;
        state Echoing {
            on Served(left) => {
                action();
                self.0.post(Answer::Returned(left)).unwrap();
            }
        }
    }
}

pub(crate) fn charts<const TASKS: usize>() {
    static CALLER: Object<PlainCaller, 8> = Object::new();
    static ECHO: Object<PlainEcho, 8> = Object::new();
    let [caller, echo] = controllers(TASKS);
    CALLER.start(caller, PlainCaller(ECHO.address())).unwrap();
    ECHO.start(echo, PlainEcho(CALLER.address())).unwrap();
    measure(2, |trips| CALLER.address().post(Answer::Begin(trips)).unwrap());
}
