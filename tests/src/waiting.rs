//! The post that waits for room.

use capsa::Duration;
use capsa::active::{PostError, Posting};

use crate::Input::{Note, Run};
use crate::Side::{Left, Right};
use crate::scene::{MOMENT, NEVER};
use crate::{Scenario, Scene};

pub(crate) const ALL: &[Scenario] = scenarios![
    a_waiting_post_gets_each_place_as_it_comes_free,
    a_waiting_post_gives_up_on_time_and_keeps_its_message,
    a_waiting_post_outlasts_the_start_of_its_receiver,
    every_waiting_post_ends_when_the_receiver_stops,
    a_message_is_made_only_once_there_is_room,
];

fn a_waiting_post_gets_each_place_as_it_comes_free(s: Scene) {
    s.step(|s, _| s.rig.pause(MOMENT));
    for letter in "0123456789".chars() {
        s.a.address().post_timeout(s.block(letter), NEVER).unwrap();
    }
    s.expect("0123456789");
    assert_eq!((s.a.stats().fewest_free, s.a.stats().refusals), (0, 0));
}

fn a_waiting_post_gives_up_on_time_and_keeps_its_message(s: Scene) {
    s.fill(&s.a);
    for timeout in [Duration::ZERO, Duration::from_micros(1), MOMENT * 2] {
        let due = *s.rig.clock().end() + timeout;
        let refused = s.a.address().post_timeout(s.block('x'), timeout);
        assert!(matches!(refused, Err(PostError::Full(input)) if input.is('x')));
        assert!(timeout.is_zero() || *s.rig.clock().start() >= due);
    }
    assert_eq!(s.a.stats().refusals, 3);
    s.start();
    s.expect("1234");
}

fn a_waiting_post_outlasts_the_start_of_its_receiver(s: Scene) {
    s.fill(&s.a);
    s.place(&s.b, Left);
    s.b.timers()[0].after(MOMENT, Run(|s, _| s.place(&s.a, Left))).unwrap();
    s.spawn(Left);
    s.a.address().post_timeout(Note('5'), Duration::MAX).unwrap();
    s.expect("12345");
}

fn every_waiting_post_ends_when_the_receiver_stops(s: Scene) {
    // With one place, its one dropped message wakes only one of the two who wait.
    static NARROW: capsa::Object<crate::recorder::Recorder, 1> = capsa::Object::new();
    fn wait(s: Scene) {
        let refused = NARROW.address().post_timeout(s.block('x'), NEVER);
        assert!(matches!(refused, Err(PostError::Stopped(_))));
        s.log('s');
    }
    NARROW.address().post(s.block('x')).unwrap();
    s.place(&s.a, Left);
    s.place(&s.c, Right);
    s.a.address().post(Run(|s, _| wait(s))).unwrap();
    s.c.timers()[0].after(MOMENT * 2, Run(|_, _| NARROW.stop())).unwrap();
    s.spawn(Left);
    s.spawn(Right);
    wait(s);
    s.expect("ss");
}

fn a_message_is_made_only_once_there_is_room(s: Scene) {
    let post = |letter, make: fn(char) -> _| s.a.address().post_from(letter, Posting::new(), make);
    for letter in "1234".chars() {
        assert_eq!(post('?', Err), Err(PostError::Unknown('?')));
        assert_eq!(post(letter, |letter| Ok(Note(letter))), Ok(()));
    }
    assert!(s.a.address().is_full());
    assert_eq!(post('x', |_| unreachable!()), Err(PostError::Full('x')));
    s.start();
    s.expect("1234");

    let stop = |block| {
        s.a.stop();
        Ok(block)
    };
    s.a.address().post_from(s.block('x'), Posting::new(), stop).unwrap();
    assert_eq!((s.a.stats().queued, s.pool.stats().used), (0, 0));
}
