//! Compiles the tests.

fn main() -> anyhow::Result<()> {
    println!("cargo::rerun-if-changed=c");
    vendor::compile_for_board("c")
}
