//! Waiting for another thread without the kernel, which takes tens of microseconds to wake one.

use std::sync::LazyLock;
use std::time::{Duration, Instant};
use std::{hint, thread};

const LIMIT: Duration = Duration::from_micros(20);

/// With one CPU, whoever could end a wait is not running.
static CAN_SPIN: LazyLock<bool> =
    LazyLock::new(|| thread::available_parallelism().is_ok_and(|cpus| cpus.get() > 1));

/// Calls `look` after each `pause`, with the number of earlier calls, until it gives something or a short
/// while has passed.
pub(crate) fn spin<T>(pause: Duration, mut look: impl FnMut(u32) -> Option<T>) -> Option<T> {
    (0..).take_while(|looks| *CAN_SPIN && pause * *looks < LIMIT).find_map(|looks| {
        let start = Instant::now();
        while start.elapsed() < pause {
            hint::spin_loop();
        }
        look(looks)
    })
}
