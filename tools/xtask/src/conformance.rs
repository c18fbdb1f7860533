//! Running the conformance suite, or the C API's tests: each scenario in a process, or from a reset, of its own.

use std::time::Duration;

use anyhow::{Result, ensure};

use crate::program::Build;

const LIMIT: Duration = Duration::from_secs(60);

pub(crate) fn run(build: Build<'_>, filter: &str) -> Result<()> {
    let (mut passed, mut failed) = run_program(build, filter)?;
    if build.package == "conformance" {
        let capsules = run_program(Build { features: "capsules", ..build }, filter)?;
        (passed, failed) = (passed + capsules.0, failed + capsules.1);
    }
    println!("{passed} passed, {failed} failed");
    ensure!(failed == 0, "{} fails on {} {}", build.package, build.board, build.variant);
    ensure!(passed > 0, "no scenario has `{filter}` in its name");
    Ok(())
}

/// Gives how many passed, and how many failed.
fn run_program(build: Build<'_>, filter: &str) -> Result<(u32, u32)> {
    let program = build.run()?;
    let (end, list) = program.capture("--list", LIMIT)?;
    ensure!(end.is_success(), "{list}the list of scenarios {end}");

    let (mut passed, mut failed) = (0, 0);
    // A line is a name and, if the scenario must end in a fault, what the fault must say.
    for line in list.lines() {
        let (name, fault) = line.split_once(' ').map_or((line, None), |(a, b)| (a, Some(b)));
        if !name.contains(filter) {
            continue;
        }
        let (end, output) = program.capture(name, LIMIT)?;
        let is_right = match fault {
            None => end.is_success() && output.ends_with("passed\n"),
            Some(fault) => end.is_failure() && output.contains(fault),
        };
        if is_right {
            println!("ok      {name}");
            passed += 1;
        } else {
            println!("FAILED  {name} {end}\n{output}");
            failed += 1;
        }
    }
    Ok((passed, failed))
}
