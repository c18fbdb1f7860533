//! Counting instructions, and the action that rows perform.

use core::arch::asm;

const OPERATIONS: u32 = 20_000;
/// With `-icount shift=0`, an instruction takes 1 ns, and the timer counts at 25 MHz.
const INSTRUCTIONS_PER_COUNT: u32 = 40;

const CONTROL: *mut u32 = 0x4000_0000 as _;
const VALUE: *mut u32 = 0x4000_0004 as _;
const RELOAD: *mut u32 = 0x4000_0008 as _;
const ACTIONS: *mut u32 = &raw mut bench_actions;

// SAFETY: these are as `c/bare.c` defines them.
unsafe extern "C" {
    static mut bench_actions: u32;
    /// Increments a volatile counter, in six instructions with the call.
    #[link_name = "bench_action"]
    pub(crate) safe fn action();
}

/// Starts the timer, and proves it on a loop of known length.
pub(crate) fn start() {
    for (register, value) in [(RELOAD, u32::MAX), (VALUE, u32::MAX), (CONTROL, 1)] {
        // SAFETY: these are registers of a timer that nothing else uses.
        unsafe { register.write_volatile(value) };
    }
    // SAFETY: the loop touches only its own register and the flags.
    let spin = |turns: u32| unsafe { asm!("2: subs {0}, #1", "bne 2b", inout(reg) turns => _) };
    assert!(count(spin).abs_diff(2 * OPERATIONS) <= 2 * INSTRUCTIONS_PER_COUNT);
}

/// Reports what one more operation of `run` costs, and checks that each performs `actions`.
pub(crate) fn measure(actions: u32, run: impl FnMut(u32)) {
    report(actions, count(run));
}

/// As [`measure`], for an operation that has no loop of its own. The loop is not counted.
pub(crate) fn measure_each(actions: u32, mut operation: impl FnMut()) {
    fn repeat(times: u32, mut operation: impl FnMut()) {
        // Hiding the counter keeps the loop from being unrolled.
        let mut left = times;
        while left != 0 {
            operation();
            left = opaque(left - 1);
        }
    }
    let empty = count(|times| repeat(times, || {}));
    report(actions, count(|times| repeat(times, &mut operation)) - empty);
}

/// Stops the timer for the length of `job`.
#[cfg(feature = "trace")]
pub(crate) fn uncounted(job: impl FnOnce()) {
    // SAFETY: it is a register of a timer that nothing else uses.
    let run = |is_on: bool| unsafe { CONTROL.write_volatile(is_on.into()) };
    run(false);
    job();
    run(true);
}

/// Hides a word from the optimiser at no cost, where `black_box` would store and load it.
#[inline(always)]
pub(crate) fn opaque(mut word: u32) -> u32 {
    // SAFETY: there is no instruction.
    unsafe { asm!("/* {0} */", inout(reg) word, options(nostack, preserves_flags)) };
    word
}

/// The difference between 2N operations and N, after one to warm up.
pub(crate) fn count(mut run: impl FnMut(u32)) -> u32 {
    // SAFETY: setting a row up may perform actions, but none is under way.
    unsafe { ACTIONS.write_volatile(0) };
    // SAFETY: reading the timer has no effect.
    let read = || unsafe { VALUE.read_volatile() };
    let [_, once, twice] = [1, OPERATIONS, 2 * OPERATIONS].map(|operations| {
        let before = read();
        run(opaque(operations));
        before - read()
    });
    (twice - once) * INSTRUCTIONS_PER_COUNT
}

pub(crate) fn report(actions: u32, instructions: u32) {
    // SAFETY: whatever performs actions has finished.
    let performed = unsafe { ACTIONS.read_volatile() };
    assert_eq!(performed, actions * (1 + 3 * OPERATIONS), "the work was not done");
    board::println!("{instructions}/{OPERATIONS}");
}
