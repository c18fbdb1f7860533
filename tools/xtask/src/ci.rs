//! All lints, and all tests on all boards.

use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result};

use crate::board::Board;
use crate::example::EXAMPLES;
use crate::toolchain::cargo;
use crate::{bench, conformance, process, program};

const DENY: [&str; 3] = ["--", "--deny", "warnings"];

pub(crate) fn run() -> Result<()> {
    let start = Instant::now();
    step("rustfmt", || process::run(cargo("fmt").args(["--all", "--check"])))?;
    step("shellcheck", || process::run(Command::new("shellcheck").arg(".ci/run")))?;
    step("cppcheck", cppcheck)?;
    step("bindings", || process::run(cargo("run").args(["-qp", "bindings", "--", "--check"])))?;
    step("clippy", clippy)?;
    step("rustdoc", rustdoc)?;
    // This runs the conformance suite on the boards that need no emulator.
    step("cargo test", || process::run(cargo("test").arg("--quiet")))?;
    for board in Board::ALL {
        for example in EXAMPLES.iter().filter(|example| example.boards.contains(&board)) {
            step(&format!("{} on {board}", example.name), || example.test(board))?;
        }
        if board.chip().is_some() {
            step(&format!("conformance on {board}"), || conformance::run(board, ""))?;
        }
    }
    step("benchmarks", || bench::run(false))?;
    println!("all passed in {} s", start.elapsed().as_secs());
    Ok(())
}

fn step(name: &str, run: impl FnOnce() -> Result<()>) -> Result<()> {
    println!("== {name}");
    run().with_context(|| format!("the step `{name}` failed"))
}

fn cppcheck() -> Result<()> {
    let mut command = Command::new("cppcheck");
    command.args(["--quiet", "--error-exitcode=1", "--inline-suppr", "--std=c11"]);
    // With `--force` it tries every branch of every `#if`.
    command.args(["--force", "--enable=warning,performance,portability"]);
    process::run(command.args(["port-freertos/shim", "examples", "tests", "bench"]))
}

/// A Cargo command for every package that the host can build.
fn on_host(subcommand: &str) -> Command {
    let mut command = cargo(subcommand);
    command.args(["--quiet", "--workspace"]);
    command.args(program::FIRMWARE_ONLY.map(|package| format!("--exclude={package}")));
    command
}

fn clippy() -> Result<()> {
    process::run(on_host("clippy").arg("--all-targets").args(DENY))?;
    // The workspace turns most features on, so each is tried alone too.
    for feature in ["", "names", "stats", "hooks", "log", "defmt"] {
        process::run(cargo("clippy").args(["-qp", "capsa", "--features", feature]).args(DENY))?;
    }
    let examples = EXAMPLES.iter().map(|example| (example.name, example.boards));
    for (package, boards) in examples.chain([("conformance", Board::ALL.as_slice())]) {
        for board in boards.iter().filter(|board| **board != Board::Std) {
            process::run(program::cargo("clippy", package, *board)?.args(DENY))?;
        }
    }
    process::run(program::cargo("clippy", "bench", Board::Mps2)?.args(DENY))
}

fn rustdoc() -> Result<()> {
    process::run(on_host("doc").arg("--no-deps").env("RUSTDOCFLAGS", "--deny warnings"))
}
