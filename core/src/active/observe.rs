//! What the runtime tells the statistics, the hooks and the log.
//!
//! With their features off, nothing here leaves an instruction or a byte behind, but the counts of
//! refusals and unhandled messages.

#![allow(unused_variables, reason = "each feature uses some")]

use super::address::Address;
use super::behaviour::Step;
#[cfg(feature = "hooks")]
use super::hooks::Notice;
use super::locked::Locked;
use super::mailbox::count;
use super::priority::{Delivery, Priority};

/// What is noted of a message before it moves out of reach.
#[derive(Clone, Copy)]
pub(super) struct Label {
    #[cfg(feature = "hooks")]
    signal: &'static str,
}

impl Label {
    #[inline]
    pub(super) fn named(signal: &&'static str) -> Self {
        Self {
            #[cfg(feature = "hooks")]
            signal,
        }
    }

    /// This runs the user's code, so no lock may be held.
    #[inline]
    pub(super) fn of<M: 'static>(address: Address<M>, message: &M) -> Self {
        Self {
            #[cfg(feature = "hooks")]
            signal: address.signal(message),
        }
    }
}

#[inline]
pub(super) fn slot_taken(mailbox: &Locked) {
    #[cfg(feature = "stats")]
    mailbox.tally.note_slot_taken();
}

/// Ends a post, and lets the lock go.
#[inline]
pub(super) fn posted(mailbox: Locked, label: Label, delivery: Delivery) {
    #[cfg(feature = "stats")]
    mailbox.tally.note_post();
    #[cfg(feature = "hooks")]
    if let Some(hooks) = mailbox.hub().and_then(|hub| hub.hooks) {
        let (object, priority) =
            (mailbox.object(), delivery.priority.unwrap_or(mailbox.priority()));
        drop(mailbox);
        hooks.post(&Notice::new(object, label.signal, priority));
    }
}

pub(super) fn refused(mailbox: Locked, label: Label) {
    count(&mailbox.refusals);
}

/// A step is about to run.
#[inline]
pub(super) fn stepping<M: 'static>(address: Address<M>, priority: Priority, step: &Step<M>) {
    #[cfg(feature = "stats")]
    if !matches!(step, Step::Start | Step::Stop) {
        let mut mailbox = address.mailbox().lock();
        count(&mailbox.tally.dispatches);
        let stats = &mut mailbox.hub_mut().stats;
        stats.dispatches = stats.dispatches.saturating_add(1);
    }
    #[cfg(feature = "hooks")]
    if let Some(hooks) = address.mailbox().controller().hooks() {
        let notice = |signal| Notice::new(address.mailbox(), signal, priority);
        match step {
            Step::Message(it) | Step::Invoked(it) => hooks.dispatch(&notice(address.signal(it))),
            Step::Timer(message) => hooks.timeout(&notice(address.signal(message))),
            Step::Timeout(_) => hooks.timeout(&notice("after")),
            Step::Start | Step::Stop => {}
        }
    }
}

/// Nothing has taken a message. `state` is that of a chart.
#[inline]
pub(super) fn unhandled<M: 'static>(
    address: Address<M>,
    priority: Priority,
    state: Option<&'static str>,
    message: &M,
) {
    count(&address.mailbox().lock().unhandled);
    #[cfg(any(feature = "log", feature = "defmt"))]
    {
        let (object, signal) = (address.mailbox().name(), address.signal(message));
        let (within, state) = state.map_or(("", ""), |state| (" in ", state));
        warn!("{} does not handle {}{}{}", object, signal, within, state);
    }
    #[cfg(feature = "hooks")]
    if let Some(hooks) = address.mailbox().controller().hooks() {
        let notice = Notice::new(address.mailbox(), address.signal(message), priority);
        hooks.unhandled(&notice, state, message);
    }
}
