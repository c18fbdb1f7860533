//! Starts the application on threads.

use std::error::Error;
use std::sync::LazyLock;

use capsa::Controller;
use capsa::capsule::Root;
use capsa_std::System;
use workers::Town;

static MAIN: Controller = Controller::new();
static WORKSHOP: Controller = Controller::new();
static SYSTEM: LazyLock<System> = LazyLock::new(System::new);
static TOWN: Root<Town> = Root::new();

fn main() -> Result<(), Box<dyn Error>> {
    let mut logger = env_logger::builder();
    logger.filter_level(log::LevelFilter::Info).target(env_logger::Target::Stdout);
    logger.format_level(false).format_target(false).init();

    TOWN.start(&MAIN, &|| {
        SYSTEM.spawn(&WORKSHOP, "workshop").expect("a thread can be made");
        &WORKSHOP
    })?;
    SYSTEM.spawn(&MAIN, "main")?;
    Ok(SYSTEM.join()?)
}
