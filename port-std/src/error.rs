//! What can go wrong with threads and simulations.

use std::any::Any;
use std::{error, fmt, io};

/// Why a controller got no thread. The controller and its objects are left as they were.
#[derive(Debug)]
#[non_exhaustive]
pub enum SpawnError {
    /// The controller has a thread already.
    AlreadyRunning,
    /// The system has been told to stop.
    SystemStopped,
    /// The operating system could not make the thread.
    Thread(io::Error),
}

impl fmt::Display for SpawnError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::AlreadyRunning => "the controller is already running",
            Self::SystemStopped => "the system has stopped",
            Self::Thread(_) => "the controller's thread could not be created",
        })
    }
}

impl error::Error for SpawnError {
    fn source(&self) -> Option<&(dyn error::Error + 'static)> {
        match self {
            Self::Thread(cause) => Some(cause),
            _ => None,
        }
    }
}

/// An active object panicked, which stopped its system.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Panic {
    object: &'static str,
    controller: String,
    message: String,
}

impl Panic {
    pub(crate) fn new(object: &'static str, controller: &str, payload: &(dyn Any + Send)) -> Self {
        let text = payload.downcast_ref::<&str>().copied();
        let text = text.or_else(|| payload.downcast_ref::<String>().map(String::as_str));
        let message = text.unwrap_or("a value that is not text").to_owned();
        Self { object, controller: controller.to_owned(), message }
    }

    /// The name of the object's type.
    pub fn object(&self) -> &str {
        self.object
    }

    /// The name that its controller was spawned with.
    pub fn controller(&self) -> &str {
        &self.controller
    }

    /// What the panic said.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Panic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { object, controller, message } = self;
        write!(f, "{object} panicked on controller \"{controller}\": {message}")
    }
}

impl error::Error for Panic {}

/// Why a simulation could not go on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SimulationError {
    /// An object panicked. The simulator has stopped all its controllers.
    #[non_exhaustive]
    Panicked {
        /// Which, and what it said.
        panic: Panic,
        /// The simulator's seed.
        seed: Option<u64>,
    },
    /// The objects keep each other busy, so time cannot pass.
    #[non_exhaustive]
    NeverIdle {
        /// How many steps were run at one instant.
        steps: u64,
        /// The name of the type of the object that ran last.
        object: &'static str,
        /// The simulator's seed.
        seed: Option<u64>,
    },
}

impl fmt::Display for SimulationError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Panicked { seed, .. } | Self::NeverIdle { seed, .. }) = self;
        match self {
            Self::Panicked { panic, .. } => panic.fmt(f)?,
            Self::NeverIdle { steps, object, .. } => {
                write!(f, "the system is not idle after {steps} steps; {object} ran last")?;
            }
        }
        seed.map_or(Ok(()), |seed| write!(f, " (seed {seed})"))
    }
}

impl error::Error for SimulationError {}
