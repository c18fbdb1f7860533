//! What is tied to a thread cannot leave it.

use std::cell::Cell;

use capsa::pool::Allocator;
use capsa::{Address, Owned, Shared, Timer, Topic};

type Local = *const u8;

fn send<T: Send>() {}

fn handles() {
    send::<Address<Local>>();
    send::<Timer<Local>>();
    send::<Owned<Local>>();
    send::<Shared<Cell<u8>>>();
    send::<Allocator<Local>>();
}

fn closures(timer: Timer<usize>, topic: &Topic<(), 1>, address: Address<usize>, local: Local) {
    _ = timer.every(Default::default(), Default::default(), move |_| local.addr());
    _ = topic.subscribe(address, move |()| local.addr());
}

capsa::protocol! {
    Leak { in Pointer { Is(Local) } out Nothing {} }
}

fn main() {}
