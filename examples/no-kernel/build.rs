//! Puts the memory layout where the linker looks for it.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let out = env::var("OUT_DIR")?;
    fs::copy("../board/c/stm32/memory.ld", Path::new(&out).join("memory.x"))?;
    // The workspace links all firmware by this name.
    fs::write(Path::new(&out).join("board.ld"), "INCLUDE link.x\n")?;
    println!("cargo::rustc-link-search={out}");
    println!("cargo::rerun-if-changed=../board/c/stm32/memory.ld");
    Ok(())
}
