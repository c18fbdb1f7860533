//! Gives each client a session and a worker.

use capsa::capsule::{Handle, Placement};
use capsa::{Context, Controller, Duration, capsule};
use log::info;

use crate::session::{Session, Worker};
use crate::{CLIENTS, Spawn, Squares};

const SEATS: usize = CLIENTS - 1;

capsule! {
    /// Provides the service `squares`.
    pub Server(spawn: Spawn) {
        unwired port clients[SEATS]: Squares, notify, provides "squares";
        port work[SEATS]: ~Squares;
        optional part sessions[SEATS]: Session;
        // A worker's place is free only once its controller has destroyed it, so there is one more.
        optional part workers[CLIENTS]: Worker;
        connect work to sessions.server;
        mailbox 2 * SEATS;
        spawn: Spawn = spawn;
        workshop: Option<&'static Controller> = None;
        lent: [Option<Handle>; SEATS] = [None; SEATS];
        served: usize = 0;

        chart {
            initial => Serving;

            state Serving {
                entry { self.workshop = Some((self.spawn)()) }
                exit { self.workshop.inspect(|workshop| workshop.stop()); }
                on clients.bound => { self.open_session(cx) }
                on clients.unbound => Left { self.close_session(cx) }
                on clients.question @ _ => { _ = self.work.send_to(self.seat(cx), question) }
                on work.answer @ _ => { _ = self.clients.send_to(self.seat(cx), answer) }

                initial => Open;
                state Open;
                choice Left {
                    if self.served < CLIENTS => Open;
                    else => Closing;
                }
            }
            state Closing {
                after Duration::from_millis(10) => Closed;
            }
            choice Closed {
                if self.workshop.is_some_and(Controller::is_stopped) => Gone {
                    let free = (0..CLIENTS).filter(|index| self.workers.is_free(*index)).count();
                    info!("served {} clients, free {free}/{CLIENTS}", self.served);
                    cx.stop_system();
                }
                else => Closing;
            }
            final Gone;
        }
    }
}

impl Server {
    /// The index of the current message, which is the same on both ports.
    fn seat(&self, cx: &Context<ServerMessage>) -> usize {
        self.this.message(cx).expect("it has come by a port").index
    }

    fn open_session(&mut self, cx: &mut Context<ServerMessage>) {
        let (seat, workshop) = (self.seat(cx), self.workshop.expect("it is open"));
        let worker =
            self.workers.incarnate_at::<Worker>(cx, Placement::new().controller(workshop), ());
        let worker = worker.expect("there is a place for each client");
        let session =
            self.sessions.incarnate_at::<Session>(cx, Placement::new().index(seat), worker);
        info!("{} borrows {worker}", session.expect("the last one is gone"));
        self.lent[seat] = Some(worker);
    }

    fn close_session(&mut self, cx: &mut Context<ServerMessage>) {
        let seat = self.seat(cx);
        if let (Some(session), Some(worker)) = (self.sessions.get(seat), self.lent[seat].take()) {
            self.sessions
                .destroy(cx, session)
                .and(self.workers.destroy(cx, worker))
                .expect("both are idle");
            self.served += 1;
        }
    }
}
