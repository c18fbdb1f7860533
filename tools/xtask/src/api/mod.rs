//! A listing of all that is promised to users, so that a change to it shows in review.
//!
//! It is read from the source, which keeps it the same under every compiler.

mod rust;

use std::fs;

use anyhow::{Result, ensure};

use crate::process;
use crate::toolchain::cargo;

const FOLDER: &str = "tests/api";

pub(crate) fn run(store: bool) -> Result<()> {
    let listings = [
        ("capsa", rust::listing("core")?),
        ("capsa-std", rust::listing("port-std")?),
        ("capsa-freertos", rust::listing("port-freertos")?),
        ("c", headers()?),
        ("command", command()?),
    ];
    let mut changes = String::new();
    for (name, listing) in listings {
        let file = format!("{FOLDER}/{name}.txt");
        if store {
            fs::write(&file, &listing)?;
        }
        let stored = fs::read_to_string(&file)?;
        for (sign, one, other) in [('-', &stored, &listing), ('+', &listing, &stored)] {
            let lines = one.lines().filter(|line| !other.lines().any(|it| it == *line));
            changes.extend(lines.map(|line| format!("{file}: {sign} {line}\n")));
        }
    }
    ensure!(
        changes.is_empty(),
        "{changes}the public API has changed. If that is meant, run `cargo xtask api --store`"
    );
    Ok(())
}

fn command() -> Result<String> {
    let help = |name| process::read(cargo("run").args(["-qp", "capsa-cli", "--", name, "-h"]));
    ["diagram", "trace", "monitor"].into_iter().map(help).collect()
}

/// Without comments, and with each declaration on a line.
fn headers() -> Result<String> {
    let mut listing = String::new();
    for name in ["capsa.h", "chry_blockpool.h"] {
        let text = fs::read_to_string(format!("port-freertos/include/{name}"))?;
        let code: String =
            text.split("/*").map(|it| it.split_once("*/").map_or(it, |it| it.1)).collect();
        for line in code.lines().map(str::trim).filter(|line| !line.is_empty()) {
            listing.extend([line, if line.ends_with([',', '\\']) { " " } else { "\n" }]);
        }
    }
    Ok(listing)
}
