//! The clock and the threads, for a trace.

use std::ptr;

use capsa::Instant;
use capsa::trace::Host;

use crate::{Simulator, port};

/// Stamps a trace with the controllers' clock, or with the simulator's on a thread that has one.
#[derive(Clone, Copy, Debug, Default)]
pub struct TraceHost;

impl Host for TraceHost {
    fn now(&self) -> Instant {
        Simulator::of_this_thread().map_or_else(port::now, |simulator| simulator.now())
    }

    fn thread(&self) -> Option<usize> {
        thread_local!(static MARK: u8 = const { 0 });
        Some(MARK.with(|mark| ptr::from_ref(mark).addr()))
    }
}
