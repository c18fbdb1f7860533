//! Starts the application on threads.

use std::error::Error;

use capsa_std::System;
use producer_consumer::App;

static APP: App = App::new();

fn main() -> Result<(), Box<dyn Error>> {
    let mut logger = env_logger::builder();
    logger.filter_level(log::LevelFilter::Info).target(env_logger::Target::Stdout);
    logger.format_level(false).format_target(false).init();

    APP.start(false);
    let system = System::new();
    system.spawn(&APP.producing, "producing")?;
    system.spawn(&APP.consuming, "consuming")?;
    system.join()?;
    println!("{}", APP.summary()?);
    Ok(())
}
