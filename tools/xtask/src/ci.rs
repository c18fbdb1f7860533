//! All lints, and all tests on all boards.

use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use crate::board::{Board, VARIANTS};
use crate::example::EXAMPLES;
use crate::program::Build;
use crate::toolchain::{self, builds, cargo};
use crate::{api, bench, c_glue, c_project, conformance, install, monitor, process, program, soak};

const DENY: [&str; 3] = ["--", "--deny", "warnings"];

pub(crate) fn run(filter: &str) -> Result<()> {
    let (start, mut steps) = (Instant::now(), 0);
    let mut step = |name: &str, run: &dyn Fn() -> Result<()>| {
        if !name.contains(filter) {
            return Ok(());
        }
        println!("== {name}");
        steps += 1;
        run().with_context(|| format!("the step `{name}` failed"))
    };
    step("rustfmt", &|| process::run(cargo("fmt").args(["--all", "--check"])))?;
    step("shellcheck", &|| process::run(Command::new("shellcheck").arg(".ci/run")))?;
    step("cppcheck", &cppcheck)?;
    step("the page's script", &script)?;
    step("bindings", &|| process::run(cargo("run").args(["-qp", "bindings", "--", "--check"])))?;
    step("the public API", &|| api::run(false))?;
    step("clippy", &clippy)?;
    step("rustdoc", &rustdoc)?;
    // This runs the conformance suite on the boards that need no emulator.
    step("cargo test", &|| process::run(cargo("test").arg("--quiet")))?;
    // There the command's tests have turned the trace on, which changes the code of charts.
    step("charts with no trace", &|| {
        process::run(cargo("test").args(["-qp", "generated-charts"]))
    })?;
    step("loom", &loom)?;
    for board in Board::ALL {
        for example in EXAMPLES.iter().filter(|example| example.boards.contains(&board)) {
            step(&format!("{} on {board}", example.name), &|| example.test(board))?;
        }
        if board.chip().is_some() {
            step(&format!("conformance on {board}"), &|| {
                conformance::run(Build::new("conformance", board), "")
            })?;
        }
    }
    // Only without assertions does Capsa set `BASEPRI` itself.
    let unchecked = Build { variant: "no-assertions", ..Build::new("conformance", Board::Stm32) };
    step("conformance on stm32 no-assertions", &|| conformance::run(unchecked, ""))?;
    for build in c_api_builds() {
        step(&format!("the C API on {} {}", build.board, build.variant), &|| {
            conformance::run(build, "")
        })?;
    }
    for board in monitor::BOARDS {
        step(&format!("the trace on {board}"), &|| monitor::test_trace(board))?;
        step(&format!("the monitor on {board}"), &|| monitor::test_page(board))?;
    }
    step(c_project::NAME, &c_project::test)?;
    step("the glue for C projects", &c_glue::test)?;
    step("soak", &|| soak::run(&soak::BOARDS, 1, true))?;
    step("valgrind", &valgrind)?;
    step("install-check", &install::check)?;
    step("benchmarks", &bench::test)?;
    ensure!(steps > 0, "no step has `{filter}` in its name");
    println!("all passed in {} s", start.elapsed().as_secs());
    Ok(())
}

fn c_api_builds() -> impl Iterator<Item = Build<'static>> {
    let on = |board| Build::new("c-api-tests", board);
    let boards = [
        Build { features: "stats", ..on(Board::Posix) },
        on(Board::Stm32),
        Build { features: "stats", ..on(Board::Riscv) },
    ];
    boards.into_iter().chain(VARIANTS.map(|variant| Build { variant, ..on(Board::Stm32) }))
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

fn script() -> Result<()> {
    const SCRIPT: &str = "tools/capsa-cli/src/monitor/page.js";
    let mut types = Command::new("tsc");
    types.args("--allowJs --checkJs --noEmit --strict --target es2021 --lib es2021,dom".split(' '));
    process::run(types.arg(SCRIPT))?;
    process::run(Command::new("npx").args(["--yes", "eslint@8.57.1", SCRIPT]))
}

fn cppcheck() -> Result<()> {
    let mut command = Command::new("cppcheck");
    command.args(["--quiet", "--error-exitcode=1", "--inline-suppr", "--std=c11"]);
    // With `--force` it tries every branch of every `#if`.
    command.args(["--force", "--enable=warning,performance,portability"]);
    process::run(command.args(["port-freertos", "docs", "examples", "tests", "bench"]))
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
    for feature in ["", "names", "stats", "hooks", "log", "defmt", "trace", "monitor"] {
        process::run(cargo("clippy").args(["-qp", "capsa", "--features", feature]).args(DENY))?;
    }
    for board in Board::ALL.into_iter().filter(|board| *board != Board::Std) {
        let examples = EXAMPLES.iter().filter(|example| example.boards.contains(&board));
        for build in examples.map(|it| it.build(board)).chain([Build::new("conformance", board)]) {
            process::run(build.cargo("clippy")?.args(DENY))?;
        }
    }
    for package in ["stm32-c", "doorbell", monitor::PACKAGE, "soak"] {
        process::run(Build::new(package, Board::Stm32).cargo("clippy")?.args(DENY))?;
    }
    for build in c_api_builds().take(2) {
        process::run(build.cargo("clippy")?.args(DENY))?;
    }
    for features in ["", "chart", "statig"] {
        let build = Build { variant: "small", features, ..Build::new("bench-flash", Board::Stm32) };
        process::run(build.cargo("clippy")?.args(DENY))?;
    }
    let bench = Build { features: "trace", ..Build::new("bench", Board::Mps2) };
    process::run(bench.cargo("clippy")?.args(DENY))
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

fn rustdoc() -> Result<()> {
    process::run(on_host("doc").arg("--no-deps").env("RUSTDOCFLAGS", "--deny warnings"))
}
