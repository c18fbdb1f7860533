//! What a C project needs of Capsa, in one folder.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::{program, toolchain};

/// Builds `package`, or else the stock C API.
pub(crate) fn run(target: &str, out: &Path, package: Option<&Path>, features: &str) -> Result<()> {
    let folder = package.unwrap_or(Path::new("port-freertos"));
    let manifest = folder.join("Cargo.toml");
    ensure!(manifest.is_file(), "{} has no Cargo.toml", folder.display());

    let mut build = toolchain::cargo_for(target, "rustc")?;
    build.args(["--quiet", "--lib", "--crate-type=staticlib", "--features", features]);
    build.args(["--profile=capsa", "--config=port-freertos/cmake/profile.toml"]);
    build.args(package.is_none().then_some("--features=c-api,panic-handler"));
    build.arg("--manifest-path").arg(manifest).arg(program::MESSAGES);
    let archive = program::artifact(build, |message| {
        message["filenames"][0].as_str().filter(|file| file.ends_with(".a"))
    })?;

    copy(&archive, &out.join("lib/libcapsa.a"))?;
    for entry in fs::read_dir("port-freertos/include")?.chain(fs::read_dir("port-freertos/shim")?) {
        let entry = entry?;
        let is_source = entry.path().extension().is_some_and(|kind| kind == "c");
        copy(
            &entry.path(),
            &out.join(if is_source { "src" } else { "include" }).join(entry.file_name()),
        )?;
    }
    Ok(())
}

fn copy(from: &Path, to: &Path) -> Result<()> {
    let folder = to.parent().map_or(Ok(()), fs::create_dir_all);
    folder
        .and_then(|()| fs::copy(from, to))
        .map(drop)
        .with_context(|| format!("cannot write {}", to.display()))
}
