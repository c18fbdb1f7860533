//! The errors of the C API, and the checks of plain arguments.

use core::ffi::c_char;
use core::num::NonZero;

use capsa::active::{PostError, StartError, SubscribeError, TimerError};
use capsa::pool::{FreeError, InitError};
use capsa::{Duration, End, Priority};

use super::header;

/// Any but `CAPSA_OK`, so a `Result<(), Status>` is just what C gets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Status(NonZero<u8>);

macro_rules! statuses {
    ($($name:ident = $code:ident,)+) => {
        impl Status {
            $(pub(super) const $name: Self = Self(NonZero::new(header::$code as u8).unwrap());)+
        }

        // The second zero keeps each name out of the linker's section of strings, all of which a program
        // gets if it needs any.
        const fn name(status: header::capsa_status_t) -> &'static [u8] {
            match status {
                header::CAPSA_OK => b"CAPSA_OK\0\0",
                $(header::$code => concat!(stringify!($code), "\0\0").as_bytes(),)+
                _ => b"no status of Capsa\0\0",
            }
        }
    };
}

statuses! {
    NULL = CAPSA_E_NULL,
    UNINITIALISED = CAPSA_E_UNINITIALISED,
    INITIALISED = CAPSA_E_INITIALISED,
    SIZE = CAPSA_E_SIZE,
    ARGUMENT = CAPSA_E_ARGUMENT,
    UNKNOWN_TOPIC = CAPSA_E_UNKNOWN_TOPIC,
    UNKNOWN_SIGNAL = CAPSA_E_UNKNOWN_SIGNAL,
    FOREIGN_BLOCK = CAPSA_E_FOREIGN_BLOCK,
    ALREADY_FREE = CAPSA_E_ALREADY_FREE,
    EMPTY = CAPSA_E_EMPTY,
    FULL = CAPSA_E_FULL,
    STOPPED = CAPSA_E_STOPPED,
    RUNNING = CAPSA_E_RUNNING,
    CONTEXT = CAPSA_E_CONTEXT,
    NO_MEMORY = CAPSA_E_NO_MEMORY,
    UNSUPPORTED = CAPSA_E_UNSUPPORTED,
    NOT_FOUND = CAPSA_E_NOT_FOUND,
    TIMEOUT = CAPSA_E_TIMEOUT,
    UNANSWERED = CAPSA_E_UNANSWERED,
}

#[unsafe(no_mangle)]
unsafe extern "C" fn capsa_status_name(status: header::capsa_status_t) -> *const c_char {
    name(status).as_ptr().cast()
}
declared!(capsa_status_name);

const _: () = {
    assert!(
        capsa::port::Fault::TooManyHandles.code() == header::CAPSA_FAULT_TOO_MANY_HANDLES as u32
    );
    assert!(
        capsa::port::Fault::EndlessCompletions.code()
            == header::CAPSA_FAULT_ENDLESS_COMPLETIONS as u32
    );
};

#[allow(dead_code, reason = "only the monitor needs it")]
pub(super) fn name_of(status: header::capsa_status_t) -> &'static str {
    str::from_utf8(name(status)).unwrap_or_default().trim_end_matches('\0')
}

impl Status {
    #[inline(always)]
    pub(super) fn to_c(result: Result<(), Self>) -> header::capsa_status_t {
        result.map_or_else(|status| status.0.get().into(), |()| header::CAPSA_OK)
    }

    /// For what a function of Capsa's own has returned.
    pub(super) fn from_c(status: header::capsa_status_t) -> Result<(), Self> {
        NonZero::new(status as u8).map_or(Ok(()), |code| Err(Self(code)))
    }
}

/// Returns an error unless `holds`.
pub(super) fn ensure(holds: bool, status: Status) -> Result<(), Status> {
    if holds { Ok(()) } else { Err(status) }
}

/// The flags of one call.
#[derive(Clone, Copy)]
pub(super) struct Flags(u32);

impl Flags {
    pub(super) fn new(flags: u32, allowed: i32) -> Result<Self, Status> {
        ensure(flags & !(allowed as u32) == 0, Status::ARGUMENT).map(|()| Self(flags))
    }

    pub(super) fn has(self, flag: i32) -> bool {
        self.0 & flag as u32 != 0
    }

    pub(super) fn end(self) -> End {
        if self.has(header::CAPSA_FRONT) { End::Front } else { End::Back }
    }
}

/// A zeroed field asks for the default.
pub(super) fn priority(number: u32) -> Result<Option<Priority>, Status> {
    const fn is(number: i32, priority: Priority) -> bool {
        number == priority.level() as i32
    }
    const {
        assert!(is(header::CAPSA_PRIORITY_BACKGROUND, Priority::BACKGROUND));
        assert!(is(header::CAPSA_PRIORITY_LOW, Priority::LOW));
        assert!(is(header::CAPSA_PRIORITY_GENERAL, Priority::GENERAL));
        assert!(is(header::CAPSA_PRIORITY_HIGH, Priority::HIGH));
        assert!(is(header::CAPSA_PRIORITY_PANIC, Priority::PANIC));
    }
    if number == header::CAPSA_PRIORITY_DEFAULT as u32 {
        return Ok(None);
    }
    ensure(number <= Priority::LEVELS.into(), Status::ARGUMENT)
        .map(|()| Priority::new(number as u8))
}

pub(super) fn micros(microseconds: u64) -> Duration {
    Duration::from_micros(microseconds)
}

impl<M> From<&PostError<M>> for Status {
    fn from(error: &PostError<M>) -> Self {
        match error {
            PostError::Full(_) => Self::FULL,
            PostError::CannotWait(_) => Self::CONTEXT,
            PostError::Unknown(_) => Self::UNKNOWN_SIGNAL,
            _ => Self::STOPPED,
        }
    }
}

impl<M> From<&TimerError<M>> for Status {
    fn from(error: &TimerError<M>) -> Self {
        if let TimerError::ZeroPeriod(_) = error { Self::ARGUMENT } else { Self::STOPPED }
    }
}

impl<A> From<StartError<A>> for Status {
    fn from(error: StartError<A>) -> Self {
        if let StartError::AlreadyRunning(_) = error { Self::RUNNING } else { Self::STOPPED }
    }
}

impl From<SubscribeError> for Status {
    fn from(error: SubscribeError) -> Self {
        if error == SubscribeError::Full { Self::FULL } else { Self::STOPPED }
    }
}

impl From<FreeError> for Status {
    fn from(error: FreeError) -> Self {
        if error == FreeError::AlreadyFree { Self::ALREADY_FREE } else { Self::FOREIGN_BLOCK }
    }
}

impl From<InitError> for Status {
    fn from(error: InitError) -> Self {
        match error {
            InitError::BadAlignment(_) => Self::ARGUMENT,
            InitError::AlreadyInitialised(_) => Self::INITIALISED,
            _ => Self::SIZE,
        }
    }
}
