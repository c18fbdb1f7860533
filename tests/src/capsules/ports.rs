//! Sending, connectors, relays and gates.

use capsa::active::Published;
use capsa::capsule::{Cause, Conjugate, Gate, Operation};
use capsa::{End, Priority};

use super::*;
use crate::Side::{Left, Right};

pub(super) const ALL: &[Scenario] = scenarios![
    parts_start_before_their_owner_and_end_after_it,
    connectors_take_consecutive_indexes_and_a_broadcast_ascends,
    an_answer_comes_on_the_index_of_its_question,
    a_failed_send_gives_the_signal_back,
    a_send_can_have_its_own_priority,
    deferred_signals_are_recalled_by_port_and_index,
    a_gate_sends_through_relays_from_an_interrupt,
    a_gate_is_full_only_while_its_receiver_is,
    start_up_decides_where_a_part_runs,
];

const CLOSING: &str = "odcba";

fn counts(sent: Published) -> (usize, usize) {
    (sent.delivered, sent.full)
}

fn parts_start_before_their_owner_and_end_after_it(s: Scene) {
    let office = in_office(s, |office, cx| {
        assert!(office.this.message(cx).is_none());
        assert_eq!((office.pair.capacity(), office.pair.owner()), (2, office.this.handle()));
        let last = office.pair.get(1).unwrap();
        assert_eq!((office.pair.index_of(last), office.first.index_of(last)), (Some(1), None));
        assert!(last.is::<Leaf>() && last.owner() == office.this.handle());
        log('.');
    });
    s.expect(".");
    assert_eq!(fails(office.start(s.controller(Left), ()), Cause::AlreadyRunning), Some(()));
    close(s, office, CLOSING);
    office.start(s.controller(Right), ()).unwrap();
    s.expect("ABCDO");
    close(s, office, CLOSING);
}

fn connectors_take_consecutive_indexes_and_a_broadcast_ascends(s: Scene) {
    let office = in_office(s, |office, _| {
        office.down.send_to(2, Ask::Say('1')).unwrap();
        assert_eq!(counts(office.down.broadcast(Ask::Say('2'))), (3, 0));
        assert_eq!(counts(office.spare.broadcast(Ask::Name)), (0, 0));
        assert_eq!(
            (office.down.peer(0), office.down.peer(1)),
            (office.first.get(0), office.pair.get(0))
        );
        assert!(office.down.is_bound(2) && !office.down.is_bound(3) && !office.spare.is_bound(0));
    });
    s.expect("c1a2b2c2");
    close(s, office, CLOSING);
}

fn an_answer_comes_on_the_index_of_its_question(s: Scene) {
    let office = in_office(s, |office, cx| {
        fails(office.down.reply(cx, Ask::Name), Cause::NoRequest);
        office.down.send_to(2, Ask::Name).unwrap();
        office.down.send(Ask::Name).unwrap();
    });
    s.expect("c2a0");
    close(s, office, CLOSING);
}

fn a_failed_send_gives_the_signal_back(s: Scene) {
    let office = in_office(s, |office, _| {
        let block = |letter| Ask::Block(scene().pool.alloc(letter).unwrap());
        let error = office.spare.send(block('x')).unwrap_err();
        assert_eq!((error.operation(), error.cause()), (Operation::Send, Cause::Unbound));
        assert!(matches!(error.into_payload(), Some(Ask::Block(block)) if *block == 'x'));
        assert!(fails(office.down.send_to(3, block('x')), Cause::BadIndex).is_some());
        office.down.send(block('1')).unwrap();
        office.down.send(block('2')).unwrap();
        assert!(fails(office.down.send(block('x')), Cause::MailboxFull).is_some());
        assert_eq!(counts(office.down.broadcast(Ask::Say('3'))), (2, 1));
    });
    s.expect("12b3c3");
    close(s, office, CLOSING);
}

fn a_send_can_have_its_own_priority(s: Scene) {
    let office = in_office(s, |office, _| {
        office.down.send(Ask::Say('2')).unwrap();
        office.down.send_with(1, Ask::Say('1'), Priority::HIGH).unwrap();
    });
    s.expect("b1a2");
    close(s, office, CLOSING);
}

fn deferred_signals_are_recalled_by_port_and_index(s: Scene) {
    let office = in_office(s, |office, _| {
        office.is_deferring = true;
        office.down.broadcast(Ask::Name);
    });
    s.until(|| office.stats().dispatches == 4);
    let recall = OfficeMessage::Run(|office, cx| {
        office.is_deferring = false;
        assert_eq!(cx.recall_all(End::Back, office.spare.filter(None)), 0);
        assert_eq!(cx.recall_all(End::Back, office.down.filter(Some(2))), 1);
        assert_eq!(cx.purge(office.down.filter(Some(0))), 1);
        assert_eq!(cx.recall_all(End::Back, office.down.filter(None)), 1);
    });
    assert!(office.address().post(recall).is_ok());
    s.expect("c2b1");
    close(s, office, CLOSING);
}

fn a_gate_sends_through_relays_from_an_interrupt(s: Scene) {
    static GATE: Gate<Conjugate<Talk>> = Gate::new();
    let office = room::<Office>(s);
    fails(GATE.connect_at(office, OfficePorts::front, 1, None), Cause::BadIndex);
    GATE.connect(office, OfficePorts::front, None).unwrap();
    fails(GATE.connect(office, OfficePorts::front, None), Cause::AlreadyBound);
    fails(GATE.send(Ask::Name), Cause::Unbound);
    office.start(s.controller(Left), ()).unwrap();
    s.expect("ABCDO");

    assert_eq!(GATE.port().peer(0), office.wrapper.inner.handle());
    s.rig.interrupt(s, |_| {
        GATE.send(Ask::Say('1')).unwrap();
        GATE.address().post(Ask::Say('2')).unwrap();
    });
    s.expect("d1d2");
    // No relay has had a step for it.
    assert_eq!((office.stats().posts, office.wrapper.stats().posts), (0, 0));
    close(s, office, CLOSING);
    assert!(GATE.address().post(Ask::Name).is_err());
}

fn a_gate_is_full_only_while_its_receiver_is(s: Scene) {
    static GATE: Gate<Conjugate<Talk>> = Gate::new();
    let office = room::<Office>(s);
    GATE.connect(office, OfficePorts::front, None).unwrap();
    assert!(!GATE.address().is_full());
    office.start(s.controller(Left), ()).unwrap();
    s.expect("ABCDO");

    let fill = OfficeMessage::Run(|_, _| {
        for digit in ['1', '2'] {
            assert!(!GATE.address().is_full());
            GATE.send(Ask::Say(digit)).unwrap();
        }
        assert!(GATE.address().is_full());
    });
    assert!(office.address().post(fill).is_ok());
    s.expect("d1d2");
    assert!(!GATE.address().is_full());
    close(s, office, CLOSING);
    assert!(!GATE.address().is_full());
}

fn start_up_decides_where_a_part_runs(s: Scene) {
    let office = room::<Office>(s);
    office.wrapper.run_on(s.controller(Right));
    office.start(s.controller(Left), ()).unwrap();
    s.expect_in_any_order("ABCDO");
    let check = LeafMessage::Run(|_, cx| {
        log(if core::ptr::eq(cx.controller(), scene().controller(Right)) { 'R' } else { 'L' })
    });
    assert!(office.wrapper.inner.address().post(check).is_ok());
    s.expect("R");
    office.stop();
    s.expect_in_any_order(CLOSING);
    s.until(|| office.is_free());
}
