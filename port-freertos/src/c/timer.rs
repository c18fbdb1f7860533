//! The timers of C's objects.

use capsa::{Instant, Timer};

use super::argument::{Argument, Out};
use super::header::capsa_timer_stats_t;
use super::message::{ANY_SIGNAL, Offered};
use super::object::Storage;
use super::status::{Flags, Status, ensure, priority};
use super::{Message, header};

pub(super) fn get(object: Storage, index: u32) -> Result<Timer<Message>, Status> {
    object.slot.get()?.timer(index as usize).ok_or(Status::ARGUMENT)
}

#[inline(never)]
fn nanos(microseconds: u64) -> u64 {
    // Testing only the upper half takes less code. It saturates an hour early, after 584 years.
    if microseconds >> 32 < u64::from(u32::MAX / 1000) { microseconds * 1000 } else { u64::MAX }
}

#[cfg(feature = "stats")]
fn stats(timer: Timer<Message>, clears: bool) -> Result<capsa_timer_stats_t, Status> {
    let capsa::active::TimerStats { starts, timeouts, cancels, missed, .. } =
        if clears { timer.take_stats() } else { timer.stats() };
    Ok(capsa_timer_stats_t { starts, timeouts, cancels, missed })
}

#[cfg(not(feature = "stats"))]
fn stats(_: Timer<Message>, _: bool) -> Result<capsa_timer_stats_t, Status> {
    Err(Status::UNSUPPORTED)
}

export! {
    fn capsa_timer_after(object: Storage, index: u32, delay: u64, message: Offered) {
        let timer = get(object, index)?;
        message.send(|message| timer.after_nanos(nanos(delay), message))
    }

    fn capsa_timer_at(object: Storage, index: u32, time: u64, message: Offered) {
        let timer = get(object, index)?;
        message.send(|message| timer.at(Instant::from_nanos(nanos(time)), message))
    }

    fn capsa_timer_every(object: Storage, index: u32, first: u64, period: u64, signal: u32) {
        let timer = get(object, index)?;
        ensure(signal != ANY_SIGNAL, Status::UNKNOWN_SIGNAL)?;
        let make = move |periods| Message::new(signal, periods as usize);
        timer.every_nanos(nanos(first), nanos(period), make).map_err(|error| (&error).into())
    }

    fn capsa_timer_cancel(object: Storage, index: u32) {
        ensure(get(object, index)?.cancel(), Status::NOT_FOUND)
    }

    fn capsa_timer_stats(object: Storage, index: u32, result: Out<capsa_timer_stats_t>, flags: u32) {
        let clears = Flags::new(flags, header::CAPSA_CLEAR)?.has(header::CAPSA_CLEAR);
        stats(get(object, index)?, clears).map(|stats| result.write(stats))
    }

    fn capsa_timer_set_priority(object: Storage, index: u32, level: u32) {
        get(object, index)?.set_priority(priority(level)?.ok_or(Status::ARGUMENT)?);
        Ok(())
    }
}
