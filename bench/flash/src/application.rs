//! Pools, two tasks, a timer and a topic.

use capsa::{Active, Context, Controller, Duration, Object, Pool, PoolView, Shared};
use capsa::{Timer, Topic, TopicView};
use capsa_freertos::Task;

type Reading = Shared<u32>;

struct Sensor {
    timer: Timer<u32>,
    pool: &'static PoolView<u32>,
    topic: &'static TopicView<Reading>,
}

impl Active for Sensor {
    type Message = u32;

    fn handle(&mut self, count: u32, _: &mut Context<u32>) {
        if let Ok(block) = self.pool.alloc(count) {
            self.topic.publish(block.into());
        }
        _ = self.timer.after(Duration::from_millis(5), count + 1);
    }
}

struct Display;

impl Active for Display {
    type Message = Reading;

    fn handle(&mut self, reading: Reading, _: &mut Context<Reading>) {
        // More than the pool holds.
        if *reading == 20 {
            board::exit(0);
        }
    }
}

static POOL: Pool<u32, 16> = Pool::new();
static TOPIC: Topic<Reading, 4> = Topic::new();
static SENSOR: Object<Sensor, 8, 0, 1> = Object::new();
static DISPLAY: Object<Display, 8> = Object::new();
static CONTROLLERS: [Controller; 2] = [const { Controller::new() }; 2];
static TASKS: [Task<1024>; 2] = [const { Task::new() }; 2];

pub(crate) fn run() {
    let [timer] = SENSOR.timers();
    let is_ready =
        SENSOR.start(&CONTROLLERS[0], Sensor { timer, pool: &POOL, topic: &TOPIC }).is_ok()
            && DISPLAY.start(&CONTROLLERS[1], Display).is_ok()
            && TOPIC.subscribe(DISPLAY.address(), |reading| reading).is_ok()
            && SENSOR.address().post(0).is_ok()
            && TASKS[0].spawn(&CONTROLLERS[0], "sensor", 2).is_ok()
            && TASKS[1].spawn(&CONTROLLERS[1], "display", 3).is_ok();
    if is_ready {
        board::start_scheduler();
    }
}
