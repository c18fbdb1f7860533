//! A thermostat that C feeds through one FreeRTOS queue, and hears on another.

#![no_std]

use core::ffi::c_void;
use core::ptr;

use capsa::pool::Buffer;
use capsa::{Address, Controller, Duration, Object, statechart};
use capsa_freertos::c::{Inlet, Message, QueueTask};
use capsa_freertos::{KernelQueue, Options, QueueOutlet};

// As in `thermostat.h`.
const SAMPLES: u32 = 1;
const POWER: u32 = 2;
const HEATING: u32 = 3;
const IDLE: u32 = 4;
const OFF: u32 = 5;

enum Input {
    Samples(Buffer),
    Power,
}

struct Thermostat {
    relay: Address<Message>,
}

statechart! {
    Thermostat on Input {
        initial => Idle;
        on Power => Off { self.tell(Message::new(OFF, 0)) }

        state Idle {
            on Samples(samples) if mean(&samples) < 19.0 => Heating { self.report(HEATING, samples) }
            on Samples(_) => {}
        }
        state Heating {
            on Samples(samples) if mean(&samples) > 21.0 => Idle { self.report(IDLE, samples) }
            on Samples(_) => Heating;
            after Duration::from_millis(100) => Idle { self.tell(Message::new(IDLE, 0)) }
        }
        final Off;
    }
}

fn mean(samples: &[u8]) -> f64 {
    let (samples, _) = samples.as_chunks();
    samples.iter().copied().map(f64::from_ne_bytes).sum::<f64>() / samples.len() as f64
}

impl Thermostat {
    /// Sends C's own block back, with the mean in front.
    fn report(&self, signal: u32, mut samples: Buffer) {
        let mean = mean(&samples).to_ne_bytes();
        samples[..mean.len()].copy_from_slice(&mean);
        self.tell(Message::new(signal, 0).with_block(samples));
    }

    fn tell(&self, message: Message) {
        self.relay.post(message).expect("the relay keeps up");
    }
}

static MAIN: Controller = Controller::new();
static TASK: QueueTask<0> = QueueTask::new();
static THERMOSTAT: Object<Thermostat, 2> = Object::new();
static REPLIES: QueueOutlet<Message> = QueueOutlet::new();
static INLET: Inlet<Input> = Inlet::new(|| THERMOSTAT.address(), from_c);

fn from_c(mut message: Message) -> Result<Input, Message> {
    match (message.signal, message.take_block().map(Buffer::try_from)) {
        (SAMPLES, Some(Ok(samples))) => Ok(Input::Samples(samples)),
        (POWER, None) => Ok(Input::Power),
        _ => Err(message),
    }
}

/// # Safety
///
/// `replies` is a queue of `capsa_message_t` that is never deleted.
#[unsafe(no_mangle)]
unsafe extern "C" fn thermostat_start(replies: *mut c_void) -> *mut c_void {
    let start = || {
        // SAFETY: that is the caller's promise.
        REPLIES.attach(unsafe { KernelQueue::of_messages(replies) }.ok()?);
        THERMOSTAT.start(&MAIN, Thermostat { relay: REPLIES.address() }).ok()?;
        TASK.spawn(&MAIN, INLET.address(), 4, Options::new("thermostat", 3).heap_stack(2048)).ok()
    };
    start().unwrap_or(ptr::null_mut())
}
