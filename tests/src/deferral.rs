//! Deferring, recalling and purging by hand.

use capsa::{Context, End, Priority};

use crate::Input::{Note, Run};
use crate::{Input, Scenario, Scene};

pub(crate) const ALL: &[Scenario] = scenarios![
    recall_one_to_the_back,
    recall_one_to_the_front,
    recall_all_to_the_back,
    recall_all_to_the_front,
    a_filter_picks_what_is_recalled_or_purged,
    a_deferred_message_keeps_its_priority,
    deferred_messages_have_their_own_capacity,
];

/// Leaves 1 and 2 deferred, and q queued.
fn prepare(s: Scene, cx: &mut Context<Input>) {
    cx.defer(s.block('1')).unwrap();
    cx.defer(s.block('2')).unwrap();
    cx.address().post(Note('q')).unwrap();
}

fn recall_one_to_the_back(s: Scene) {
    s.step(|s, cx| {
        prepare(s, cx);
        assert!(cx.recall_one(End::Back, |_| true));
    });
    s.expect("q1");
}

fn recall_one_to_the_front(s: Scene) {
    s.step(|s, cx| {
        prepare(s, cx);
        assert!(cx.recall_one(End::Front, |_| true));
    });
    s.expect("1q");
}

fn recall_all_to_the_back(s: Scene) {
    s.step(|s, cx| {
        prepare(s, cx);
        assert_eq!(cx.recall_all(End::Back, |_| true), 2);
    });
    s.expect("q12");
}

fn recall_all_to_the_front(s: Scene) {
    s.step(|s, cx| {
        prepare(s, cx);
        assert_eq!(cx.recall_all(End::Front, |_| true), 2);
    });
    s.expect("12q");
}

fn a_filter_picks_what_is_recalled_or_purged(s: Scene) {
    s.step(|s, cx| {
        prepare(s, cx);
        assert!(!cx.recall_one(End::Front, |input| input.is('x')));
        assert!(cx.recall_one(End::Front, |input| input.is('2')));
        assert_eq!(cx.purge(|input| input.is('2')), 0);
        assert_eq!(cx.purge(|input| input.is('1')), 1);
        assert_eq!(s.pool.stats().used, 1);
        assert_eq!(cx.recall_all(End::Front, |_| true), 0);
    });
    s.expect("2q");
}

fn a_deferred_message_keeps_its_priority(s: Scene) {
    s.step(|_, cx| {
        let defer = Run(|s, cx| cx.defer(s.block('d')).unwrap());
        let recall = Run(|_, cx| {
            cx.address().post(Note('q')).unwrap();
            cx.recall_all(End::Back, |_| true);
        });
        cx.address().post_with(defer, Priority::HIGH).unwrap();
        cx.address().post(recall).unwrap();
    });
    s.expect("dq");
}

fn deferred_messages_have_their_own_capacity(s: Scene) {
    fn overfill(s: Scene, cx: &mut Context<Input>) {
        prepare(s, cx);
        assert!(cx.defer(s.block('x')).unwrap_err().into_inner().is('x'));
        for letter in "rst".chars() {
            cx.address().post(Note(letter)).unwrap();
        }
        assert!(cx.address().post(Note('x')).is_err());
        assert_eq!(cx.recall_all(End::Back, |_| true), 2);
    }
    s.step(overfill);
    s.expect("qrst12");
    // Both capacities are whole again.
    s.a.address().post(Run(overfill)).unwrap();
    s.expect("qrst12");
}
