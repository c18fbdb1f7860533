//! Compiles the C side of the scenarios that need a kernel.

fn main() -> anyhow::Result<()> {
    println!("cargo::rerun-if-changed=c");
    #[cfg(feature = "freertos")]
    vendor::compile_for_board("c")?;
    Ok(())
}
