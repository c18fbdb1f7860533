//! The clock, and how a controller's thread sleeps.

use std::cell::Cell;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{AcqRel, Relaxed};
use std::sync::{Condvar, LazyLock, Mutex, MutexGuard, PoisonError};

use capsa::port::Port;
use capsa::{Duration, Instant};

use crate::spin::spin;

/// How often a thread that is about to sleep looks for a wake-up. A sender gets through a burst of posts
/// meanwhile, with the data in its own cache.
const PAUSE: Duration = Duration::from_micros(2);

/// One beginning for all controllers, so that an instant means the same to each.
static EPOCH: LazyLock<std::time::Instant> = LazyLock::new(std::time::Instant::now);

/// A late wake-up can reach a port at any time, so ports are never freed, only used again.
static UNUSED: Mutex<Vec<&'static ThreadPort>> = Mutex::new(Vec::new());

thread_local! {
    /// The address of the controller that this thread runs, on whichever port, or zero.
    pub(crate) static CONTROLLER: Cell<usize> = const { Cell::new(0) };
}

pub(crate) fn now() -> Instant {
    Instant::ZERO + EPOCH.elapsed()
}

#[derive(Default)]
pub(crate) struct ThreadPort {
    is_woken: AtomicBool,
    is_blocked: Mutex<bool>,
    signal: Condvar,
}

impl ThreadPort {
    /// Blocks until a wake-up, which returns `true`, or the deadline.
    pub(crate) fn sleep(&self, deadline: Option<Instant>) -> bool {
        let is_over = || self.is_woken.load(Relaxed) || deadline.is_some_and(|it| it <= self.now());
        if is_over() || spin(PAUSE, |_| is_over().then_some(())).is_some() {
            return self.is_woken.swap(false, AcqRel);
        }
        let mut is_blocked = lock(&self.is_blocked);
        *is_blocked = true;
        let asleep = |_: &mut bool| !self.is_woken.load(Relaxed);
        is_blocked = match deadline {
            None => {
                self.signal.wait_while(is_blocked, asleep).unwrap_or_else(PoisonError::into_inner)
            }
            Some(deadline) => {
                let result =
                    self.signal.wait_timeout_while(is_blocked, deadline - self.now(), asleep);
                result.unwrap_or_else(PoisonError::into_inner).0
            }
        };
        *is_blocked = false;
        self.is_woken.swap(false, AcqRel)
    }
}

impl Port for ThreadPort {
    fn now(&self) -> Instant {
        now()
    }

    fn resolution(&self) -> u32 {
        0
    }

    fn wake(&self) {
        if !self.is_woken.load(Relaxed)
            && !self.is_woken.swap(true, AcqRel)
            && *lock(&self.is_blocked)
        {
            self.signal.notify_one();
        }
    }
}

/// The use of a port by one thread.
pub(crate) struct Lease(&'static ThreadPort);

impl Lease {
    pub(crate) fn new() -> Self {
        Self(lock(&UNUSED).pop().unwrap_or_else(|| Box::leak(Box::default())))
    }

    pub(crate) fn port(&self) -> &'static ThreadPort {
        self.0
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        lock(&UNUSED).push(self.0);
    }
}

/// Nothing in this crate leaves data half changed under a mutex, so poison means nothing.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
