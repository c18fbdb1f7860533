//! Pools, across tasks and interrupts.

use capsa::{Owned, Queue, Shared};

use crate::{Input, Scenario, Scene};

pub(crate) const ALL: &[Scenario] = scenarios![
    an_empty_pool_gives_the_value_back,
    the_last_shared_handle_frees_the_block,
    an_interrupt_allocates_and_frees,
    tasks_and_interrupts_never_get_the_same_block,
];

fn an_empty_pool_gives_the_value_back(s: Scene) {
    let blocks: [_; 8] = core::array::from_fn(|_| s.pool.alloc('b').unwrap());
    assert_eq!(s.pool.alloc('x').unwrap_err().into_inner(), 'x');
    assert!(s.pool.reserve().is_err());
    let [_kept, rest @ ..] = blocks;
    drop(rest);
    let stats = s.pool.stats();
    assert_eq!((stats.capacity, stats.used, stats.free), (8, 1, 7));
    assert_eq!((stats.fewest_free, stats.failures), (0, 2));
}

fn the_last_shared_handle_frees_the_block(s: Scene) {
    s.start();
    let block = Shared::from(s.pool.alloc('s').unwrap());
    s.a.address().post(Input::Shared(block.clone())).unwrap();
    s.c.address().post(Input::Shared(block.clone())).unwrap();
    s.expect("ss");
    assert_eq!((s.pool.stats().used, *block), (1, 's'));
    drop(block);
    s.until(|| s.pool.stats().used == 0);
}

fn an_interrupt_allocates_and_frees(s: Scene) {
    static HANDED: Queue<Owned<char>, 1> = Queue::new();
    HANDED.push_back(s.pool.alloc('t').unwrap()).unwrap();
    s.rig.interrupt(s, |s| {
        let from_task = HANDED.pop_front().unwrap();
        HANDED.push_back(s.pool.alloc('i').unwrap()).unwrap();
        s.log(*from_task);
    });
    s.expect("t");
    assert_eq!(HANDED.pop_front().as_deref(), Some(&'i'));
}

fn tasks_and_interrupts_never_get_the_same_block(s: Scene) {
    static ROUNDS: Queue<(), 50> = Queue::new();
    fn churn(s: Scene, letter: char) {
        let blocks = [(); 3].map(|()| s.pool.alloc(letter).unwrap());
        assert!(blocks.iter().all(|block| **block == letter));
    }
    fn interrupt(s: Scene) {
        churn(s, 'i');
        if ROUNDS.push_back(()).is_ok() { s.rig.interrupt(s, interrupt) } else { s.log('i') }
    }
    s.rig.interrupt(s, interrupt);
    while ROUNDS.stats().refusals == 0 {
        churn(s, 't');
    }
    s.expect("i");
}
