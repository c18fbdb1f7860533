//! Nothing that takes values in can be seen as taking a supertype.

use capsa::active::Outlet;
use capsa::{Address, Owned, Pool, Queue, Timer, Topic};

type Any = for<'a> fn(&'a u8);
type Static = fn(&'static u8);

fn outlet(it: &Outlet<Any>) -> &Outlet<Static> { it }
fn address(it: Address<Any>) -> Address<Static> { it }
fn timer(it: Timer<Any>) -> Timer<Static> { it }
fn topic(it: &Topic<Static, 1>) -> &Topic<Any, 1> { it }
fn pool(it: &Pool<Any, 1>) -> &Pool<Static, 1> { it }
fn owned(it: Owned<Any>) -> Owned<Static> { it }
fn queue(it: &Queue<Any, 1>) -> &Queue<Static, 1> { it }

fn main() {}
