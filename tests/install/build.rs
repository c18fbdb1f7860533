//! Compiles the kernel's POSIX port, and Capsa's shim with it.

use std::env;

fn main() -> Result<(), env::VarError> {
    let Ok(shim) = env::var("DEP_CAPSA_SHIM_SOURCE") else { return Ok(()) };
    let kernel = env::var("FREERTOS_KERNEL_DIR")?;
    let port = format!("{kernel}/portable/ThirdParty/GCC/Posix");
    cc::Build::new()
        .includes([".", &format!("{kernel}/include"), &port])
        .files(
            ["tasks.c", "queue.c", "list.c", "portable/MemMang/heap_4.c"]
                .map(|it| format!("{kernel}/{it}")),
        )
        .files([format!("{port}/port.c"), format!("{port}/utils/wait_for_event.c"), shim])
        .link_lib_modifier("+whole-archive")
        .compile("kernel");
    Ok(())
}
