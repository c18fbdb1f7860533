//! Posts, and why they are refused.

use capsa::Context;
use capsa::active::PostError;

use crate::Input::{Note, With};
use crate::Side::Left;
use crate::{Input, Scenario, Scene};

pub(crate) const ALL: &[Scenario] = scenarios![
    a_full_receiver_gives_the_message_back,
    a_flooded_object_takes_no_room_from_another,
    a_stopped_receiver_gives_the_message_back,
    posts_before_the_start_are_kept,
    an_interrupt_posts,
    an_unhandled_message_is_counted_and_dropped,
    no_wake_up_is_lost_between_controllers,
];

fn a_full_receiver_gives_the_message_back(s: Scene) {
    s.step(|s, _| {
        s.fill(&s.a);
        let refused = s.a.address().post(s.block('x'));
        assert!(matches!(refused, Err(PostError::Full(input)) if input.is('x')));
    });
    s.expect("1234");
    let stats = s.a.stats();
    assert_eq!((stats.capacity, stats.fewest_free, stats.refusals), (4, 0, 1));
    s.a.address().post(Note('5')).unwrap();
    s.expect("5");
}

fn a_flooded_object_takes_no_room_from_another(s: Scene) {
    s.step(|s, _| {
        s.fill(&s.a);
        for letter in "abcd".chars() {
            s.b.address().post(Note(letter)).unwrap();
        }
    });
    s.expect("1234abcd");
}

fn a_stopped_receiver_gives_the_message_back(s: Scene) {
    s.start();
    s.a.stop();
    let refused = s.a.address().post(s.block('x'));
    assert!(matches!(refused, Err(PostError::Stopped(input)) if input.is('x')));
    s.until(|| s.a.is_stopped());
    assert!(matches!(s.a.address().post(Note('y')), Err(PostError::Stopped(Note('y')))));
    assert_eq!(s.a.stats().refusals, 2);
}

fn posts_before_the_start_are_kept(s: Scene) {
    s.spawn(Left);
    s.fill(&s.a);
    assert!(matches!(s.a.address().post(Note('x')), Err(PostError::Full(_))));
    s.expect("");
    s.place_named(&s.a, Left, 'a');
    s.expect("A1234");
}

fn an_interrupt_posts(s: Scene) {
    s.start();
    s.expect("");
    s.rig.interrupt(s, |s| s.a.address().post(s.block('i')).unwrap());
    s.expect("i");
}

fn an_unhandled_message_is_counted_and_dropped(s: Scene) {
    s.step(|s, cx| {
        cx.unhandled(s.block('x'));
        s.log('u');
    });
    s.expect("u");
    assert_eq!((s.a.stats().unhandled, s.pool.stats().used), (1, 0));
}

fn no_wake_up_is_lost_between_controllers(s: Scene) {
    fn volley(s: Scene, cx: &mut Context<Input>, left: u32) {
        let other = if cx.address() == s.a.address() { &s.c } else { &s.a };
        if left == 0 { s.log('!') } else { other.address().post(With(volley, left - 1)).unwrap() }
    }
    s.start();
    s.a.address().post(With(volley, 3000)).unwrap();
    s.c.address().post(With(volley, 3000)).unwrap();
    s.expect("!!");
}
