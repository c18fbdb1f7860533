//! Figures that are read from the emulator's log of every instruction.

use std::collections::HashMap;
use std::fs;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use crate::process;
use crate::program::Program;

/// The most instructions from Capsa's masking to its unmasking, both included.
pub(super) fn longest_masked(program: &Program, id: &str) -> Result<f64> {
    let (mut depth, mut length, mut longest) = (0, 0, 0);
    follow(program, id, |_, instruction| {
        // The kernel never writes `BASEPRI_MAX`, and under the lock it writes no `BASEPRI`.
        depth += u32::from(instruction.contains("\tBASEPRI_MAX,"));
        length = if depth > 0 { length + 1 } else { 0 };
        longest = longest.max(length);
        if instruction.contains("\tBASEPRI,") && depth > 0 {
            depth -= 1;
            length *= depth.min(1);
        }
    })?;
    ensure!(longest > 0, "{id} has taken no lock");
    Ok(longest.into())
}

/// The instructions from the first of one function to the first of another.
pub(super) fn between(program: &Program, id: &str, from: &str, to: &str) -> Result<f64> {
    let (mut since, mut result) = (None, None);
    follow(program, id, |function, _| {
        since = since.map(|count: u32| count + 1).or((function == from).then_some(0));
        result = result.or(since.filter(|_| function == to));
    })?;
    result.map(f64::from).with_context(|| format!("{id} has not run {from} and then {to}"))
}

/// Runs a row, and hands over the function and the text of each instruction.
fn follow(program: &Program, id: &str, mut each: impl FnMut(&str, &str)) -> Result<()> {
    let mut objdump = Command::new("arm-none-eabi-objdump");
    let listing = process::read(objdump.args(["-d", "--no-show-raw-insn"]).arg(&program.image))?;
    let (mut code, mut function) = (HashMap::new(), "");
    for line in listing.lines() {
        if let Some((_, name)) = line.strip_suffix(">:").and_then(|line| line.split_once('<')) {
            function = name;
        } else if let Some((address, text)) = line.trim_start().split_once(":\t") {
            code.insert(u32::from_str_radix(address, 16)?, (function, text));
        }
    }

    let mut emulator = program.board.launcher(&program.image, id);
    let help = process::read(Command::new(emulator.get_program()).arg("-help"))?;
    let singly = if help.contains("one-insn-per-tb") {
        "-accel tcg,one-insn-per-tb=on"
    } else {
        "-singlestep"
    };
    let log = program.image.with_extension("log");
    emulator.args(singly.split(' ')).args(["-d", "exec,nochain", "-D"]).arg(&log);
    let end = process::watch(emulator, Duration::from_secs(120), |line| eprintln!("{line}"))?;
    ensure!(end.is_success(), "{id} {end}");

    let mut last = None;
    for line in fs::read_to_string(&log)?.lines() {
        let address = line.strip_prefix("Trace ").and_then(|line| line.split('/').nth(1));
        let Some(address) = address.and_then(|it| u32::from_str_radix(it, 16).ok()) else {
            continue;
        };
        // An instruction that the emulator has put off is logged again.
        if last.replace(address) != Some(address) {
            code.get(&address).inspect(|(function, text)| each(function, text));
        }
    }
    Ok(fs::remove_file(log)?)
}
