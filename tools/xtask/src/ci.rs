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
    // This runs the conformance suite on the two boards that need no emulator.
    step("cargo test", || process::run(cargo("test").arg("--quiet")))?;
    for board in Board::ALL {
        for example in EXAMPLES {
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

fn clippy() -> Result<()> {
    let host = ["--quiet", "--workspace", "--exclude=bench", "--all-targets"];
    process::run(cargo("clippy").args(host).args(DENY))?;
    let programs = EXAMPLES.iter().map(|example| example.name).chain(["conformance"]);
    for package in programs {
        for board in Board::ALL.into_iter().filter(|board| *board != Board::Std) {
            process::run(program::cargo("clippy", package, board)?.args(DENY))?;
        }
    }
    process::run(program::cargo("clippy", "bench", Board::Mps2)?.args(DENY))
}

fn rustdoc() -> Result<()> {
    let mut command = cargo("doc");
    command.args(["--quiet", "--workspace", "--exclude=bench", "--no-deps"]);
    process::run(command.env("RUSTDOCFLAGS", "--deny warnings"))
}
