//! Publish-subscribe, and the wall clock that uses it.

use capsa::active::{SubscribeError, WallClock};
use capsa::{Context, Duration, Shared, Topic};

use crate::Input::{Note, Run};
use crate::Side::Left;
use crate::scene::{MOMENT, NEVER};
use crate::{Input, Scenario, Scene};

pub(crate) const ALL: &[Scenario] = scenarios![
    each_subscriber_maps_the_event_and_gets_it_once,
    subscribing_again_keeps_one_place_though_another_is_free,
    a_subscription_can_be_ended,
    all_subscriptions_can_be_ended,
    stopping_ends_subscriptions,
    a_full_topic_refuses_a_subscriber,
    a_pooled_event_is_shared_and_then_freed,
    a_full_subscriber_affects_no_other,
    a_publisher_gets_its_own_event,
    an_interrupt_subscribes_and_publishes,
    setting_the_wall_clock_disturbs_no_timer_and_is_published,
];

static LETTERS: Topic<char, 2> = Topic::new();
static BLOCKS: Topic<Shared<char>, 3> = Topic::new();

fn capital(letter: char) -> Input {
    Note(letter.to_ascii_uppercase())
}

fn publish_block(s: Scene, letter: char) -> (usize, usize) {
    let published = BLOCKS.publish(s.pool.alloc(letter).unwrap().into());
    (published.delivered, published.full)
}

fn each_subscriber_maps_the_event_and_gets_it_once(s: Scene) {
    LETTERS.subscribe(s.a.address(), Note).unwrap();
    LETTERS.subscribe(s.b.address(), Note).unwrap();
    LETTERS.subscribe(s.b.address(), capital).unwrap();
    assert_eq!(LETTERS.publish('e').delivered, 2);
    s.start();
    s.expect("eE");
}

fn subscribing_again_keeps_one_place_though_another_is_free(s: Scene) {
    LETTERS.subscribe(s.a.address(), Note).unwrap();
    LETTERS.subscribe(s.b.address(), Note).unwrap();
    assert!(LETTERS.unsubscribe(s.a.address()));
    LETTERS.subscribe(s.b.address(), capital).unwrap();
    assert_eq!(LETTERS.publish('e').delivered, 1);
    s.start();
    s.expect("E");
}

fn a_subscription_can_be_ended(s: Scene) {
    s.start();
    LETTERS.subscribe(s.a.address(), Note).unwrap();
    LETTERS.subscribe(s.b.address(), capital).unwrap();
    assert!(LETTERS.unsubscribe(s.a.address()) && !LETTERS.unsubscribe(s.a.address()));
    assert_eq!(LETTERS.publish('e').delivered, 1);
    s.expect("E");
}

fn all_subscriptions_can_be_ended(s: Scene) {
    s.start();
    LETTERS.subscribe(s.a.address(), Note).unwrap();
    LETTERS.subscribe(s.b.address(), capital).unwrap();
    BLOCKS.subscribe(s.a.address(), Input::Shared).unwrap();
    s.a.address().unsubscribe_all();
    assert_eq!((LETTERS.publish('e').delivered, publish_block(s, 'x')), (1, (0, 0)));
    s.expect("E");
    BLOCKS.subscribe(s.a.address(), Input::Shared).unwrap();
    assert_eq!(publish_block(s, 'b'), (1, 0));
    s.expect("b");
}

fn stopping_ends_subscriptions(s: Scene) {
    s.start();
    BLOCKS.subscribe(s.a.address(), Input::Shared).unwrap();
    s.a.stop();
    assert_eq!(publish_block(s, 'x'), (0, 0));
    assert_eq!(LETTERS.subscribe(s.a.address(), Note), Err(SubscribeError::Stopped));
    s.until(|| s.a.is_stopped());
    s.place(&s.a, Left);
    assert_eq!((publish_block(s, 'y'), BLOCKS.subscriber_count()), ((0, 0), 0));
}

fn a_full_topic_refuses_a_subscriber(s: Scene) {
    s.start();
    LETTERS.subscribe(s.a.address(), Note).unwrap();
    LETTERS.subscribe(s.b.address(), Note).unwrap();
    assert_eq!(LETTERS.subscribe(s.c.address(), Note), Err(SubscribeError::Full));
    assert!(!LETTERS.unsubscribe(s.c.address()));
    s.a.address().unsubscribe_all();
    LETTERS.subscribe(s.c.address(), Note).unwrap();
    LETTERS.publish('e');
    s.expect("ee");
}

fn a_pooled_event_is_shared_and_then_freed(s: Scene) {
    assert_eq!((publish_block(s, 'x'), s.pool.stats().used), ((0, 0), 0));
    for object in [&s.a, &s.b, &s.c] {
        BLOCKS.subscribe(object.address(), Input::Shared).unwrap();
    }
    assert_eq!((publish_block(s, 'e'), s.pool.stats().used), ((3, 0), 1));
    s.start();
    s.expect("eee");
    s.until(|| s.pool.stats().used == 0);
}

fn a_full_subscriber_affects_no_other(s: Scene) {
    s.step(|s, cx| {
        BLOCKS.subscribe(cx.address(), Input::Shared).unwrap();
        BLOCKS.subscribe(s.b.address(), Input::Shared).unwrap();
        while cx.address().post(Note('m')).is_ok() {}
        assert_eq!(publish_block(s, 'e'), (1, 1));
    });
    s.expect("mmmme");
    assert_eq!(s.a.stats().refusals, 2);
}

fn a_publisher_gets_its_own_event(s: Scene) {
    s.step(|s, cx| {
        LETTERS.subscribe(cx.address(), Note).unwrap();
        LETTERS.publish('e');
        s.log('.');
    });
    s.expect(".e");
}

fn an_interrupt_subscribes_and_publishes(s: Scene) {
    s.start();
    BLOCKS.subscribe(s.a.address(), Input::Shared).unwrap();
    s.rig.interrupt(s, |s| {
        BLOCKS.subscribe(s.c.address(), Input::Shared).unwrap();
        assert_eq!(publish_block(s, 'i'), (2, 0));
    });
    s.expect("ii");
}

fn setting_the_wall_clock_disturbs_no_timer_and_is_published(s: Scene) {
    static CLOCK: WallClock<1> = WallClock::new();
    const NOON: Duration = Duration::from_secs(12 * 3600);
    fn aim(s: Scene, _: &mut Context<Input>) {
        let noon = CLOCK.setting().unwrap().instant_of(NOON);
        s.a.timers()[0].at(noon, Note('n')).unwrap();
    }
    s.step(|s, cx| {
        assert_eq!(CLOCK.setting(), None);
        CLOCK.changes().subscribe(cx.address(), |_| Run(aim)).unwrap();
        s.a.timers()[1].after(NEVER, Note('x')).unwrap();
        assert_eq!(CLOCK.set(cx.now(), Duration::ZERO).delivered, 1);
    });
    s.expect("");
    let set_forward = Run(|_, cx| {
        let now = cx.now();
        CLOCK.set(now, NOON - MOMENT);
        assert_eq!(CLOCK.setting().unwrap().time_at(now + MOMENT), NOON);
    });
    s.a.address().post(set_forward).unwrap();
    s.expect("n");
}
