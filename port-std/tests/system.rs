//! What only threads have: panics that unwind, and a system that stops as one.

use std::thread::Builder;

use capsa::{Active, Context, Controller, Object, Owned, Pool};
use capsa_std::{SpawnError, System};

#[derive(Clone, Copy, PartialEq)]
enum When {
    Never,
    Start,
    Handle,
    Stop,
    Drop,
}

struct Bomb(When);

impl Bomb {
    fn reach(&self, when: When) {
        assert!(self.0 != when, "bang");
    }
}

impl Active for Bomb {
    type Message = Owned<u8>;

    fn start(&mut self, _: &mut Context<Owned<u8>>) {
        self.reach(When::Start);
    }

    fn handle(&mut self, _: Owned<u8>, cx: &mut Context<Owned<u8>>) {
        self.reach(When::Handle);
        cx.stop();
    }

    fn stop(&mut self, _: &mut Context<Owned<u8>>) {
        self.reach(When::Stop);
    }
}

impl Drop for Bomb {
    fn drop(&mut self) {
        self.reach(When::Drop);
    }
}

fn leak<T: Default>() -> &'static T {
    Box::leak(Box::default())
}

#[test]
fn a_panic_stops_the_system_names_the_object_and_loses_no_block() {
    for when in [When::Start, When::Handle, When::Stop, When::Drop] {
        let [first, second]: &[Controller; 2] = leak();
        let [bomb, bystander]: &[Object<Bomb, 2>; 2] = leak();
        let pool: &Pool<u8, 2> = leak();
        bomb.start(first, Bomb(when)).unwrap();
        bystander.start(second, Bomb(When::Never)).unwrap();
        for _ in 0..2 {
            bomb.address().post(pool.alloc(0).unwrap()).unwrap();
        }

        let system = System::new();
        system.spawn(second, "second").unwrap();
        system.spawn(first, "first").unwrap();
        let panic = system.join().unwrap_err();
        assert_eq!(panic.to_string(), r#"system::Bomb panicked on controller "first": bang"#);
        assert!(bomb.is_stopped() && bystander.is_stopped());
        assert_eq!(pool.stats().free, 2);
    }
}

#[test]
fn one_call_stops_every_controller() {
    let controllers: &[Controller; 3] = leak();
    let system = System::new();
    system.spawn(&controllers[0], "one").unwrap();
    system.spawn(&controllers[1], "two").unwrap();
    assert!(matches!(system.spawn(&controllers[0], "again"), Err(SpawnError::AlreadyRunning)));
    system.stop();
    assert!(matches!(system.spawn(&controllers[2], "late"), Err(SpawnError::SystemStopped)));
    system.join().unwrap();
    assert!(controllers[0].is_stopped() && controllers[1].is_stopped());
}

#[test]
fn a_thread_that_cannot_be_made_leaves_the_controller_free() {
    let (system, controller) = (System::new(), leak());
    let too_large = Builder::new().stack_size(1 << 60);
    assert!(matches!(system.spawn_with(controller, too_large), Err(SpawnError::Thread(_))));
    assert!(matches!(system.spawn(controller, "a\0b"), Err(SpawnError::Thread(_))));
    system.spawn(controller, "fine").unwrap();
    system.stop();
    system.join().unwrap();
}
