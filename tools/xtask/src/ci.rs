//! All lints, and all tests on all boards.

use std::process::Command;
use std::time::Instant;
use std::{env, io, thread};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

use crate::board::Board;
use crate::conformance::c_api_builds;
use crate::example::EXAMPLES;
use crate::lint::{self, DENY};
use crate::process::{self, Background};
use crate::program::Build;
use crate::toolchain::{self, builds, cargo};
use crate::{api, bench, c_glue, c_project, conformance, install, monitor, soak, thermostat};

/// Cargo locks the folder of a profile, so only steps of different halves can build side by side.
#[derive(Clone, Copy, ValueEnum)]
enum Half {
    /// The lints and tests of the host, which build in `target/debug`
    Host,
    /// The emulated boards, and all else that builds in other folders
    Rest,
}

type Step<'a> = &'a mut dyn FnMut(&str, &dyn Fn() -> Result<()>) -> Result<()>;

/// The part of `cargo test` that daily work runs in its place.
const CORE_TESTS: &str = "the core's tests";

/// The steps of daily work: the cheap lints, the core's tests, one Cortex-M and the two cores.
const QUICK: [&str; 10] = [
    "rustfmt",
    "cppcheck",
    "the public API",
    "the structure",
    "clippy on the host",
    CORE_TESTS,
    "producer-consumer on stm32",
    "conformance on stm32",
    "the C API on stm32",
    "the C API on smp",
];

/// These would take a usual run past half an hour. Each repeats other steps at a larger size, under
/// a checker or with other tools.
const SLOW: [&str; 7] = [
    "clippy for Windows and macOS",
    "all random charts",
    "all random charts as C",
    "valgrind",
    "loom",
    "the minimum Rust",
    "install-check",
];

/// Which steps to run.
#[derive(clap::Args)]
pub(crate) struct Selection {
    /// Run only the steps whose names contain this
    filter: Option<String>,
    /// Run only one of the two halves, which otherwise run side by side
    #[arg(long)]
    half: Option<Half>,
    /// Run only the steps for daily work, which take a few minutes
    #[arg(long)]
    quick: bool,
    /// Run only the slow steps, which CI adds to a usual run
    #[arg(long, conflicts_with = "quick")]
    slow: bool,
}

impl Selection {
    fn has(&self, name: &str) -> bool {
        let is_listed = match (self.quick, self.slow) {
            (true, _) => QUICK.contains(&name),
            (_, true) => SLOW.contains(&name),
            _ => self.filter.is_some() || !SLOW.contains(&name) && name != CORE_TESTS,
        };
        is_listed && self.filter.as_ref().is_none_or(|filter| name.contains(filter))
    }
}

pub(crate) fn run(selection: &Selection) -> Result<()> {
    let start = Instant::now();
    match (&selection.filter, selection.half) {
        (None, None) => side_by_side(selection)?,
        (_, None) => in_turn(selection, &[Half::Host, Half::Rest])?,
        (_, Some(half)) => in_turn(selection, &[half])?,
    }
    println!("passed in {} s", start.elapsed().as_secs());
    Ok(())
}

