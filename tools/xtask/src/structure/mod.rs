//! Checks that no files of a crate import each other in a cycle, and that none imports from a higher
//! layer.
//!
//! A file imports another if it names anything that the other defines, by whatever path. A method
//! call names nothing, so a call to an `impl` in a third file is not seen.

mod imports;
mod paths;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::process;
use crate::toolchain::cargo;
use imports::Imports;

/// A folder, and its modules from the lowest layer to the highest.
type Layers = (&'static str, &'static str);

const LAYERS: [Layers; 3] = [
    (
        "core/src",
        "error macros time port on_demand wait chart report queue pool active capsule link trace monitor",
    ),
    ("core/src/active", "intrusive message observer mailbox timer topic notice controller object"),
    ("core/src/capsule", "declaration tree wiring lifecycle fields instance"),
];

/// Cycles are allowed in these folders. They hold applications, whose objects name each other's messages,
/// and tests.
const UNCHECKED: &[&str] = &["bench", "examples", "tests"];

pub(crate) fn check() -> Result<()> {
    let mut faults = BTreeSet::new();
    for root in crate_roots()? {
        let mut imports = imports::of_crate(&root, &|file| fs::read_to_string(file).ok())?;
        faults.extend(LAYERS.iter().flat_map(|layers| upward_imports(&imports, layers)));
        imports.retain(|file, _| !UNCHECKED.iter().any(|folder| file.starts_with(folder)));
        faults.extend(cycles(&imports));
    }
    ensure!(faults.is_empty(), "{}", Vec::from_iter(faults).join("\n"));
    Ok(())
}

/// The first file of each library, program, test and build script of the workspace.
fn crate_roots() -> Result<Vec<PathBuf>> {
    let metadata = process::read(cargo("metadata").args(["--no-deps", "--format-version=1"]))?;
    let (metadata, workspace) = (serde_json::from_str::<Value>(&metadata)?, env::current_dir()?);
    let packages = metadata["packages"].as_array().context("Cargo lists no packages")?;
    let targets = packages.iter().filter_map(|package| package["targets"].as_array()).flatten();
    let files = targets.filter_map(|target| target["src_path"].as_str()).map(Path::new);
    files.map(|file| Ok(file.strip_prefix(&workspace)?.to_owned())).collect()
}

/// Describes cycles until every file that is on one has been shown.
fn cycles(imports: &Imports) -> Vec<String> {
    let (mut shown, mut faults) = (BTreeSet::new(), Vec::new());
    for file in imports.keys() {
        let Some(cycle) = shortest_cycle(imports, file).filter(|_| !shown.contains(file)) else {
            continue;
        };
        let steps = cycle.windows(2).map(|pair| {
            let (from, to) = (pair[0], pair[1]);
            format!("\n  {} takes `{}` from {}", from.display(), imports[from][to], to.display())
        });
        faults.push(format!("these files import each other:{}", String::from_iter(steps)));
        shown.extend(cycle);
    }
    faults
}

/// It begins and ends with `start`.
fn shortest_cycle<'a>(imports: &'a Imports, start: &'a PathBuf) -> Option<Vec<&'a PathBuf>> {
    let (mut seen, mut open) = (BTreeSet::new(), VecDeque::from([vec![start]]));
    while let Some(way) = open.pop_front() {
        for next in imports.get(*way.last()?).into_iter().flat_map(BTreeMap::keys) {
            let longer = [&way[..], &[next]].concat();
            if next == start {
                return Some(longer);
            }
            open.extend(seen.insert(next).then_some(longer));
        }
    }
    None
}

fn upward_imports(imports: &Imports, (folder, layers): &Layers) -> Vec<String> {
    // The folder's own file re-exports all its layers, so it belongs to none.
    let layer = |file: &Path| {
        let name =
            Path::new(file.strip_prefix(folder).ok()?.iter().next()?).file_stem()?.to_str()?;
        (!matches!(name, "lib" | "mod")).then(|| name.to_owned())
    };
    let height = |layer: &str| layers.split(' ').position(|it| it == layer);
    let mut faults = Vec::new();
    for (file, imported) in imports {
        let Some(own) = layer(file) else { continue };
        if height(&own).is_none() {
            faults.push(format!("`{own}` in {folder} has no layer; give it one in {}", file!()));
            continue;
        }
        for (other, name) in imported {
            if let Some(higher) = layer(other).filter(|it| height(it) > height(&own)) {
                let file = file.display();
                faults.push(format!("{file} takes `{name}` from the higher layer `{higher}`"));
            }
        }
    }
    faults
}
