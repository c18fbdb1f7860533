//! In which order a controller dispatches.

use capsa::{End, Posting, Priority};

use crate::Input::{Note, Run};
use crate::Side::Left;
use crate::recorder::Recorder;
use crate::scene::MOMENT;
use crate::{Scenario, Scene};

pub(crate) const ALL: &[Scenario] = scenarios![
    a_step_runs_to_completion,
    arrival_decides_within_a_level_across_objects,
    the_most_urgent_of_eight_levels_goes_first,
    a_message_has_its_receivers_priority,
    a_post_to_the_front_stays_within_its_level,
    early_posts_keep_their_priority_and_end,
    a_blocked_controller_holds_up_no_other,
];

fn a_step_runs_to_completion(s: Scene) {
    s.step(|s, cx| {
        cx.address().post_with(Note('a'), Priority::PANIC).unwrap();
        s.b.address().post_with(Note('b'), Priority::PANIC).unwrap();
        s.rig.pause(MOMENT);
        s.log('.');
    });
    s.expect(".ab");
}

fn arrival_decides_within_a_level_across_objects(s: Scene) {
    s.step(|s, _| {
        for (object, letter) in [(&s.b, '1'), (&s.a, '2'), (&s.a, '3'), (&s.b, '4'), (&s.a, '5')] {
            object.address().post(Note(letter)).unwrap();
        }
    });
    s.expect("12345");
}

fn the_most_urgent_of_eight_levels_goes_first(s: Scene) {
    s.step(|s, _| {
        for level in [4, 1, 7, 6, 2, 8, 3, 5] {
            let object = if level % 2 == 0 { &s.a } else { &s.b };
            let report = Run(|s, cx| s.log((b'0' + cx.priority().level()).into()));
            object.address().post_with(report, Priority::new(level).unwrap()).unwrap();
        }
    });
    s.expect("87654321");
}

fn a_message_has_its_receivers_priority(s: Scene) {
    s.place(&s.a, Left);
    s.b.start(s.controller(Left), Recorder { priority: Priority::HIGH, ..s.recorder() }).unwrap();
    s.b.address().post_with(Note('l'), Priority::LOW).unwrap();
    s.a.address().post(Note('g')).unwrap();
    s.b.address().post(Note('h')).unwrap();
    s.spawn(Left);
    s.expect("hgl");
}

fn post_at_both_ends(s: Scene) {
    s.a.address().post(Note('3')).unwrap();
    s.a.address().post_with(Note('1'), Priority::HIGH).unwrap();
    s.a.address().post_front(Note('2')).unwrap();
    s.a.address().post_with(Note('4'), Posting::from(Priority::LOW).with_end(End::Front)).unwrap();
}

fn a_post_to_the_front_stays_within_its_level(s: Scene) {
    s.step(|s, _| post_at_both_ends(s));
    s.expect("1234");
}

fn early_posts_keep_their_priority_and_end(s: Scene) {
    post_at_both_ends(s);
    s.spawn(Left);
    s.place(&s.a, Left);
    s.expect("1234");
}

fn a_blocked_controller_holds_up_no_other(s: Scene) {
    s.start();
    let waiter = Run(|s, _| {
        s.a.address().post(Run(|_, cx| cx.stop())).unwrap();
        s.until(|| s.a.is_stopped());
        s.log('c');
    });
    s.c.address().post(waiter).unwrap();
    s.expect("c");
}
