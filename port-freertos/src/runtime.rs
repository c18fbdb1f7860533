//! What one archive of a program must supply, where the program asks Capsa to.

// A build that unwinds has `std`, and so a handler.
#[cfg(all(feature = "panic-handler", panic = "abort"))]
#[panic_handler]
fn panic(info: &core::panic::PanicInfo<'_>) -> ! {
    let (file, line) = info.location().map_or(("", 0), |at| (at.file(), at.line()));
    loop {
        // SAFETY: any context may call the hook, and the text is that long.
        unsafe { crate::shim::capsa_panic(file.as_ptr().cast(), file.len(), line) }
    }
}

#[cfg(feature = "critical-section")]
mod section {
    use crate::platform::cpu;

    struct Masked;

    critical_section::set_impl!(Masked);

    // SAFETY: it is the platform's lock, which nests, and is the same for every cell.
    unsafe impl critical_section::Impl for Masked {
        unsafe fn acquire() -> usize {
            cpu::mask()
        }

        unsafe fn release(token: usize) {
            // SAFETY: sections end innermost first.
            unsafe { cpu::unmask(token) }
        }
    }
}
