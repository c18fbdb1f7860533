//! Timers.

use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use capsa::active::TimerError;
use capsa::{Context, Duration, Instant, Priority, Queue};

use crate::Input::{Note, Run, With};
use crate::Side::Left;
use crate::scene::{MOMENT, NEVER};
use crate::{Input, Scenario, Scene};

pub(crate) const ALL: &[Scenario] = scenarios![
    timeouts_come_in_order_of_deadline,
    equal_deadlines_fire_in_order_of_start,
    no_delay_or_a_past_instant_is_a_step_of_its_own,
    a_timer_never_fires_early,
    a_cancel_prevents_a_timeout_that_is_due,
    a_restart_replaces_a_timeout_that_is_due,
    a_timeout_needs_no_room_in_the_mailbox,
    a_timeout_has_its_own_priority,
    messages_cannot_starve_a_timeout,
    a_fast_timer_cannot_starve_messages,
    a_zero_period_is_refused,
    a_periodic_timer_does_not_drift,
    missed_periods_merge,
    an_earlier_deadline_wakes_the_controller,
    a_timer_can_start_before_its_object,
    early_timers_can_be_restarted_and_cancelled_among_early_posts,
    a_timer_works_after_a_stop_that_came_before_the_start,
    an_interrupt_starts_and_cancels_timers,
];

fn timeouts_come_in_order_of_deadline(s: Scene) {
    s.step(|s, cx| {
        let now = cx.now();
        let timers = s.a.timers().into_iter().chain(s.b.timers());
        for (timer, moments) in timers.zip([4, 1, 6, 3, 2, 5]) {
            timer.at(now + MOMENT * moments.into(), s.block((b'0' + moments).into())).unwrap();
        }
    });
    s.expect("123456");
}

fn equal_deadlines_fire_in_order_of_start(s: Scene) {
    s.step(|s, cx| {
        let deadline = cx.now() + MOMENT;
        let ([a, b, c], [d, e, f]) = (s.a.timers(), s.b.timers());
        for (timer, letter) in [c, e, a, f, b, d, c].into_iter().zip("x123456".chars()) {
            timer.at(deadline, Note(letter)).unwrap();
        }
    });
    s.expect("123456");
}

fn no_delay_or_a_past_instant_is_a_step_of_its_own(s: Scene) {
    s.step(|s, cx| {
        let [past, zero, _] = s.a.timers();
        past.at(Instant::ZERO, Note('p')).unwrap();
        zero.after(Duration::ZERO, Note('z')).unwrap();
        // This would go first if the timeouts waited for a tick.
        cx.address().post_with(Note('l'), Priority::LOW).unwrap();
        s.log('.');
    });
    s.expect(".pzl");
}

fn a_timer_never_fires_early(s: Scene) {
    static DUE: Queue<Duration, 1> = Queue::new();
    fn start(s: Scene, micros: u32) {
        let delay = Duration::from_micros(micros.into());
        DUE.push_back(*s.rig.clock().end() + delay).unwrap();
        let check = Run(|s, _| {
            assert!(*s.rig.clock().start() >= DUE.pop_front().unwrap());
            s.log('t');
        });
        s.a.timers()[0].after(delay, check).unwrap();
    }
    s.start();
    for micros in [1, 976, 1000, 1001, 10_000, 10_001, 33_333] {
        start(s, micros);
        s.expect("t");
        s.a.address().post(With(|s, _, micros| start(s, micros), micros)).unwrap();
        s.expect("t");
    }
    s.rig.interrupt(s, |s| start(s, 10_000));
    s.expect("t");
}

/// Has `then` run while a timeout of `a` is queued behind it.
fn with_a_due_timeout(s: Scene, then: fn(Scene, &mut Context<Input>)) {
    s.place(&s.a, Left);
    s.a.timers()[0].after(Duration::ZERO, s.block('x')).unwrap();
    s.a.address().post(Run(then)).unwrap();
    s.spawn(Left);
}

fn a_cancel_prevents_a_timeout_that_is_due(s: Scene) {
    with_a_due_timeout(s, |s, _| {
        let timer = s.a.timers()[0];
        assert!(timer.is_running() && timer.cancel());
        assert!(!timer.is_running() && !timer.cancel());
        assert_eq!(s.pool.stats().used, 0);
        s.log('c');
    });
    s.expect("c");
}

fn a_restart_replaces_a_timeout_that_is_due(s: Scene) {
    with_a_due_timeout(s, |s, _| {
        s.a.timers()[0].after(NEVER, Note('y')).unwrap();
        s.log('r');
    });
    s.expect("r");
    s.a.timers()[0].after(MOMENT, Note('t')).unwrap();
    s.expect("t");
    assert!(!s.a.timers()[0].cancel());
}

fn a_timeout_needs_no_room_in_the_mailbox(s: Scene) {
    s.step(|s, cx| {
        while cx.address().post(Note('m')).is_ok() {}
        s.a.timers()[0].after(Duration::ZERO, Note('t')).unwrap();
    });
    s.expect("mmmmt");
}

fn a_timeout_has_its_own_priority(s: Scene) {
    s.step(|s, cx| {
        let [plain, urgent, _] = s.a.timers();
        cx.address().post(Note('m')).unwrap();
        plain.after(Duration::ZERO, Note('p')).unwrap();
        urgent.set_priority(Priority::HIGH);
        urgent.after(Duration::ZERO, Note('u')).unwrap();
    });
    s.expect("ump");
}

