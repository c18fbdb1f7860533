//! Starts the application on a thread.

use std::error::Error;

use capsa::Controller;
use capsa::capsule::Root;
use capsa_std::System;
use poker::Table;

static MAIN: Controller = Controller::new();
static TABLE: Root<Table> = Root::new();

fn main() -> Result<(), Box<dyn Error>> {
    let mut logger = env_logger::builder();
    logger.filter_level(log::LevelFilter::Info).target(env_logger::Target::Stdout);
    logger.format_level(false).format_target(false).init();

    TABLE.start(&MAIN, (1, 3))?;
    let system = System::new();
    system.spawn(&MAIN, "main")?;
    Ok(system.join()?)
}
