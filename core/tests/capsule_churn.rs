//! Capsules come and go across controllers, with messages and timers in flight.
//!
//! Each capsule has a serial number, and each signal says whom it is for.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use capsa::capsule::{Cause, Handle, Placement, Root};
use capsa::{Context, Controller, Duration, Owned, Pool, capsule, protocol};
use capsa_std::{Simulator, System};
use fastrand::Rng;

const CYCLES: u32 = 100_000;
const PLACES: usize = 4;

#[derive(Default)]
struct World {
    controllers: [Controller; 3],
    blocks: Pool<u32, 256>,
    boss: Root<Boss>,
    imports: AtomicU32,
    jobs: AtomicU32,
    answers: AtomicU32,
    timeouts: AtomicU32,
}

impl World {
    /// A block with the serial number of its receiver.
    fn block(&'static self, serial: u32) -> Owned<u32> {
        self.blocks.alloc(serial).unwrap()
    }
}

protocol! {
    Work {
        in Job { Do { to: Owned<u32>, from: u32 } }
        out Result { Done { to: Owned<u32> } }
    }
    Orders {
        in Order { Use { to: u32, worker: Handle, serial: u32 } }
        out Nothing {}
    }
}

capsule! {
    Worker(world: &'static World, serial: u32) {
        port client: Work;
        port boss: Work;
        timer alarm;
        message Ring(Owned<u32>);
        mailbox 4;
        world: &'static World = world;
        serial: u32 = serial;

        chart {
            initial => Busy;
            state Busy {
                on client.Do { to, from } => { _ = self.client.reply(cx, self.work(to, from)) }
                on boss.Do { to, from } => { _ = self.boss.reply(cx, self.work(to, from)) }
                on Ring(to) => {
                    assert_eq!(*to, self.serial);
                    self.world.timeouts.fetch_add(1, Relaxed);
                }
                after Duration::from_micros(30) => Busy;
            }
        }
    }
}

impl Worker {
    fn work(&self, to: Owned<u32>, from: u32) -> Result {
        assert_eq!(*to, self.serial);
        self.world.jobs.fetch_add(1, Relaxed);
        _ = self.alarm.after(Duration::from_micros((from % 20).into()), WorkerMessage::Ring(to));
        Result::Done { to: self.world.block(from) }
    }
}

capsule! {
    Session(world: &'static World, serial: u32) {
        port boss: Orders;
        port work: ~Work, notify;
        plugin part borrowed: Worker;
        connect work to borrowed.client;
        mailbox 4;
        world: &'static World = world;
        serial: u32 = serial;
        is_told: bool = false;

        chart {
            initial => Open;
            state Open {
                on boss.Use { to, worker, serial } => {
                    assert_eq!(to, self.serial);
                    self.borrowed.deport_all(cx);
                    match self.borrowed.import(cx, worker) {
                        Ok(_) => _ = self.world.imports.fetch_add(1, Relaxed),
                        Err(error) => assert!(matches!(error.cause(), Cause::StaleHandle | Cause::AlreadyBound)),
                    }
                    _ = self.work.send(Job::Do { to: self.world.block(serial), from: self.serial });
                }
                on work.Done { to } => {
                    assert_eq!(*to, self.serial);
                    self.world.answers.fetch_add(1, Relaxed);
                }
                on work.bound => { assert!(!std::mem::replace(&mut self.is_told, true)) }
                on work.unbound => { assert!(std::mem::take(&mut self.is_told)) }
            }
        }
    }
}

capsule! {
    Boss(world: &'static World) {
        port orders[PLACES]: ~Orders;
        port work[PLACES]: ~Work;
        optional part sessions[PLACES]: Session;
        optional part workers[PLACES]: Worker;
        connect orders to sessions.boss;
        connect work to workers.boss;
        world: &'static World = world;
        random: Rng = Rng::with_seed(1);
        cycles: u32 = 0;
        serials: [[u32; PLACES]; 2] = Default::default();

        chart {
            initial => Churning;
            on work.Done { to } => { assert_eq!(*to, 0) }

            state Churning {
                after Duration::ZERO => Counted { self.cycle(cx) }
            }
            choice Counted {
                if self.cycles < CYCLES => Churning;
                else => Done { cx.stop_system() }
            }
            final Done;
        }
    }
}

impl Boss {
    /// Incarnates a worker and perhaps a session, has one import a worker, sends, and destroys.
    fn cycle(&mut self, cx: &mut Context<BossMessage>) {
        let [worker, session, user, used, doomed] = [(); 5].map(|()| self.random.usize(..PLACES));
        let mut at = |index| {
            Placement::new()
                .index(index)
                .controller(&self.world.controllers[self.random.usize(..3)])
        };
        let data = (self.world, self.cycles + 1);
        if self.sessions.is_free(session) {
            self.sessions.incarnate_at::<Session>(cx, at(session), data).unwrap();
            self.serials[0][session] = data.1;
        }
        if self.workers.is_free(worker) {
            self.workers.incarnate_at::<Worker>(cx, at(worker), data).unwrap();
            self.serials[1][worker] = data.1;
            self.cycles += 1;
        }
        if let Some(worker) = self.workers.get(used) {
            let (to, serial) = (self.serials[0][user], self.serials[1][used]);
            _ = self.orders.send_to(user, Order::Use { to, worker, serial });
            _ = self.work.send_to(used, Job::Do { to: self.world.block(serial), from: 0 });
        }
        if let Some(worker) = self.workers.get(doomed) {
            self.workers.destroy(cx, worker).unwrap();
            assert!(!worker.is_alive());
        }
        if let Some(session) = self.sessions.get(doomed).filter(|_| self.random.u8(..4) == 0) {
            self.sessions.destroy(cx, session).unwrap();
        }
    }
}

fn churn(run: impl FnOnce(&'static [Controller])) {
    let world: &World = Box::leak(Box::default());
    world.boss.start(&world.controllers[0], world).unwrap();
    run(&world.controllers);
    assert!(world.boss.is_free());
    assert_eq!(world.blocks.stats().used, 0);
    for count in [&world.imports, &world.jobs, &world.answers, &world.timeouts] {
        assert!(count.load(Relaxed) > CYCLES / 100, "too little has happened: {count:?}");
    }
}

#[test]
fn nothing_goes_astray_in_the_simulator() {
    churn(|controllers| {
        let simulator = Simulator::with_seed(1);
        simulator.set_step_limit(u64::MAX);
        controllers.iter().for_each(|controller| simulator.spawn(controller, "any").unwrap());
        simulator.run_until_idle().unwrap();
    });
}

#[test]
fn nothing_goes_astray_on_threads() {
    churn(|controllers| {
        let system = System::new();
        controllers.iter().for_each(|controller| system.spawn(controller, "any").unwrap());
        system.join().unwrap();
    });
}
