//! A package, built for one board.
//!
//! A package that runs on both ports has the features `threads` and `freertos`, and a binary for
//! each.

use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use serde_json::Value;

use crate::board::Board;
use crate::process::{self, End};
use crate::toolchain;

/// The packages that are for one board, and that the host cannot build.
pub(crate) const FIRMWARE_ONLY: [&str; 2] = ["bench", "no-kernel"];

pub(crate) struct Program {
    board: Board,
    image: PathBuf,
}

/// A Cargo command for a package as `board` needs it.
pub(crate) fn cargo(subcommand: &str, package: &str, board: Board) -> Result<Command> {
    let mut command = match board.chip() {
        Some(chip) => toolchain::cargo_for(chip.target, subcommand)?,
        None => toolchain::cargo(subcommand),
    };
    command.args(["--quiet", "--package", package]);
    match board {
        Board::Std | Board::Sim => &mut command,
        Board::Mps2 => command.arg("--release").env("CAPSA_BOARD", "mps2"),
        _ if FIRMWARE_ONLY.contains(&package) => &mut command,
        _ => command.args(["--no-default-features", "--features=freertos"]),
    };
    if board.chip().is_some() && board != Board::Mps2 {
        command.arg("--profile=firmware").env_remove("CAPSA_BOARD");
    }
    Ok(command)
}

impl Program {
    pub(crate) fn build(package: &str, board: Board) -> Result<Self> {
        let mut command = cargo("build", package, board)?;
        let messages = process::read(command.arg("--message-format=json-render-diagnostics"))?;
        let image = messages
            .lines()
            .filter_map(|line| serde_json::from_str::<Value>(line).ok())
            .find_map(|message| message["executable"].as_str().map(PathBuf::from))
            .with_context(|| format!("{package} has no program for the board {board}"))?;
        let program = Self { board, image };
        program.check_heapless()?;
        Ok(program)
    }

    /// Runs it for at most `limit`, and hands over each line of its output.
    pub(crate) fn watch(
        &self,
        argument: &str,
        limit: Duration,
        on_line: impl FnMut(&str) + Send,
    ) -> Result<End> {
        process::watch(self.board.launcher(&self.image, argument), limit, on_line)
    }

    /// Runs it for at most `limit`, and gives its output.
    pub(crate) fn capture(&self, argument: &str, limit: Duration) -> Result<(End, String)> {
        let mut output = String::new();
        let end = self.watch(argument, limit, |line| output.extend([line, "\n"]))?;
        Ok((end, output))
    }

    /// Refuses firmware that has an allocator, or whose storage takes room in flash.
    fn check_heapless(&self) -> Result<()> {
        let Some(chip) = self.board.chip() else { return Ok(()) };
        let mut nm = Command::new(format!("{}nm", chip.tools));
        let symbols = process::read(nm.args(["--print-size", "--demangle"]).arg(&self.image))?;
        match symbols.lines().find(|symbol| is_forbidden(symbol)) {
            Some(symbol) => bail!("{} must not have this symbol: {symbol}", self.image.display()),
            None => Ok(()),
        }
    }
}

/// Judges a line of `nm`: address, size, kind and name.
fn is_forbidden(symbol: &str) -> bool {
    let [_, size, kind, name] = symbol.splitn(4, ' ').collect::<Vec<_>>()[..] else { return false };
    let is_large = usize::from_str_radix(size, 16).is_ok_and(|bytes| bytes > 64);
    let allocates = name.contains("__rust_alloc") || name.to_lowercase().contains("malloc");
    allocates || is_large && kind.eq_ignore_ascii_case("d")
}

#[cfg(test)]
mod tests {
    use super::is_forbidden;

    #[test]
    fn allocators_and_large_initialised_storage_are_found() {
        assert!(is_forbidden("08000100 00000010 T __rustc::__rust_alloc"));
        assert!(is_forbidden("08000100 00000010 T pvPortMalloc"));
        assert!(is_forbidden("20000000 00000900 d app::STORAGE"));
        assert!(!is_forbidden("20000000 00000900 b app::STORAGE"));
        assert!(!is_forbidden("20000000 00000004 d uxCriticalNesting"));
    }
}
