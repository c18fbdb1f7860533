//! Importing and deporting.

use capsa::capsule::Handle;

use super::*;
use crate::Side::{Left, Right};

pub(super) const ALL: &[Scenario] = scenarios![
    an_imported_capsule_keeps_its_state_its_owner_and_its_controller,
    an_import_that_does_not_fit_is_refused,
    a_destroyed_guest_leaves_its_place,
    a_place_is_free_as_soon_as_its_guest_is_destroyed_elsewhere,
    a_destroyed_host_lets_its_guests_go,
];

capsule! {
    Host {
        port down[2]: ~Talk, notify;
        port up: Talk;
        plugin part seats[2]: Leaf | Host | Inn;
        connect down to seats.up;
        mailbox 2;
        message Run(fn(&mut Host, &mut Context<HostMessage>));

        chart {
            initial => Open;
            state Open {
                on Run(step) => { step(self, cx) }
                on down.bound => { log('+') }
                on down.unbound => { log('-') }
            }
        }
    }
}

capsule! {
    Inn {
        port up: Talk;
        part hosts[2]: Host;
        part free: Leaf('f');
        optional part lodger: Leaf;
        mailbox 1;
        message Run(fn(&mut Inn, &mut Context<InnMessage>));

        chart {
            initial => Open { self.lodger.incarnate::<Leaf>(cx, 'l').unwrap(); }
            state Open { on Run(step) => { step(self, cx) } }
        }
    }
}

static INN: Queue<&Root<Inn>, 1> = Queue::new();

fn inn() -> &'static Root<Inn> {
    INN.peek().unwrap()
}

fn free() -> Handle {
    inn().free.handle().unwrap()
}

fn open(s: Scene) {
    INN.push_back(room(s)).unwrap();
    inn().lodger.run_on(s.controller(Right));
    inn().start(s.controller(Left), ()).unwrap();
    s.expect("FL");
}

fn in_host(index: usize, step: fn(&mut Host, &mut Context<HostMessage>)) {
    assert!(inn().hosts[index].address().post(HostMessage::Run(step)).is_ok());
}

fn shut(s: Scene, log: &str) {
    inn().stop();
    s.expect_in_any_order(log);
    s.until(|| inn().is_free());
}

fn an_imported_capsule_keeps_its_state_its_owner_and_its_controller(s: Scene) {
    open(s);
    in_host(0, |host, cx| {
        let lodger = inn().lodger.handle().unwrap();
        host.seats.import_at(cx, 1, lodger).unwrap();
        assert_eq!(host.seats.import(cx, free()), Ok(0));
        assert!(lodger.owner() == inn().handle() && host.seats.index_of(lodger) == Some(1));
        fails(host.down.invoke(cx, 1, Ask::Name), Cause::OtherController);
        assert_eq!(host.down.invoke(cx, 0, Ask::Name).unwrap(), Some(Tell::Said('f')));
    });
    s.expect("++");
    in_host(0, |host, cx| {
        host.down.send_to(1, Ask::Say('.')).unwrap();
        host.seats.deport(cx, free()).unwrap();
        fails(host.seats.deport(cx, free()), Cause::NotInPart);
        assert_eq!((host.seats.deport_all(cx), host.down.bound().count()), (1, 0));
    });
    s.expect_in_any_order("l.--");
    in_host(1, |host, cx| _ = host.seats.import(cx, free()).unwrap());
    s.expect("+");
    in_host(1, |host, cx| _ = host.seats.deport_all(cx));
    s.expect("-");
    shut(s, "lf");
}

fn an_import_that_does_not_fit_is_refused(s: Scene) {
    open(s);
    in_host(0, |host, cx| _ = host.seats.import(cx, free()).unwrap());
    s.expect("+");
    in_host(1, |host, cx| {
        fails(host.seats.import(cx, free()), Cause::AlreadyBound);
        fails(host.seats.import(cx, inn().handle().unwrap()), Cause::OwnOwner);
        fails(host.seats.import(cx, host.this.handle().unwrap()), Cause::OwnOwner);
        let other = inn().hosts[0].handle().unwrap();
        fails(host.seats.import_at(cx, 2, other), Cause::BadIndex);
        assert_eq!((host.seats.iter().count(), host.down.bound().count()), (0, 0));

        host.seats.import(cx, other).unwrap();
        let lodger = inn().lodger.handle().unwrap();
        fails(host.seats.import_at(cx, 0, lodger), Cause::Occupied);
        host.seats.deport(cx, other).unwrap();
    });
    s.expect("+-");
    in_host(0, |host, cx| _ = host.seats.deport_all(cx));
    s.expect("-");
    shut(s, "lf");
}

fn a_destroyed_guest_leaves_its_place(s: Scene) {
    static OLD: Queue<Handle, 1> = Queue::new();
    open(s);
    OLD.push_back(inn().lodger.handle().unwrap()).unwrap();
    in_host(0, |host, cx| _ = host.seats.import(cx, OLD.peek().unwrap()).unwrap());
    s.expect("+");
    assert!(
        inn().address().post(InnMessage::Run(|inn, cx| _ = inn.lodger.destroy_all(cx))).is_ok()
    );
    s.expect("l-");
    in_host(0, |host, cx| {
        fails(host.seats.import(cx, OLD.peek().unwrap()), Cause::StaleHandle);
        assert_eq!(host.seats.import(cx, free()), Ok(0));
        host.seats.deport_all(cx);
    });
    s.expect("+-");
    shut(s, "f");
}

fn a_place_is_free_as_soon_as_its_guest_is_destroyed_elsewhere(s: Scene) {
    static MAY_END: Queue<(), 1> = Queue::new();
    open(s);
    in_host(0, |host, cx| _ = host.seats.import(cx, inn().lodger.handle().unwrap()).unwrap());
    s.expect("+");
    // Its controller is busy, so the lodger is dead and still wired.
    let hold_up = LeafMessage::Run(|_, _| {
        let destroy = InnMessage::Run(|inn, cx| {
            inn.lodger.destroy_all(cx);
            in_host(0, |host, cx| {
                assert_eq!(host.seats.import(cx, free()), Ok(0));
                assert_eq!((host.down.peer(0), host.seats.deport_all(cx)), (Some(free()), 1));
                MAY_END.push_back(()).unwrap();
            });
        });
        assert!(inn().address().post(destroy).is_ok());
        scene().until(|| !MAY_END.is_empty());
    });
    assert!(inn().lodger.address().post(hold_up).is_ok());
    s.expect_in_any_order("l-+-");
    shut(s, "f");
}

fn a_destroyed_host_lets_its_guests_go(s: Scene) {
    open(s);
    in_host(0, |host, cx| {
        host.seats.import(cx, free()).unwrap();
        cx.stop();
    });
    s.until(|| inn().hosts[0].is_free());
    in_host(1, |host, cx| {
        host.seats.import(cx, free()).unwrap();
        assert_eq!(host.down.invoke(cx, 0, Ask::Name).unwrap(), Some(Tell::Said('f')));
        host.seats.deport_all(cx);
    });
    s.expect("+-");
    shut(s, "lf");
}
