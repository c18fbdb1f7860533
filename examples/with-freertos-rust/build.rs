//! Compiles the shim of freertos-rust for the board's kernel.

use std::env;
use std::path::Path;

fn main() -> anyhow::Result<()> {
    let shim = Path::new(&env::var("DEP_FREERTOS_SHIM")?).join("shim.c");
    // Its warnings are not ours to mend.
    Ok(vendor::board_compiler()?.flag("-w").file(shim).try_compile("freertos_rs")?)
}
