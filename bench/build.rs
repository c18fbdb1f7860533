//! Compiles the baselines that are written in C.

fn main() -> anyhow::Result<()> {
    println!("cargo::rerun-if-changed=c");
    vendor::compile_for_board("c")
}
