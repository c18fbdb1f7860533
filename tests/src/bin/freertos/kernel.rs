//! Living with the kernel, its interrupts, and C code that uses both.

use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use capsa::{Duration, Queue};
use conformance::Input::{Note, Run};
use conformance::Side::Left;
use conformance::{Scenario, Scene, scenarios};

use crate::c;
use crate::rig::TASKS;

pub(crate) const ALL: &[Scenario] = scenarios![
    everything_works_before_the_scheduler,
    a_more_urgent_receiver_runs_inside_the_post,
    the_woken_task_runs_as_the_interrupt_returns,
    the_lock_leaves_the_mask_as_it_found_it,
    notification_zero_is_left_to_drivers,
    a_cpu_exception_ends_the_program => "fault: CPU exception",
];

pub(crate) fn of_this_board() -> &'static [Scenario] {
    match board::NAME {
        "posix" => &[],
        "stm32" => scenarios![
            time_is_right_across_the_wrap_of_the_tick_count,
            an_interrupt_above_the_ceiling_is_caught => "fault: failed assertion",
        ],
        _ => scenarios![time_is_right_across_the_wrap_of_the_tick_count],
    }
}

/// The first half of the scenario below.
pub(crate) fn prelude(s: Scene) {
    let mask = c::test_mask();
    s.a.address().post(s.block('m')).unwrap();
    s.a.timers()[0].after(Duration::from_millis(20), Note('t')).unwrap();
    s.place(&s.b, Left);
    s.b.address().post(Note('b')).unwrap();
    assert_eq!(c::test_mask(), mask);

    s.place(&s.a, Left);
    s.spawn(Left);
    assert!(TASKS[0].join().is_err());
}

fn everything_works_before_the_scheduler(s: Scene) {
    s.expect("bmt");
}

fn a_more_urgent_receiver_runs_inside_the_post(s: Scene) {
    s.step(|s, _| {
        s.c.address().post(Note('c')).unwrap();
        s.log('a');
    });
    s.expect("ca");
}

fn the_woken_task_runs_as_the_interrupt_returns(s: Scene) {
    static POSTED: AtomicBool = AtomicBool::new(false);
    s.start();
    s.rig.interrupt(s, |s| {
        s.a.address().post(Note('h')).unwrap();
        s.log('i');
        POSTED.store(true, Relaxed);
    });
    while !POSTED.load(Relaxed) {
        core::hint::spin_loop();
    }
    s.log('t');
    s.expect("iht");
}

fn the_lock_leaves_the_mask_as_it_found_it(s: Scene) {
    fn check(s: Scene) {
        let mask = c::test_mask();
        drop(s.block('x'));
        assert_eq!(c::test_mask(), mask);
        s.log(if mask == 0 { 'o' } else { 'm' });
    }
    check(s);
    c::test_enter_critical();
    check(s);
    c::test_exit_critical();
    s.expect("om");
    s.rig.interrupt(s, check);
    // A Cortex-M masks nothing on its way into a handler.
    s.expect(if cfg!(target_arch = "arm") { "o" } else { "m" });
}

fn notification_zero_is_left_to_drivers(s: Scene) {
    s.step(|s, _| {
        assert_eq!(c::test_driver_wait(10_000), 1);
        s.log('d');
    });
    s.a.address().post(Note('m')).unwrap();
    s.expect("");
    c::test_driver_complete();
    s.expect("dm");

    // One that comes while the controller sleeps is kept for the driver.
    c::test_driver_complete();
    s.a.address().post(Note('m')).unwrap();
    s.a.address().post(Run(|_, _| assert_eq!(c::test_driver_wait(0), 1))).unwrap();
    s.expect("m");
}

fn time_is_right_across_the_wrap_of_the_tick_count(s: Scene) {
    static BEFORE: Queue<(u32, u32, capsa::Instant), 1> = Queue::new();
    s.step(|s, cx| {
        BEFORE.push_back((c::test_tick_count(), board::ticks(), cx.now())).unwrap();
        let check = Run(|s, cx| {
            let (count, ticks, time) = BEFORE.pop_front().unwrap();
            assert!(c::test_tick_count() < count, "the count has not wrapped");
            let passed = Duration::from_secs((board::ticks() - ticks).into()) / board::tick_hz();
            assert!((cx.now() - time).abs_diff(passed) < Duration::from_nanos(3));
            let extra = board::ticks() - ticks - board::tick_hz() / 2;
            assert!(matches!(extra, 1 | 2), "{extra} ticks more than the delay");
            s.log('t');
        });
        s.a.timers()[0].after(Duration::from_millis(500), check).unwrap();
    });
    s.expect("t");
}

fn an_interrupt_above_the_ceiling_is_caught(s: Scene) {
    c::test_raise_alarm_above_ceiling();
    s.rig.interrupt(s, |s| s.log('i'));
    s.expect("i");
}

fn a_cpu_exception_ends_the_program(s: Scene) {
    s.step(|_, _| c::test_trap());
    s.expect("");
}
