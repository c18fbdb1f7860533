//! The poker example under the monitor. The files in `bin` give it a thread and a link.

#![no_std]

use capsa::Controller;
use capsa::capsule::{Instance, Root};
use capsa::monitor::Monitor;
use capsa::trace::{Host, Trace};
use poker::{Player, PlayerPorts, Table};

/// Runs the game.
pub static MAIN: Controller = Controller::new();
static TRACE: Trace<256> = Trace::new();
static TABLE: Root<Table> = Root::new();
static PLAYER: Root<Player> = Root::new();

/// Starts an endless game; or for `once` one round; or for `alone` the player with no dealer.
pub fn start(mode: &str, host: &'static dyn Host) -> Monitor {
    let mut monitor = Monitor::new(TRACE.start(host).expect("there is one trace"));
    let player: &Instance<Player> = if mode == "alone" {
        PLAYER.start(&MAIN, u32::MAX).expect("it starts once");
        &PLAYER
    } else {
        TABLE.start(&MAIN, (1, if mode == "once" { 1 } else { u32::MAX })).expect("it starts once");
        &TABLE.player
    };
    monitor.allow_sends(player, PlayerPorts::dealer).expect("it has room");
    monitor.allow_fields(player).expect("it has room");
    monitor
}
