//! Active objects, and the controllers that run them.
//!
//! An [`Object`] owns typed slots. A post fills one and links it into one of its controller's
//! ready lists, in a single locked section. The controller unlinks the most urgent, moves the
//! message out, and calls the object. Timeouts join the same lists when they are due.

mod address;
mod context;
mod controller;
mod defer;
mod list;
mod mailbox;
mod node;
mod object;
mod priority;
mod ready;
mod runner;
mod timer;

pub use address::{Address, PostError};
pub use context::Context;
pub use controller::Controller;
pub use defer::DeferError;
pub use object::{Object, ObjectStats, StartError};
pub use priority::{End, Priority};
pub use runner::{AlreadyRunning, Runner};
pub use timer::{Timer, TimerError};

/// The behaviour of an active object.
///
/// Each call is a *step*, and runs to completion: nothing else of the same controller runs
/// meanwhile. A step that blocks holds up all those objects, so wait with a [`Timer`] instead.
///
/// ```
/// use capsa::{Active, Context, Controller, Object};
///
/// struct Adder {
///     sum: u32,
/// }
///
/// impl Active for Adder {
///     type Message = u32;
///
///     fn handle(&mut self, number: u32, cx: &mut Context<u32>) {
///         self.sum += number;
///         if self.sum == 5 {
///             cx.controller().stop();
///         }
///     }
/// }
///
/// static MAIN: Controller = Controller::new();
/// static ADDER: Object<Adder, 4> = Object::new();
///
/// ADDER.start(&MAIN, Adder { sum: 0 })?;
/// ADDER.address().post(2)?;
/// ADDER.address().post(3)?;
///
/// let system = capsa_std::System::new();
/// system.spawn(&MAIN, "main")?;
/// system.join()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Active: Send + 'static {
    /// What the object receives; usually an enum.
    type Message: Send + 'static;

    /// The priority of messages that have none of their own. It is asked once, at the start.
    fn priority(&self) -> Priority {
        Priority::GENERAL
    }

    /// The first step, before any message.
    fn start(&mut self, cx: &mut Context<'_, Self::Message>) {
        let _ = cx;
    }

    /// Handles one message or timeout.
    fn handle(&mut self, message: Self::Message, cx: &mut Context<'_, Self::Message>);

    /// The last step, before the object is dropped.
    fn stop(&mut self, cx: &mut Context<'_, Self::Message>) {
        let _ = cx;
    }
}
