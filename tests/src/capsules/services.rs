//! Unwired ports.

use super::*;
use crate::Side::Left;

pub(super) const ALL: &[Scenario] = scenarios![
    clients_wait_in_order_for_a_provider_and_for_room,
    clients_wait_for_the_next_provider,
    a_name_has_one_provider_and_one_protocol,
    a_provider_can_be_resized,
    ports_register_at_start_up,
];

capsule! {
    /// Logs its name in upper case as it is bound as a client, and in lower case as it is unbound.
    Member(name: char) {
        unwired port serve[2]: Talk;
        unwired port ask: ~Talk, notify;
        mailbox 1;
        message Run(fn(&mut Member, &mut Context<MemberMessage>));
        name: char = name;

        chart {
            initial => Present;
            state Present {
                on Run(step) => { step(self, cx); log('.') }
                on ask.bound => { log(self.name.to_ascii_uppercase()) }
                on ask.unbound => { log(self.name) }
                on serve.Name => { self.serve.reply(cx, Tell::Said(self.name)).unwrap() }
            }
        }
    }
}

capsule! {
    Town {
        part members[4]: Member(['a', 'b', 'c', 'p'][index]);
    }
}

type Step = fn(&mut Member, &mut Context<MemberMessage>);
const REQUEST: Step = |member, cx| member.ask.request(cx, "names").unwrap();
const PROVIDE: Step = |member, cx| member.serve.provide(cx, "names").unwrap();
const PROVIDER: usize = 3;

/// Has members run steps in turn. After each, the log must say that.
#[track_caller]
fn play(s: Scene, script: &[(usize, Step, &str)]) {
    let town = room::<Town>(s);
    town.start(s.controller(Left), ()).unwrap();
    for &(member, step, log) in script {
        assert!(town.members[member].address().post(MemberMessage::Run(step)).is_ok());
        s.expect(log);
    }
    close(s, town, "");
}

fn clients_wait_in_order_for_a_provider_and_for_room(s: Scene) {
    let ask: Step = |member, cx| {
        assert_eq!(member.ask.invoke(cx, 0, Ask::Name).unwrap(), Some(Tell::Said('p')))
    };
    let leave: Step = |member, cx| assert!(member.ask.withdraw(cx) && !member.ask.withdraw(cx));
    play(
        s,
        &[
            (2, REQUEST, "."),
            (0, REQUEST, "."),
            (1, REQUEST, "."),
            (PROVIDER, PROVIDE, ".CA"),
            (2, leave, ".cB"),
            (1, ask, "."),
        ],
    );
}

fn clients_wait_for_the_next_provider(s: Scene) {
    let ask: Step = |member, cx| {
        assert_eq!(member.ask.invoke(cx, 0, Ask::Name).unwrap(), Some(Tell::Said('b')))
    };
    play(
        s,
        &[
            (PROVIDER, PROVIDE, "."),
            (0, REQUEST, ".A"),
            (PROVIDER, |_, cx| cx.stop(), ".a"),
            (1, PROVIDE, ".A"),
            (0, ask, "."),
        ],
    );
}

fn a_name_has_one_provider_and_one_protocol(s: Scene) {
    let misfit: Step = |member, cx| {
        fails(member.serve.provide(cx, "names"), Cause::SecondProvider);
        fails(member.serve.request(cx, "names"), Cause::WrongProtocol);
        member.serve.provide(cx, "other").unwrap();
        fails(member.serve.provide(cx, "third"), Cause::AlreadyRegistered);
        assert_eq!(member.serve.service(), Some("other"));
    };
    play(s, &[(PROVIDER, PROVIDE, "."), (0, misfit, "."), (1, REQUEST, ".B")]);
}

fn a_provider_can_be_resized(s: Scene) {
    let shrink: Step = |member, cx| {
        fails(member.serve.resize(cx, 3), Cause::BadIndex);
        member.serve.resize(cx, 1).unwrap();
        assert_eq!((member.serve.size(), member.serve.capacity()), (1, 2));
    };
    let grow: Step = |member, cx| member.serve.resize(cx, 2).unwrap();
    play(
        s,
        &[
            (PROVIDER, PROVIDE, "."),
            (0, REQUEST, ".A"),
            (1, REQUEST, ".B"),
            (PROVIDER, shrink, ".b"),
            (PROVIDER, grow, ".B"),
        ],
    );
}

capsule! {
    Stall {
        unwired port serve: Talk, provides "names";
        mailbox 1;
        chart {
            initial => Open;
            state Open { on serve.Say(letter) => { log(letter) } }
        }
    }
}

capsule! {
    Market {
        unwired port ask: ~Talk, requests "names";
        part stall: Stall;
        optional part rival: Stall;
        mailbox 1;
        chart {
            initial => Open {
                self.ask.send(Ask::Say('s')).unwrap();
                fails(self.rival.incarnate::<Stall>(cx, ()), Cause::SecondProvider);
                assert!(self.rival.is_free(0));
            }
            state Open;
        }
    }
}

fn ports_register_at_start_up(s: Scene) {
    let market = room::<Market>(s);
    for _ in 0..2 {
        market.start(s.controller(Left), ()).unwrap();
        s.expect("s");
        close(s, market, "");
    }
}
