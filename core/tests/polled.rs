//! A controller in a foreign event loop, and in a program with no kernel.

use std::cell::{Cell, RefCell};

use capsa::active::{Progress, Runner};
use capsa::port::Polled;
use capsa::{Active, Context, Controller, Duration, Instant, Object};

capsa::bind_critical_section!();

thread_local! {
    static NOW: Cell<Instant> = const { Cell::new(Instant::ZERO) };
    static LOG: RefCell<String> = const { RefCell::new(String::new()) };
    /// Runs at the next reading of the clock, as an interrupt could.
    static INTERRUPT: Cell<Option<Box<dyn FnOnce()>>> = const { Cell::new(None) };
}

const TICK: Duration = Duration::from_millis(1);
static PORT: Polled = Polled::new(now, TICK).on_wake(|| log('W'));

fn now() -> Instant {
    if let Some(interrupt) = INTERRUPT.take() {
        interrupt();
    }
    NOW.get()
}

fn log(letter: char) {
    LOG.with_borrow_mut(|log| log.push(letter));
}

struct Logger;

impl Active for Logger {
    type Message = char;

    fn handle(&mut self, letter: char, cx: &mut Context<char>) {
        log(letter);
        if letter == '!' {
            cx.stop_system();
        }
    }
}

fn set_up() -> (Runner, &'static Object<Logger, 4, 0, 1>) {
    let (controller, logger): (_, &Object<_, 4, 0, 1>) =
        (Box::leak(Box::<Controller>::default()), Box::leak(Box::default()));
    logger.start(controller, Logger).unwrap();
    (Runner::new(controller, &PORT).unwrap(), logger)
}

#[test]
fn polling_runs_one_step_gives_the_deadline_and_calls_back() {
    let (mut runner, logger) = set_up();
    assert_eq!([runner.poll(), runner.poll()], [Progress::Busy, Progress::Idle(None)]);

    logger.address().post('a').unwrap();
    assert_eq!((LOG.take(), runner.poll()), ("W".to_owned(), Progress::Busy));
    // It is not idle, so it needs no callback.
    logger.address().post('b').unwrap();
    logger.timers()[0].after(TICK * 5, '!').unwrap();
    let deadline = Instant::ZERO + TICK * 6;
    assert_eq!([runner.poll(), runner.poll()], [Progress::Busy, Progress::Idle(Some(deadline))]);
    assert_eq!(LOG.take(), "ab");

    NOW.set(deadline);
    assert_eq!(
        [(); 3].map(|()| runner.poll()),
        [Progress::Busy, Progress::Stopped, Progress::Stopped]
    );
    assert_eq!(LOG.take(), "!");
}

#[test]
fn the_idle_hook_is_not_called_if_work_has_come_just_before_it() {
    for is_timeout in [false, true] {
        let (mut runner, logger) = set_up();
        let deadline = NOW.get() + TICK;
        logger.timers()[0].at(deadline, '!').unwrap();
        while runner.poll() == Progress::Busy {}
        // The first reading is the controller's search for work. The second comes after it.
        let second = move || {
            if is_timeout { NOW.set(deadline) } else { logger.address().post('!').unwrap() }
        };
        INTERRUPT.set(Some(Box::new(move || INTERRUPT.set(Some(Box::new(second))))));
        runner.run_bare(|_| panic!("it would sleep with work to do"));
        assert!(LOG.take().ends_with('!'));
    }
}

#[test]
fn a_late_periodic_timer_reports_each_period_that_has_passed_in_one_timeout() {
    let (mut runner, logger) = set_up();
    let period = TICK * 10;
    while runner.poll() == Progress::Busy {}
    logger.timers()[0].every(period, period, |n| char::from_digit(n, 10).unwrap()).unwrap();
    let mut deadline = NOW.get() + period + TICK;
    let almost = period - Duration::from_nanos(1);
    for (late, periods) in [(Duration::ZERO, 1), (almost, 1), (period, 2), (period * 3 + almost, 4)]
    {
        while runner.poll() == Progress::Busy {}
        NOW.set(deadline + late);
        LOG.take();
        deadline += period * periods;
        assert_eq!(
            [runner.poll(), runner.poll()],
            [Progress::Busy, Progress::Idle(Some(deadline))]
        );
        assert_eq!(LOG.take(), periods.to_string());
    }
}
