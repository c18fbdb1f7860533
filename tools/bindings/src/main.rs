//! Generates the Rust declarations of the FreeRTOS shim. With `--check`, proves them fresh instead.
//!
//! The output is committed, so that only this tool needs libclang.

use std::path::Path;
use std::{env, fs};

use anyhow::{Result, bail, ensure};

const HEADER: &str = "port-freertos/shim/capsa_shim.h";
const OUTPUT: &str = "port-freertos/src/shim.rs";

fn main() -> Result<()> {
    env::set_current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."))?;
    let fresh = bindgen::builder()
        .header(HEADER)
        .allowlist_file(HEADER)
        .clang_arg("-ffreestanding")
        .use_core()
        // One file serves every CPU, so it can hold no sizes.
        .layout_tests(false)
        .merge_extern_blocks(true)
        .disable_header_comment()
        .raw_line("//! Generated from `shim/capsa_shim.h` by `cargo run --package bindings`.")
        .generate()?
        .to_string();
    match env::args().nth(1).as_deref() {
        None => fs::write(OUTPUT, fresh)?,
        Some("--check") => ensure!(
            fs::read_to_string(OUTPUT)? == fresh,
            "{OUTPUT} is stale: run `cargo run --package bindings`"
        ),
        Some(other) => bail!("the only option is --check, not {other}"),
    }
    Ok(())
}
