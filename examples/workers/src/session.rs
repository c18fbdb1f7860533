//! A session, and the worker that it borrows.

use capsa::capsule::Handle;
use capsa::{Duration, capsule};

use crate::{Answer, Question, Squares};

capsule! {
    /// Takes its time over each question.
    pub(crate) Worker {
        port session: Squares;
        mailbox 1;
        number: u32 = 0;

        chart {
            initial => Idle;

            state Idle {
                on session.Square(number) => Working { self.number = number }
            }
            state Working {
                after Duration::from_millis(20) => Idle {
                    self.session.send(Answer::Is(self.number * self.number)).expect("the session waits");
                }
            }
        }
    }
}

capsule! {
    /// Stands between the server and a worker that the server owns.
    pub(crate) Session(worker: Handle) {
        port server: Squares;
        port work: ~Squares;
        plugin part borrowed: Worker;
        connect work to borrowed.session;
        mailbox 1;
        worker: Handle = worker;

        chart {
            initial => Open { self.borrowed.import(cx, self.worker).expect("the worker is new"); }

            state Open {
                on server.Square(number) => { self.work.send(Question::Square(number)).expect("the worker is idle") }
                on work.Is(square) => { self.server.send(Answer::Is(square)).expect("the server has room") }
            }
        }
    }
}
