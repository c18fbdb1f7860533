//! A new user's first program, on threads or on FreeRTOS.

use capsa::{Controller, Duration, Object, statechart};

struct Greeter;

statechart! {
    Greeter on () {
        initial => Waiting;
        state Waiting {
            after Duration::from_millis(5) => {
                println!("hello");
                std::process::exit(0)
            }
        }
    }
}

static MAIN: Controller = Controller::new();
static GREETER: Object<Greeter, 1> = Object::new();

fn main() -> Result<(), Box<dyn std::error::Error>> {
    GREETER.start(&MAIN, Greeter)?;
    #[cfg(feature = "threads")]
    {
        let system = capsa_std::System::new();
        system.spawn(&MAIN, "main")?;
        system.join()?;
    }
    #[cfg(feature = "freertos")]
    {
        // SAFETY: this is as the kernel declares it.
        unsafe extern "C" {
            safe fn vTaskStartScheduler();
        }
        static TASK: capsa_freertos::Task<4096> = capsa_freertos::Task::new();
        TASK.spawn(&MAIN, "main", 1)?;
        vTaskStartScheduler();
    }
    Err("it has not greeted".into())
}
