//! Timers that fire and start again, each at a random instant, so all must be kept in order.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use capsa::active::{Progress, Runner};
use capsa::port::Polled;
use capsa::{Active, Context, Controller, Duration, Instant, Object, Timer};
use fastrand::Rng;

use crate::{leak, time};

const TIMEOUTS: u32 = 300_000;

struct Restarter(Timer<()>, Rng);

impl Active for Restarter {
    type Message = ();

    fn start(&mut self, cx: &mut Context<()>) {
        self.handle((), cx);
    }

    fn handle(&mut self, (): (), _: &mut Context<()>) {
        let delay = Duration::from_secs(3600) + Duration::from_nanos(self.1.u64(..1 << 44));
        self.0.after(delay, ()).unwrap();
    }
}

/// A controller with that many timers, none of which is due within an hour.
pub(crate) fn waiting(timers: u64) -> &'static Controller {
    let controller = leak();
    for seed in 0..timers {
        let object = leak::<Object<Restarter, 1, 0, 1>>();
        object.start(controller, Restarter(object.timers()[0], Rng::with_seed(seed))).unwrap();
    }
    controller
}

/// Nanoseconds for each timeout with its restart. The clock jumps from deadline to deadline.
pub(crate) fn churn(timers: u64) -> f64 {
    static NOW: AtomicU64 = AtomicU64::new(0);
    static PORT: Polled = Polled::new(|| Instant::from_nanos(NOW.load(Relaxed)), Duration::ZERO);
    NOW.store(0, Relaxed);
    let mut runner = Runner::new(waiting(timers), &PORT).unwrap();
    let mut run_to_next = || loop {
        if let Progress::Idle(deadline) = runner.poll() {
            return NOW.store(deadline.unwrap().as_nanos(), Relaxed);
        }
    };
    run_to_next();
    time(TIMEOUTS, || (0..TIMEOUTS).for_each(|_| run_to_next()))
}
