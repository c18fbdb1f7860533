//! Printing, logging and panics, with no heap and no lock.

use core::ffi::c_char;
use core::fmt::{self, Write};

// SAFETY: this is as `board.h` declares it.
unsafe extern "C" {
    fn board_print(text: *const c_char);
}

/// Prints a line, from any task or interrupt.
#[macro_export]
macro_rules! println {
    ($($arguments:tt)*) => {
        $crate::print_line(format_args!($($arguments)*))
    };
}

/// What [`println!`] calls. A short line comes out in one piece.
pub fn print_line(text: fmt::Arguments<'_>) {
    let mut buffer = Buffer(heapless::Vec::new());
    // Only a `Display` can fail, and what came before it is still worth printing.
    _ = writeln!(buffer, "{text}");
    buffer.flush();
}

struct Buffer(heapless::Vec<u8, 96>);

impl Buffer {
    fn flush(&mut self) {
        if self.0.push(0).is_ok() {
            // SAFETY: the string is terminated.
            unsafe { board_print(self.0.as_ptr().cast()) };
        }
        self.0.clear();
    }
}

impl Write for Buffer {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for byte in text.bytes() {
            if self.0.len() + 1 == self.0.capacity() {
                self.flush();
            }
            self.0.push(byte).or(Err(fmt::Error))?;
        }
        Ok(())
    }
}

struct Logger;

impl log::Log for Logger {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        print_line(*record.args());
    }

    fn flush(&self) {}
}

pub(crate) fn install() {
    // SAFETY: nothing else runs yet. The forms that are not racy need compare-and-swap.
    _ = unsafe { log::set_logger_racy(&Logger) };
    // SAFETY: as above.
    unsafe { log::set_max_level_racy(log::LevelFilter::Info) };
    #[cfg(not(target_os = "none"))]
    std::panic::set_hook(std::boxed::Box::new(|info| fail(info)));
}

#[cfg(target_os = "none")]
#[panic_handler]
fn panic(info: &core::panic::PanicInfo<'_>) -> ! {
    fail(info)
}

fn fail(panic: &dyn fmt::Display) -> ! {
    println!("fault: {panic}");
    crate::exit(1)
}
