//! One end of a link that C defines, with its line.

use core::ptr;
use core::task::Waker;

use capsa::__private::{Listener, with_listener};
use capsa::link::{self, Config, ErrorKind, Event, Line, Link, Reason, Uart};

use super::super::argument::{Argument, In, Out, memory, table};
use super::super::controller;
use super::super::slot::{Slot, Stored};
use super::super::status::{Flags, Status, micros, priority};
use super::header::{
    self, capsa_link_config_t, capsa_link_on_event_t, capsa_link_start_transmitter_t,
    capsa_link_stats_t, capsa_link_t,
};

/// The header promises this size.
const BUFFER_BYTES: usize = 256;

pub(super) struct End {
    pub(super) link: Link,
    uart: Uart<BUFFER_BYTES>,
    start_transmitter: capsa_link_start_transmitter_t,
    on_event: capsa_link_on_event_t,
}

impl Stored for End {
    const LETTER: u8 = b'L';
    type Opaque = capsa_link_t;
}

pub(super) type Storage = &'static Slot<End>;

impl End {
    /// The `capsa_link_t` that it lies in. That is C's, so all of it is exposed.
    fn around(&self) -> *mut capsa_link_t {
        ptr::with_exposed_provenance_mut(ptr::from_ref(self).addr() - Slot::<Self>::VALUE_OFFSET)
    }
}

/// It is the UART's line, but C's function is told which link calls it.
impl Line for End {
    fn open(&self, waker: Waker) {
        self.uart.open(waker);
    }

    fn read(&self, buffer: &mut [u8]) -> usize {
        self.uart.read(buffer)
    }

    fn write(&self, bytes: &[u8]) -> usize {
        let count = self.uart.write(bytes);
        // SAFETY: it is called as the header says.
        self.start_transmitter.inspect(|start| unsafe { start(self.around()) });
        count
    }
}

impl Listener for End {
    fn notify(&self, event: Event) {
        let (code, channel) = match event {
            Event::Up => (header::CAPSA_LINK_UP, ""),
            Event::Down(Reason::Silent) => (header::CAPSA_LINK_SILENT, ""),
            Event::Down(Reason::Stopped) => (header::CAPSA_LINK_STOPPED, ""),
            Event::Down(_) => (header::CAPSA_LINK_RESTARTED, ""),
            Event::Error(error) => match error.kind() {
                ErrorKind::Missing => (header::CAPSA_LINK_MISSING, error.channel()),
                ErrorKind::Schema => (header::CAPSA_LINK_MISMATCH, error.channel()),
                ErrorKind::Version => (header::CAPSA_LINK_OTHER_VERSION, ""),
                // No message that is as its table says is too large.
                ErrorKind::TooLarge => (header::CAPSA_LINK_UNENCODABLE, error.channel()),
                ErrorKind::Undecodable => (header::CAPSA_LINK_UNDECODABLE, error.channel()),
                _ => return,
            },
            _ => return,
        };
        // Only C adds channels to this link, so a terminator follows each name.
        let channel = if channel.is_empty() { c"".as_ptr() } else { channel.as_ptr().cast() };
        // SAFETY: it is called as the header says.
        self.on_event.inspect(|notify| unsafe { notify(self.around(), code as u32, channel) });
    }
}

impl From<link::Error> for Status {
    fn from(error: link::Error) -> Self {
        match error.kind() {
            ErrorKind::TooManyChannels => Self::FULL,
            ErrorKind::Running => Self::RUNNING,
            ErrorKind::ControllerStopped => Self::STOPPED,
            _ => Self::ARGUMENT,
        }
    }
}

/// A function of C's, or null.
struct Callback<F>(Option<F>);

impl<F> Argument for Callback<F> {
    type Raw = Option<F>;

    unsafe fn from_c(raw: Option<F>) -> Result<Self, Status> {
        Ok(Self(raw))
    }
}

type StartTransmitter = unsafe extern "C" fn(*mut capsa_link_t);
type OnEvent = unsafe extern "C" fn(*mut capsa_link_t, u32, *const core::ffi::c_char);

impl Argument for Config {
    type Raw = *const capsa_link_config_t;

    unsafe fn from_c(raw: Self::Raw) -> Result<Self, Status> {
        // SAFETY: that is the caller's promise.
        let Ok(In(given)) = (unsafe { In::from_c(raw) }) else { return Ok(Self::new()) };
        let mut config = Self::new().with_priority(priority(given.priority)?.unwrap_or_default());
        if given.retry > 0 {
            config = config.with_retry(micros(given.retry));
        }
        if given.timeout > 0 {
            config = config.with_timeout(micros(given.timeout));
        }
        Ok(config)
    }
}

export! {
    fn capsa_link_init(it: Storage, start: Callback<StartTransmitter>, on_event: Callback<OnEvent>) {
        let (start_transmitter, on_event) = (Some(start.0.ok_or(Status::NULL)?), on_event.0);
        it.init(|| Ok(End { link: Link::new(), uart: Uart::new(), start_transmitter, on_event })).map(drop)
    }

    fn capsa_link_start(it: Storage, on: controller::Storage, config: Config) {
        let end = it.get()?;
        Ok(end.link.start(&on.get()?.controller, end, with_listener(config, end))?)
    }

    fn capsa_link_stop(it: Storage) {
        it.get().map(|end| end.link.stop())
    }

    fn capsa_link_stats(it: Storage, result: Out<capsa_link_stats_t>, flags: u32) {
        Flags::new(flags, 0)?;
        let link = &it.get()?.link;
        let link::LinkStats { sessions, damaged, resent, .. } = link.stats();
        result.write(capsa_link_stats_t { is_up: link.is_up().into(), sessions, damaged, resent });
        Ok(())
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn capsa_link_receive(
    link: *mut capsa_link_t,
    bytes: *const u8,
    count: usize,
) -> usize {
    // SAFETY: the caller keeps to the header.
    let end = unsafe { Storage::from_c(link) }.and_then(Slot::get);
    // SAFETY: as above, and the bytes are not kept beyond the call.
    end.map_or(0, |end| end.uart.receive(unsafe { table(bytes, count) }))
}
declared!(capsa_link_receive);

#[unsafe(no_mangle)]
unsafe extern "C" fn capsa_link_transmit(
    link: *mut capsa_link_t,
    bytes: *mut u8,
    room: usize,
) -> usize {
    // SAFETY: the caller keeps to the header.
    let end = unsafe { Storage::from_c(link) }.and_then(Slot::get);
    // SAFETY: as above. The bytes are only written, and not kept beyond the call.
    let buffer = unsafe { memory(bytes.cast(), room) };
    end.and_then(|end| Ok(end.uart.transmit(buffer?))).unwrap_or(0)
}
declared!(capsa_link_transmit);
