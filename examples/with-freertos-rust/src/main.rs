//! An active object among the tasks, queues and interrupts of `freertos-rust`.
//!
//! A task posts to it. An interrupt sends to it through a queue. It answers on another.

#![no_std]
#![no_main]

extern crate alloc;

use alloc::boxed::Box;
use alloc::format;
use alloc::string::String;

use capsa::{Active, Address, Context, Controller, Duration, Object};
use capsa_freertos::{Forwarder, Options, QueueOutlet, Task};
use freertos_rust::{FreeRtosAllocator, FreeRtosUtils, InterruptContext, Queue, TaskPriority};

#[global_allocator]
static HEAP: FreeRtosAllocator = FreeRtosAllocator;

struct Adder {
    sum: u32,
    answers: Address<String>,
}

impl Active for Adder {
    type Message = (&'static str, u32);

    fn handle(&mut self, (sender, number): Self::Message, _: &mut Context<Self::Message>) {
        self.sum += number;
        let answer = format!("{number} from {sender} makes {}", self.sum);
        self.answers.post(answer).expect("the task reads each answer");
    }
}

static MAIN: Controller = Controller::new();
static TASK: Task<0> = Task::new();
static ADDER: Object<Adder, 2> = Object::new();
static FORWARDER: Forwarder<u32, (&str, u32), 0> = Forwarder::new();
static ANSWERS: QueueOutlet<String> = QueueOutlet::new();
/// Hands the interrupt its queue.
static NUMBERS: capsa::Queue<&Queue<u32>, 1> = capsa::Queue::new();

board::main!(start);

fn start() -> Result<(), Box<dyn core::error::Error>> {
    let numbers: &Queue<u32> = Box::leak(Queue::new(2).or(Err("no heap"))?.into());
    let answers: &Queue<String> = Box::leak(Queue::new(2).or(Err("no heap"))?.into());
    NUMBERS.push_back(numbers)?;
    ANSWERS.attach(answers.into());
    ADDER.start(&MAIN, Adder { sum: 0, answers: ANSWERS.address() })?;
    TASK.spawn_with(&MAIN, Options::new("adder", 2).heap_stack(2048))?;
    let options = Options::new("forwarder", 3).heap_stack(1024);
    FORWARDER.spawn(numbers.into(), ADDER.address(), |n| Some(("an interrupt", n)), options)?;

    let talk = move |_| {
        let print = || {
            board::println!(
                "{}",
                answers.receive(freertos_rust::Duration::ms(1000)).expect("an answer comes")
            )
        };
        ADDER.address().post(("a task", 1)).expect("it has room");
        print();
        board::alarm(Duration::from_millis(5), on_interrupt);
        print();
        print();
        board::exit(0)
    };
    freertos_rust::Task::new()
        .priority(TaskPriority(1))
        .stack_size(512)
        .start(talk)
        .or(Err("no heap"))?;
    FreeRtosUtils::start_scheduler()
}

extern "C" fn on_interrupt() {
    let mut context = InterruptContext::new();
    // Capsa needs no context, and does its own yielding.
    ADDER.address().post(("an interrupt", 10)).expect("it has room");
    NUMBERS.peek().expect("it is set").send_from_isr(&mut context, 100).expect("it has room");
}