fn messages_cannot_starve_a_timeout(s: Scene) {
    fn stream(s: Scene, cx: &mut Context<Input>) {
        if s.a.timers()[0].is_running() {
            s.rig.pause(Duration::from_millis(1));
            cx.address().post(Run(stream)).unwrap();
        }
    }
    s.step(|s, cx| {
        s.a.timers()[0].after(MOMENT, Note('t')).unwrap();
        stream(s, cx);
        stream(s, cx);
    });
    s.expect("t");
}

fn a_fast_timer_cannot_starve_messages(s: Scene) {
    // Each step outlasts the period, so the timer is always due.
    let slow = |_| Run(|s, _| s.rig.pause(MOMENT));
    s.start();
    s.a.timers()[0].every(Duration::ZERO, Duration::from_micros(1), slow).unwrap();
    for _ in 0..3 {
        s.a.address().post(Note('m')).unwrap();
        s.expect("m");
    }
}

fn a_zero_period_is_refused(s: Scene) {
    s.step(|s, _| {
        let timer = s.a.timers()[0];
        timer.after(MOMENT, Note('t')).unwrap();
        let refused = timer.every(MOMENT, Duration::ZERO, |_| Note('x'));
        assert!(matches!(refused, Err(TimerError::ZeroPeriod(_))));
    });
    s.expect("t");
}

/// No whole number of ticks on any board.
const PERIOD: Duration = Duration::from_micros(13_370);

fn a_periodic_timer_does_not_drift(s: Scene) {
    static PERIODS: AtomicU32 = AtomicU32::new(0);
    static START: Queue<Instant, 1> = Queue::new();
    fn count(s: Scene, cx: &mut Context<Input>, periods: u32) {
        let total = PERIODS.load(Relaxed) + periods;
        PERIODS.store(total, Relaxed);
        let (start, now) = (START.peek().unwrap(), cx.now());
        assert!(now >= start + MOMENT + PERIOD * (total - 1), "period {total} is early");
        // A loaded machine can make any one timeout late, but only drift makes them all late.
        if total >= 60 && now < start + MOMENT + PERIOD * total + Duration::from_millis(10) {
            s.a.timers()[0].cancel();
            s.log('p');
        }
    }
    s.step(|s, cx| {
        START.push_back(cx.now()).unwrap();
        s.a.timers()[0].every(MOMENT, PERIOD, |periods| With(count, periods)).unwrap();
    });
    s.expect("p");
}

fn missed_periods_merge(s: Scene) {
    fn merged(s: Scene, _: &mut Context<Input>, periods: u32) {
        assert!(periods >= 10, "only {periods} periods are reported");
        s.a.timers()[0].cancel();
        s.log('m');
    }
    s.step(|s, _| {
        s.a.timers()[0].every(PERIOD, PERIOD, |periods| With(merged, periods)).unwrap();
        s.rig.pause(PERIOD * 10 + MOMENT);
    });
    s.expect("m");
}

fn an_earlier_deadline_wakes_the_controller(s: Scene) {
    let [far, near, farthest] = s.a.timers();
    s.start();
    far.after(NEVER, Note('x')).unwrap();
    farthest.after(Duration::MAX, Note('y')).unwrap();
    s.expect("");
    near.after(MOMENT, Note('n')).unwrap();
    s.expect("n");
}

fn a_timer_can_start_before_its_object(s: Scene) {
    s.a.timers()[0].after(MOMENT, Note('t')).unwrap();
    s.spawn(Left);
    s.expect("");
    s.place_named(&s.a, Left, 'a');
    s.expect("At");
}

fn early_timers_can_be_restarted_and_cancelled_among_early_posts(s: Scene) {
    let [restarted, cancelled, resumed] = s.a.timers();
    restarted.after(NEVER, s.block('x')).unwrap();
    s.a.address().post(Note('1')).unwrap();
    cancelled.after(Duration::ZERO, s.block('y')).unwrap();
    resumed.after(Duration::ZERO, s.block('z')).unwrap();
    s.a.address().post(Note('2')).unwrap();
    assert!(cancelled.cancel() && resumed.cancel());
    restarted.after(MOMENT, s.block('r')).unwrap();
    resumed.after(2 * MOMENT, s.block('s')).unwrap();
    s.start();
    s.expect("12rs");
    assert_eq!(s.pool.stats().used, 0);
}

fn a_timer_works_after_a_stop_that_came_before_the_start(s: Scene) {
    let [timer, ..] = s.a.timers();
    timer.after(Duration::ZERO, s.block('x')).unwrap();
    s.a.address().post(s.block('y')).unwrap();
    s.a.stop();
    s.start();
    assert!(!timer.is_running());
    timer.after(MOMENT, Note('t')).unwrap();
    s.expect("t");
}

fn an_interrupt_starts_and_cancels_timers(s: Scene) {
    s.start();
    s.a.timers()[0].after(NEVER, s.block('x')).unwrap();
    s.rig.interrupt(s, |s| {
        assert!(s.a.timers()[0].cancel());
        s.a.timers()[1].after(MOMENT, s.block('i')).unwrap();
    });
    s.expect("i");
    assert_eq!(s.pool.stats().used, 0);
}