/// The output of the second half is kept back, so that a failure is the last thing printed.
fn side_by_side(selection: &Selection) -> Result<()> {
    let mut rest = Command::new("sh");
    rest.args(["-c", r#"exec "$0" test --half=rest "$@" </dev/null 2>&1"#]);
    rest.arg(env::current_exe()?).args(selection.quick.then_some("--quick"));
    rest.args(selection.slow.then_some("--slow"));
    let mut rest = Background::spawn(&mut rest)?;
    let output = rest.output()?;
    let output = thread::spawn(|| io::read_to_string(output));
    in_turn(selection, &[Half::Host])?;
    print!("{}", output.join().ok().context("the output of the second half is lost")??);
    ensure!(rest.0.wait()?.success(), "the last of these steps failed");
    Ok(())
}

fn in_turn(selection: &Selection, halves: &[Half]) -> Result<()> {
    let (filter, mut steps) = (selection.filter.as_deref().unwrap_or_default(), 0);
    let step: Step<'_> = &mut |name, run| {
        if !selection.has(name.trim_end()) {
            return Ok(());
        }
        println!("== {name}");
        steps += 1;
        let start = Instant::now();
        run().with_context(|| format!("the step `{name}` failed"))?;
        println!("== {} took {} s", name.trim_end(), start.elapsed().as_secs());
        Ok(())
    };
    for half in halves {
        match half {
            Half::Host => host(step)?,
            Half::Rest => rest(step)?,
        }
    }
    ensure!(steps > 0, "no step has `{filter}` in its name");
    Ok(())
}

fn host(step: Step<'_>) -> Result<()> {
    step("rustfmt", &|| process::run(cargo("fmt").args(["--all", "--check"])))?;
    step("shellcheck", &|| process::run(Command::new("shellcheck").arg(".ci/run")))?;
    step("cppcheck", &lint::cppcheck)?;
    step("the page's script", &lint::script)?;
    step("ruff and mypy", &lint::python)?;
    step("actionlint", &lint::workflow)?;
    step("bindings", &|| process::run(cargo("run").args(["-qp", "bindings", "--", "--check"])))?;
    step("the public API", &|| api::run(false))?;
    step("the structure", &crate::structure::check)?;
    step("clippy on the host", &lint::clippy_on_host)?;
    step("clippy on the host, for each feature and for posix", &lint::clippy_on_host_builds)?;
    step("clippy for Windows and macOS", &lint::clippy_for_other_systems)?;
    step("rustdoc", &lint::rustdoc)?;
    step(CORE_TESTS, &|| process::run(cargo("test").args(["-qp", "capsa", "--tests"])))?;
    // This runs the conformance suite on the boards that need no emulator.
    step("cargo test", &|| process::run(cargo("test").arg("--quiet")))?;
    // There other packages have turned the statistics on, which turns batches off.
    step("batches", &|| process::run(cargo("test").args(["-qp", "capsa", "--test", "batches"])))?;
    // And the command's tests have turned the trace on, which changes the code of charts.
    step("all random charts", &|| {
        let test = ["-qp", "generated-charts", "--features=all", "--test", "agreement"];
        process::run(cargo("test").args(test))
    })?;
    step("all random charts as C", &|| {
        let test = ["-qp", "generated-charts", "--features=all", "--test", "in_c"];
        process::run(cargo("test").args(test).env("CAPSA_ALL_CHARTS", "1"))
    })?;
    step("generated C under each compiler", &|| {
        let packages = ["-qp", "capsa-generator", "-p", "generated-charts"];
        let tests = ["--test", "generator", "--test", "in_c", "--", "--ignored"];
        process::run(cargo("test").args(packages).args(tests))
    })?;
    step("charts as objects, by CMake", &c_glue::test_charts)?;
    boards(step, |board| board.chip().is_none())?;
    for board in monitor::BOARDS {
        step(&format!("the trace on {board}"), &|| monitor::test_trace(board))?;
        step(&format!("the monitor on {board}"), &|| monitor::test_page(board))?;
    }
    step("the monitor at a real size", &crate::station::test_page)?;
    step("the crash recorder on stm32", &crate::crash::test)?;
    step("MQTT", &crate::mqtt::test)?;
    step("valgrind", &valgrind)
}

fn rest(step: Step<'_>) -> Result<()> {
    step("clippy on the chips", &lint::clippy_on_chips)?;
    boards(step, |board| board.chip().is_some())?;
    // Only without assertions does Capsa set `BASEPRI` itself.
    let unchecked = Build { variant: "no-assertions", ..Build::new("conformance", Board::Stm32) };
    step("conformance on stm32 no-assertions", &|| conformance::run(unchecked, ""))?;
    step(c_project::NAME, &c_project::test)?;
    step("the glue for C projects", &c_glue::test)?;
    step("the simulator from C", &c_glue::test_simulator)?;
    step("the bundle", &c_glue::test_bundle)?;
    step(thermostat::NAME, &thermostat::test)?;
    step(crate::greenhouse::NAME, &crate::greenhouse::test)?;
    step("loom", &loom)?;
    step("the minimum Rust", &lint::minimum_rust)?;
    step("soak", &|| soak::run(&soak::BOARDS, 1, true))?;
    step("install-check", &install::check)?;
    step("benchmarks", &bench::test)
}

fn boards(step: Step<'_>, is_wanted: fn(&Board) -> bool) -> Result<()> {
    for board in Board::ALL.into_iter().filter(is_wanted) {
        for example in EXAMPLES.iter().filter(|example| example.is_tested_on(board)) {
            step(&format!("{} on {board}", example.name), &|| example.test(board))?;
        }
        if board.chip().is_some() {
            step(&format!("conformance on {board}"), &|| {
                conformance::run(Build::new("conformance", board), "")
            })?;
        }
    }
    for build in c_api_builds().filter(|build| is_wanted(&build.board)) {
        step(&format!("the C API on {} {}", build.board, build.variant), &|| {
            conformance::run(build, "")
        })?;
    }
    Ok(())
}

/// Storage is leaked on purpose, so leaks are not looked for. Each test checks its pools instead.
fn valgrind() -> Result<()> {
    const CHECKER: &str =
        "valgrind --quiet --error-exitcode=99 --fair-sched=yes --read-inline-info=no";
    let mut tests = cargo("test");
    tests.args(["-q", "-p", "capsa", "-p", "capsa-std", "--tests", "--config"]);
    tests.arg(format!("target.{}.runner={CHECKER:?}", toolchain::host()?));
    // These two take minutes there, and the scenarios below run the same code.
    process::run(tests.args([
        "--",
        "--skip",
        "nothing_goes_astray",
        "--skip",
        "faults_are_reported_at_their_token",
    ]))?;
    let builds = [Build::new("conformance", Board::Sim), Build::new("c-api-tests", Board::Posix)];
    builds
        .into_iter()
        .try_for_each(|build| conformance::run(Build { checker: CHECKER, ..build }, ""))
}

fn loom() -> Result<()> {
    let with_loom = |subcommand| {
        let mut command = cargo(subcommand);
        // Cargo would prefer the encoded flags, and the models would be compiled away.
        command.env("RUSTFLAGS", "--cfg loom").env_remove("CARGO_ENCODED_RUSTFLAGS");
        // Other flags in the same folder would have the next step build everything again.
        command.env("CARGO_TARGET_DIR", builds().join("loom")).args(["-qp", "loom-tests"]);
        command
    };
    process::run(with_loom("clippy").arg("--all-targets").args(DENY))?;
    process::run(with_loom("test").args(["--profile", "loom"]))
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_listed_step_is_a_step() {
        let mut names = Vec::new();
        let step: super::Step<'_> = &mut |name, _| {
            names.push(name.trim_end().to_owned());
            Ok(())
        };
        super::host(step).and_then(|()| super::rest(step)).unwrap();
        for listed in super::QUICK.into_iter().chain(super::SLOW) {
            assert!(names.iter().any(|name| name == listed), "no step is named `{listed}`");
        }
    }
}
