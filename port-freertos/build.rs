//! Tells dependents where the shim is, and picks the lock.

use std::env;
use std::path::Path;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");

    // Only the program knows its kernel, configuration and flags, so it compiles the shim.
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    println!("cargo::metadata=source={}", root.join("shim/capsa_shim.c").display());
    println!("cargo::metadata=include={}", root.join("include").display());

    println!("cargo::rustc-check-cfg=cfg(inline_lock)");
    let target = env::var("TARGET").unwrap_or_default();
    // ARMv8-M has BASEPRI too, but its kernel may run on two cores, where that is not the whole lock.
    if ["thumbv7m-", "thumbv7em-"].iter().any(|cpu| target.starts_with(cpu)) {
        println!("cargo::rustc-cfg=inline_lock");
    }
}
