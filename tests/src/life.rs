//! Starting and stopping objects and controllers.

use core::ptr;

use capsa::Duration;
use capsa::active::{StartError, TimerError};

use crate::Input::{Note, Run};
use crate::Side::{Left, Right};
use crate::recorder::Recorder;
use crate::scene::{MOMENT, NEVER};
use crate::{Scenario, Scene};

pub(crate) const ALL: &[Scenario] = scenarios![
    the_first_step_runs_on_the_objects_controller,
    starting_twice_is_refused,
    stopping_an_object_drops_all_that_it_holds,
    stopping_an_object_that_never_started_drops_its_messages,
    a_stopped_object_starts_again_elsewhere,
    stopping_a_controller_stops_its_objects_newest_first,
    a_stopped_controller_takes_objects_only_once_it_runs_again,
    an_interrupt_stops_an_object,
    one_call_stops_the_whole_system,
    a_handler_creates_and_destroys_a_controller,
    a_panic_in_a_handler_ends_the_program => "this handler gives up",
];

fn the_first_step_runs_on_the_objects_controller(s: Scene) {
    s.place_named(&s.a, Left, 'a');
    s.spawn(Right);
    s.expect("");
    s.spawn(Left);
    s.expect("A");
}

fn starting_twice_is_refused(s: Scene) {
    s.start();
    let refused = s.a.start(s.controller(Right), Recorder { name: Some('x'), ..s.recorder() });
    assert!(matches!(refused, Err(StartError::AlreadyRunning(Recorder { name: Some('x'), .. }))));
    s.a.address().post(Note('a')).unwrap();
    s.expect("a");
}

fn stopping_an_object_drops_all_that_it_holds(s: Scene) {
    s.step(|s, cx| {
        let [far, due, _] = s.a.timers();
        far.after(NEVER, s.block('f')).unwrap();
        due.after(Duration::ZERO, s.block('t')).unwrap();
        cx.defer(s.block('d')).unwrap();
        s.b.address().post(Note('1')).unwrap();
        cx.address().post(s.block('q')).unwrap();
        s.b.address().post(Note('2')).unwrap();
        cx.stop();
        assert!(matches!(far.after(MOMENT, Note('x')), Err(TimerError::Stopped(Note('x')))));
    });
    s.expect("12");
    assert!(s.a.is_stopped());
    assert_eq!(s.pool.stats().used, 0);
}

fn stopping_an_object_that_never_started_drops_its_messages(s: Scene) {
    s.a.address().post(s.block('q')).unwrap();
    s.a.timers()[0].after(MOMENT, s.block('t')).unwrap();
    s.a.stop();
    assert!(s.a.is_stopped());
    assert_eq!(s.pool.stats().used, 0);
}

fn a_stopped_object_starts_again_elsewhere(s: Scene) {
    s.step(|s, cx| {
        s.a.timers()[0].after(MOMENT, Note('x')).unwrap();
        cx.stop();
    });
    s.until(|| s.a.is_stopped());
    s.place_named(&s.a, Right, 'a');
    let check = Run(|s, cx| {
        assert!(ptr::eq(cx.controller(), s.controller(Right)));
        s.a.timers()[0].after(MOMENT, Note('t')).unwrap();
    });
    s.a.address().post(check).unwrap();
    s.expect("At");
}

fn stopping_a_controller_stops_its_objects_newest_first(s: Scene) {
    s.place_named(&s.a, Left, 'a');
    s.place_named(&s.b, Left, 'b');
    s.a.address().post(Run(|_, cx| cx.controller().stop())).unwrap();
    s.b.address().post(s.block('x')).unwrap();
    s.spawn(Left);
    s.rig.join(Left);
    assert!(s.controller(Left).is_stopped() && s.a.is_stopped() && s.b.is_stopped());
    s.expect("ABba");
}

fn a_stopped_controller_takes_objects_only_once_it_runs_again(s: Scene) {
    s.spawn(Left);
    s.halt(Left);
    let refused = s.a.start(s.controller(Left), s.recorder());
    assert!(matches!(refused, Err(StartError::ControllerStopped(_))));
    s.spawn(Left);
    s.place_named(&s.a, Left, 'a');
    s.expect("A");
}

fn an_interrupt_stops_an_object(s: Scene) {
    s.place_named(&s.a, Left, 'a');
    s.spawn(Left);
    s.expect("A");
    s.rig.interrupt(s, |s| s.a.stop());
    s.expect("a");
}

fn a_panic_in_a_handler_ends_the_program(s: Scene) {
    s.step(|_, _| panic!("this handler gives up"));
    s.rig.join(Left);
}

fn one_call_stops_the_whole_system(s: Scene) {
    s.place_named(&s.c, Right, 'c');
    s.spawn(Right);
    s.expect("C");
    s.c.timers()[0].after(NEVER, s.block('x')).unwrap();
    s.place(&s.a, Left);
    s.a.address().post(Run(|_, cx| cx.stop_system())).unwrap();
    s.spawn(Left);
    s.expect("c");
    s.until(|| s.controller(Left).is_stopped() && s.controller(Right).is_stopped());
}

fn a_handler_creates_and_destroys_a_controller(s: Scene) {
    s.place(&s.a, Left);
    s.spawn(Left);
    for _ in 0..3 {
        let create = Run(|s, _| {
            s.spawn(Right);
            s.place_named(&s.c, Right, 'c');
        });
        s.a.address().post(create).unwrap();
        s.expect("C");
        s.a.address().post(Run(|s, _| s.controller(Right).stop())).unwrap();
        s.rig.join(Right);
        s.expect("c");
    }
}
