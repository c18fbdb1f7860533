//! Invoke and reply.

use super::*;
use crate::Side::{Left, Right};

pub(super) const ALL: &[Scenario] = scenarios![
    an_invoke_runs_the_receiver_at_once_and_gives_its_reply,
    an_invoke_can_go_to_all_indexes,
    an_invoke_with_no_reply_fails_and_is_never_deferred,
    an_invoke_needs_a_bound_receiver_that_is_in_no_step,
    an_invoke_does_not_cross_controllers,
];

fn an_invoke_runs_the_receiver_at_once_and_gives_its_reply(s: Scene) {
    let office = in_office(s, |office, cx| {
        office.down.send_to(1, Ask::Say('q')).unwrap();
        assert_eq!(office.down.invoke(cx, 1, Ask::Name).unwrap(), Some(Tell::Said('b')));
        assert_eq!(office.down.invoke(cx, 1, Ask::Nod).unwrap(), None);
        log('.');
    });
    s.expect(".bq");
    close(s, office, "odcba");
}

fn an_invoke_can_go_to_all_indexes(s: Scene) {
    let office = in_office(s, |office, cx| {
        let replies = office.down.invoke_all(cx, Ask::Name, |index, reply| {
            let Ok(Some(Tell::Said(name))) = reply else { panic!("no name") };
            log(digit(index));
            log(name);
        });
        assert_eq!(replies, 3);
    });
    s.expect("0a1b2c");
    close(s, office, "odcba");
}

fn an_invoke_with_no_reply_fails_and_is_never_deferred(s: Scene) {
    let office = in_office(s, |office, cx| {
        let mut unanswered = |signal| fails(office.down.invoke(cx, 0, signal), Cause::NoReply);
        assert!(unanswered(Ask::Mute).is_none());
        assert!(matches!(unanswered(Ask::Unknown), Some(Ask::Unknown)));
        assert!(matches!(unanswered(Ask::Later), Some(Ask::Later)));
        // The room to defer is back, and was not taken.
        office.down.send(Ask::Later).unwrap();
        office.down.send(Ask::Say('.')).unwrap();
    });
    s.expect("a.");
    assert_eq!(office.first.stats().unhandled, 0);
    close(s, office, "odcba");
}

fn an_invoke_needs_a_bound_receiver_that_is_in_no_step(s: Scene) {
    let office = in_office(s, |office, cx| {
        assert!(fails(office.spare.invoke(cx, 0, Ask::Name), Cause::Unbound).is_some());
        fails(office.down.invoke(cx, 3, Ask::Name), Cause::BadIndex);
        fails(office.down.acknowledge(cx), Cause::NoRequest);
        // It tries to invoke this capsule in turn.
        assert!(fails(office.down.invoke(cx, 0, Ask::Back), Cause::NoReply).is_none());
        log('.');
    });
    s.expect(".");
    close(s, office, "odcba");
}

fn an_invoke_does_not_cross_controllers(s: Scene) {
    static LENT: Queue<capsa::capsule::Port<capsa::capsule::Conjugate<Talk>>, 1> = Queue::new();
    let office = room::<Office>(s);
    office.first.run_on(s.controller(Right));
    office.start(s.controller(Left), ()).unwrap();
    s.expect_in_any_order("ABCDO");
    let step = OfficeMessage::Run(|office, cx| {
        assert!(fails(office.down.invoke(cx, 0, Ask::Name), Cause::OtherController).is_some());
        LENT.push_back(office.down).unwrap();
        log('.');
    });
    assert!(office.address().post(step).is_ok());
    s.expect(".");
    let borrow = LeafMessage::Run(|_, cx| {
        fails(LENT.peek().unwrap().invoke(cx, 1, Ask::Name), Cause::NotOwner);
        log('.');
    });
    assert!(office.pair[1].address().post(borrow).is_ok());
    s.expect(".");
    office.stop();
    s.expect_in_any_order("odcba");
    s.until(|| office.is_free());
}
