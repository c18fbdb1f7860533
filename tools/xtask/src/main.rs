//! `cargo xtask`: builds, runs, tests and measures Capsa on every board.

mod bench;
mod board;
mod ci;
mod conformance;
mod example;
mod process;
mod program;
mod setup;
mod toolchain;

use std::env;
use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

use board::Board;

/// Builds, runs, tests and measures Capsa on every board.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Install what is missing, then run all lints, and all tests on all boards
    Test {
        /// Only list what is missing
        #[arg(long)]
        no_install: bool,
    },
    /// Build and run an example
    Run {
        /// Its folder in `examples`
        example: String,
        /// Where to run it
        #[arg(long, value_name = "BOARD")]
        on: Board,
    },
    /// Run the conformance suite
    Conformance {
        /// Where to run it
        #[arg(long, value_name = "BOARD")]
        on: Board,
        /// Run only the scenarios whose names contain this
        filter: Option<String>,
    },
    /// Count instructions on an emulated Cortex-M4
    Bench {
        /// Print one JSON object, from id to number
        #[arg(long)]
        json: bool,
    },
}

fn main() -> ExitCode {
    let Err(error) = run(Task::parse()) else { return ExitCode::SUCCESS };
    eprintln!("error: {error:#}");
    ExitCode::FAILURE
}

fn run(task: Task) -> Result<()> {
    env::set_current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."))?;
    match task {
        Task::Test { no_install: true } => setup::check(),
        Task::Test { no_install: false } => setup::install().and_then(|()| ci::run()),
        Task::Run { example, on } => example::run(&example, on),
        Task::Conformance { on, filter } => conformance::run(on, &filter.unwrap_or_default()),
        Task::Bench { json } => bench::run(json),
    }
}
