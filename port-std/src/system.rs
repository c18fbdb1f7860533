//! Threads that start, stop and fail together.

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::{io, mem, ptr};

use capsa::Controller;
use capsa::active::Runner;

use crate::error::{Panic, SpawnError};
use crate::port::{Lease, ThreadPort, lock};

thread_local! {
    /// The system whose controller this thread runs.
    static CURRENT: RefCell<Option<System>> = const { RefCell::new(None) };
}

pub(crate) fn stop_current() {
    CURRENT.with_borrow(|system| system.as_ref().map(System::stop));
}

/// A group of controllers, each on its own thread.
///
/// Clones are handles to the same system. Dropping them stops nothing.
///
/// ```
/// static MAIN: capsa::Controller = capsa::Controller::new();
///
/// let system = capsa_std::System::new();
/// system.spawn(&MAIN, "main")?;
/// system.stop();
/// system.join()?;
/// assert!(MAIN.is_stopped());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct System(Arc<Inner>);

#[derive(Debug, Default)]
struct Inner {
    state: Mutex<State>,
    ended: Condvar,
}

#[derive(Debug, Default)]
struct State {
    running: Vec<&'static Controller>,
    threads: Vec<JoinHandle<()>>,
    stopping: bool,
    panic: Option<Panic>,
}

impl System {
    /// A system with no threads yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs `controller` on a new thread called `name`, until the controller stops.
    ///
    /// # Errors
    ///
    /// See [`SpawnError`].
    pub fn spawn(&self, controller: &'static Controller, name: &str) -> Result<(), SpawnError> {
        if name.contains('\0') {
            let cause = io::Error::new(io::ErrorKind::InvalidInput, "the name has a zero byte");
            return Err(SpawnError::Thread(cause));
        }
        self.spawn_with(controller, thread::Builder::new().name(name.to_owned()))
    }

    /// As [`spawn`](Self::spawn), with the thread's name and stack size taken from `builder`.
    ///
    /// # Errors
    ///
    /// See [`SpawnError`].
    pub fn spawn_with(
        &self,
        controller: &'static Controller,
        builder: thread::Builder,
    ) -> Result<(), SpawnError> {
        let mut state = lock(&self.0.state);
        if state.stopping {
            return Err(SpawnError::SystemStopped);
        }
        let lease = Lease::new();
        let runner = Runner::new(controller, lease.port()).or(Err(SpawnError::AlreadyRunning))?;
        let system = self.clone();
        let thread = builder.spawn(move || {
            system.run(controller, runner, lease.port());
            drop(lease);
        });
        state.threads.retain(|thread| !thread.is_finished());
        state.threads.push(thread.map_err(SpawnError::Thread)?);
        state.running.push(controller);
        Ok(())
    }

    /// Tells every controller to stop, and refuses new ones. It does not wait.
    pub fn stop(&self) {
        let mut state = lock(&self.0.state);
        state.stopping = true;
        state.running.iter().for_each(|controller| controller.stop());
    }

    /// Waits until every controller has stopped and its thread has ended.
    ///
    /// A handler must not call it, since it would wait for itself.
    ///
    /// # Errors
    ///
    /// A panic in any object stops the whole system. This gives the first.
    pub fn join(&self) -> Result<(), Panic> {
        let state = self.0.ended.wait_while(lock(&self.0.state), |state| !state.running.is_empty());
        let mut state = state.unwrap_or_else(PoisonError::into_inner);
        let (threads, panic) = (mem::take(&mut state.threads), state.panic.clone());
        drop(state);
        for thread in threads {
            // `run` has caught every panic of the objects, so this holds no news.
            _ = thread.join();
        }
        panic.map_or(Ok(()), Err)
    }

    fn run(&self, controller: &'static Controller, mut runner: Runner, port: &ThreadPort) {
        CURRENT.set(Some(self.clone()));
        // Their destructors could panic too, so the payloads wait until the books are closed.
        let mut payloads = Vec::new();
        while let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| {
            runner.run(|deadline| _ = port.sleep(deadline))
        })) {
            let object = runner.current_object().unwrap_or("an object");
            let panic = Panic::new(object, thread::current().name().unwrap_or(""), &*payload);
            lock(&self.0.state).panic.get_or_insert(panic);
            payloads.push(payload);
            self.stop();
        }
        let mut state = lock(&self.0.state);
        drop(runner);
        state.running.retain(|other| !ptr::eq(*other, controller));
        self.0.ended.notify_all();
    }
}
