//! A message from one object to another, and an answer back.

use capsa::{Active, Address, Context, Controller, Object, Owned, Pool, PoolView};
use capsa_freertos::Task;

use crate::meter::{action, measure};

const TASK_BYTES: usize = 2048;
static TASKS: [Task<TASK_BYTES>; 4] = [const { Task::new() }; 4];

/// A controller on a task of its own. Each is more urgent than the last, and all than the caller.
pub(crate) fn controller(index: usize) -> &'static Controller {
    static CONTROLLERS: [Controller; 4] = [const { Controller::new() }; 4];
    TASKS[index].spawn(&CONTROLLERS[index], "bench", 2 + index as u32).unwrap();
    &CONTROLLERS[index]
}

/// For the two ends of a round trip on one task, or on two.
pub(crate) fn controllers(tasks: usize) -> [&'static Controller; 2] {
    let first = controller(0);
    [first, if tasks == 1 { first } else { controller(1) }]
}

/// The least size that the first task could have had so far.
pub(crate) fn task_bytes() -> usize {
    TASK_BYTES - TASKS[0].stack_headroom().unwrap()
}

/// A message that carries the number of trips still to make.
pub(crate) trait Ball: Send + 'static {
    /// What it takes to make one.
    type Source: Copy + Send;

    fn new(source: Self::Source, left: u32) -> Self;
    fn left(self) -> u32;
}

impl Ball for u32 {
    type Source = ();

    fn new((): (), left: u32) -> Self {
        left
    }

    fn left(self) -> u32 {
        self
    }
}

/// A block of 32 bytes, of which a word is written.
pub(crate) struct Block {
    pub(crate) word: u32,
    _rest: core::mem::MaybeUninit<[u32; 7]>,
}

impl Block {
    pub(crate) fn new(word: u32) -> Self {
        Self { word, _rest: core::mem::MaybeUninit::uninit() }
    }
}

impl Ball for Owned<Block> {
    type Source = &'static PoolView<Block>;

    fn new(pool: Self::Source, left: u32) -> Self {
        pool.alloc(Block::new(left)).unwrap()
    }

    fn left(self) -> u32 {
        self.word
    }
}

struct Caller<B: Ball>(Echo<B>);

impl<B: Ball> Active for Caller<B> {
    type Message = B;

    fn handle(&mut self, ball: B, _: &mut Context<B>) {
        if let Some(left) = ball.left().checked_sub(1) {
            self.0.hit(left);
        }
    }
}

pub(crate) struct Echo<B: Ball> {
    pub(crate) to: Address<B>,
    pub(crate) source: B::Source,
}

impl<B: Ball> Echo<B> {
    #[inline(always)]
    fn hit(&self, left: u32) {
        action();
        self.to.post(B::new(self.source, left)).unwrap();
    }
}

impl<B: Ball> Active for Echo<B> {
    type Message = B;

    fn handle(&mut self, ball: B, _: &mut Context<B>) {
        self.hit(ball.left());
    }
}

struct Pair<B: Ball>(Object<Caller<B>, 8>, Object<Echo<B>, 8>);

impl<B: Ball> Pair<B> {
    const fn new() -> Self {
        Self(Object::new(), Object::new())
    }

    fn measure(&'static self, controllers: [&'static Controller; 2], source: B::Source) {
        let Self(caller, echo) = self;
        caller.start(controllers[0], Caller(Echo { to: echo.address(), source })).unwrap();
        echo.start(controllers[1], Echo { to: caller.address(), source }).unwrap();
        // The controllers are more urgent than this task, so the post returns when all trips are made.
        measure(2, |trips| caller.address().post(B::new(source, trips)).unwrap());
    }
}

static PLAIN: Pair<u32> = Pair::new();

pub(crate) fn shared() {
    PLAIN.measure(controllers(1), ());
}

pub(crate) fn tasks() {
    PLAIN.measure(controllers(2), ());
}

pub(crate) fn pooled() {
    static POOL: Pool<Block, 16> = Pool::new();
    static POOLED: Pair<Owned<Block>> = Pair::new();
    POOLED.measure(controllers(2), &POOL);
    assert_eq!(POOL.stats().used, 0);
}
