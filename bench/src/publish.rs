//! One pooled event to four tasks, each more urgent than the publisher.

use core::convert::identity;
use core::hint::black_box;

use capsa::{Active, Context, Object, Pool, PoolView, Shared, Topic, TopicView};

use crate::meter::{action, measure_each};
use crate::round_trip::{Block, controller};

struct Listener;

impl Active for Listener {
    type Message = Shared<Block>;

    fn handle(&mut self, _: Shared<Block>, _: &mut Context<Shared<Block>>) {
        action();
    }
}

pub(crate) fn four() {
    static POOL: Pool<Block, 16> = Pool::new();
    static TOPIC: Topic<Shared<Block>, 4> = Topic::new();
    static LISTENERS: [Object<Listener, 8>; 4] = [const { Object::new() }; 4];
    for (index, listener) in LISTENERS.iter().enumerate() {
        listener.start(controller(index), Listener).unwrap();
        TOPIC.subscribe(listener.address(), identity).unwrap();
    }
    let (pool, topic): (&'static PoolView<_>, &TopicView<_>) = black_box((&POOL, &TOPIC));
    measure_each(4, || _ = topic.publish(pool.alloc(Block::new(0)).unwrap().into()));
    assert_eq!((POOL.stats().used, POOL.stats().fewest_free), (0, 15));
}
