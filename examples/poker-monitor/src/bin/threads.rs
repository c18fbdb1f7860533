//! On a thread, with standard input and output as the link.

use std::error::Error;
use std::io::{self, Read, Write};
use std::sync::mpsc;
use std::time::Duration;
use std::{env, thread};

use capsa_std::{System, TraceHost};
use poker_monitor::MAIN;

fn main() -> Result<(), Box<dyn Error>> {
    let mut monitor = poker_monitor::start(&env::args().nth(1).unwrap_or_default(), &TraceHost);
    let system = System::new();
    system.spawn(&MAIN, "main")?;

    let (sender, bytes) = mpsc::channel();
    // The sender that stays here keeps the wait from ending early once the input has.
    let forward = sender.clone();
    thread::spawn(move || {
        io::stdin().lock().bytes().map_while(Result::ok).try_for_each(|it| forward.send(it))
    });
    loop {
        let is_over = MAIN.is_stopped();
        monitor.receive(bytes.recv_timeout(Duration::from_millis(10)).ok().as_slice());
        while let Some(frame) = monitor.next_frame() {
            io::stdout().write_all(frame)?;
        }
        io::stdout().flush()?;
        if is_over {
            return Ok(system.join()?);
        }
    }
}
