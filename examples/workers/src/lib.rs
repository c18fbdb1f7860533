//! Clients find a server by name. For each, the server incarnates a worker on a controller that it
//! creates, and a session that borrows the worker. Then it takes everything down again.
//!
//! This is the whole application, and is the same on every board. The files in `bin` start it.

#![no_std]

mod client;
mod server;
mod session;

use capsa::{Controller, capsule, protocol};

pub use client::Client;
pub use server::Server;

/// How many clients there are. The server has room for one fewer at a time.
pub const CLIENTS: usize = 3;

/// Gives a new controller that runs. Only start-up knows the port that it takes.
pub type Spawn = &'static (dyn Fn() -> &'static Controller + Sync);

protocol! {
    /// Squaring, as whoever does it sees it.
    Squares {
        in Question { Square(u32) }
        out Answer { Is(u32) }
    }
}

capsule! {
    /// Stops the system once every client is served.
    pub Town(spawn: Spawn) {
        part clients[CLIENTS]: Client(index as u32 + 1);
        part server: Server(spawn);
    }
}
