//! The kernel's own queues and notifications: alone as baselines, and with an object between.

use core::ffi::c_void;

use capsa::{Address, Object};
use capsa_freertos::{Forwarder, KernelQueue, Options, QueueOutlet};

use crate::meter::measure;
use crate::round_trip::{Echo, controller};

// SAFETY: these are as `c/bare.c` defines them, and each row runs from a reset of its own.
unsafe extern "C" {
    safe fn bench_queue_create(handles: &mut [*mut c_void; 2]);
    safe fn bench_queue_start();
    safe fn bench_queue_trips(trips: u32);
    safe fn bench_notification_start();
    safe fn bench_notification_trips(trips: u32);
}

fn queues() -> [KernelQueue<u32>; 2] {
    let mut handles = [core::ptr::null_mut(); 2];
    bench_queue_create(&mut handles);
    // SAFETY: they are static queues of words.
    handles.map(|handle| unsafe { KernelQueue::from_raw(handle) }.unwrap())
}

pub(crate) fn bare_queue() {
    queues();
    bench_queue_start();
    measure(2, |trips| bench_queue_trips(trips));
}

pub(crate) fn bare_notification() {
    bench_notification_start();
    measure(2, |trips| bench_notification_trips(trips));
}

/// The C task keeps its two queues, and an object answers in place of the other task.
pub(crate) fn queue() {
    static FORWARDER: Forwarder<u32, u32, 1024> = Forwarder::new();
    static OUTLET: QueueOutlet<u32> = QueueOutlet::new();
    static ECHO: Object<Echo<u32>, 8> = Object::new();
    let ([there, back], echo): (_, Address<u32>) = (queues(), ECHO.address());
    OUTLET.attach(back);
    ECHO.start(controller(1), Echo { to: OUTLET.address(), source: () }).unwrap();
    FORWARDER.spawn(there, echo, Some, Options::new("forwarder", 2)).unwrap();
    measure(2, |trips| bench_queue_trips(trips));
}
