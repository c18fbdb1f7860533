//! The baselines: the kernel's own queues and notifications.

use crate::meter::measure;

// SAFETY: these are as `c/bare.c` defines them, and each row runs from a reset of its own.
unsafe extern "C" {
    safe fn bench_queue_start();
    safe fn bench_queue_trips(trips: u32);
    safe fn bench_notification_start();
    safe fn bench_notification_trips(trips: u32);
}

pub(crate) fn queue() {
    bench_queue_start();
    measure(2, |trips| bench_queue_trips(trips));
}

pub(crate) fn notification() {
    bench_notification_start();
    measure(2, |trips| bench_notification_trips(trips));
}
