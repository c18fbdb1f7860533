//! `shared_round_trip`, through the ports of two capsules.

use capsa::capsule::Root;
use capsa::{Controller, capsule, protocol};
use capsa_freertos::Task;

use crate::meter::{action, measure};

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

pub(crate) fn shared() {
    static PAIR: Root<Pair> = Root::new();
    static CONTROLLER: Controller = Controller::new();
    static TASK: Task<2048> = Task::new();
    TASK.spawn(&CONTROLLER, "pair", 2).unwrap();
    PAIR.start(&CONTROLLER, ()).unwrap();
    measure(2, |trips| PAIR.caller.address().post(CallerMessage::Begin(trips)).unwrap());
}
