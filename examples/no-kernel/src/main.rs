//! A controller on an STM32F405 with no kernel and no port: a clock, a lock and an idle hook.
//!
//! A lamp goes out by itself after each press of a button. `PendSV` plays the button's interrupt,
//! and comes at the worst moment: after the controller has found nothing to do, and before it
//! sleeps.

#![no_std]
#![no_main]

use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use capsa::active::Runner;
use capsa::port::Polled;
use capsa::{Controller, Duration, Instant, Object, statechart};
use cortex_m::peripheral::SCB;
use cortex_m::peripheral::syst::SystClkSource;
use cortex_m_rt::{entry, exception};
use cortex_m_semihosting::{debug, hprintln};
use panic_semihosting as _;

capsa::bind_critical_section!();

const TICK: Duration = Duration::from_millis(10);
const CYCLES_PER_TICK: u32 = 1_680_000;

/// It lasts for 497 days.
static TICKS: AtomicU32 = AtomicU32::new(0);
static PORT: Polled = Polled::new(|| Instant::ZERO + TICK * TICKS.load(Relaxed), TICK);
static MAIN: Controller = Controller::new();
static LAMP: Object<Lamp, 2> = Object::new();

struct Press;

struct Lamp {
    presses: u8,
}

statechart! {
    Lamp on Press {
        initial => Dark;

        state Dark {
            on Press => Lit { self.presses += 1 }
            done if self.presses == 3 => Off { cx.stop_system() }
        }
        state Lit {
            entry { hprintln!("on at tick {}", TICKS.load(Relaxed)) }
            exit { hprintln!("off at tick {}", TICKS.load(Relaxed)) }
            after Duration::from_millis(50) => Dark;
        }
        final Off;
    }
}

#[entry]
fn main() -> ! {
    let mut clock = cortex_m::Peripherals::take().expect("nobody else has them").SYST;
    clock.set_clock_source(SystClkSource::Core);
    clock.set_reload(CYCLES_PER_TICK - 1);
    clock.clear_current();
    clock.enable_interrupt();
    clock.enable_counter();

    LAMP.start(&MAIN, Lamp { presses: 0 }).expect("it starts once");
    Runner::new(&MAIN, &PORT).expect("it runs once").run_bare(|deadline| {
        if deadline.is_none() {
            SCB::set_pendsv();
        }
        cortex_m::asm::wfi();
    });
    loop {
        debug::exit(debug::EXIT_SUCCESS);
    }
}

#[exception]
fn SysTick() {
    TICKS.store(TICKS.load(Relaxed) + 1, Relaxed);
}

#[exception]
fn PendSV() {
    LAMP.address().post(Press).expect("the lamp takes each press before the next");
}
