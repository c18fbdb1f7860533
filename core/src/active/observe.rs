//! What the runtime tells the statistics, the hooks, the log and the trace.
//!
//! With their features off, nothing here leaves an instruction or a byte behind, but the counts of
//! refusals and unhandled messages.

#![allow(unused_variables, reason = "each feature uses some")]

use super::address::{Address, PostError};
use super::behaviour::Step;
#[cfg(feature = "hooks")]
use super::hooks::Notice;
use super::locked::Locked;
use super::mailbox::count;
use super::priority::{Delivery, Priority};
#[cfg(feature = "trace")]
use {
    super::nested::AnyObject,
    crate::trace::Kinds,
    crate::trace::record::{Cause, Event, Fate, Stamp, Stepping},
};

/// What is noted of a message before it moves out of reach. That runs the user's code, so no lock may
/// be held.
#[derive(Clone, Copy)]
pub(super) struct Label {
    #[cfg(any(feature = "hooks", feature = "trace"))]
    signal: &'static str,
    #[cfg(feature = "trace")]
    stamp: Option<Stamp>,
}

impl Label {
    #[inline]
    pub(super) fn named(signal: &&'static str) -> Self {
        Self {
            #[cfg(any(feature = "hooks", feature = "trace"))]
            signal,
            #[cfg(feature = "trace")]
            stamp: Stamp::of(Kinds::POSTS | Kinds::REFUSALS),
        }
    }

    #[inline]
    pub(super) fn of<M: 'static>(address: Address<M>, message: &M) -> Self {
        let signal = "";
        #[cfg(any(feature = "hooks", feature = "trace"))]
        let signal = address.signal(message);
        Self::named(&signal)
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
    stamped!(label.stamp.filter(|_| Kinds::POSTS.are_traced()), |from| Post {
        to: AnyObject(mailbox.object()),
        from,
        signal: label.signal,
        priority: delivery.priority.unwrap_or(mailbox.priority()).level(),
        queued: mailbox.tally.queued.get(),
    });
    #[cfg(feature = "hooks")]
    if let Some(hooks) = mailbox.hub().and_then(|hub| hub.hooks) {
        let (object, priority) =
            (mailbox.object(), delivery.priority.unwrap_or(mailbox.priority()));
        drop(mailbox);
        hooks.post(&Notice::new(object, label.signal, priority));
    }
}

pub(super) fn refused(mailbox: Locked, label: Label, error: PostError<()>) {
    count(&mailbox.refusals);
    stamped!(label.stamp.filter(|_| Kinds::REFUSALS.are_traced()), |from| Refusal {
        to: AnyObject(mailbox.object()),
        from,
        signal: label.signal,
        is_full: error != PostError::Stopped(()),
    });
}

/// It lives for as long as a step.
pub(super) struct Observed(
    #[cfg(feature = "trace")]
    #[expect(dead_code, reason = "it is only dropped")]
    Stepping,
);

/// A step is about to run.
#[inline]
pub(super) fn stepping<M: 'static>(
    address: Address<M>,
    priority: Priority,
    step: &Step<M>,
) -> Observed {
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
    #[cfg(feature = "trace")]
    if let Some(stamp) = Stamp::of(Kinds::STEPS) {
        let (cause, signal) = match step {
            Step::Message(message) => (Cause::Message, address.signal(message)),
            Step::Invoked(message) => (Cause::Invoke, address.signal(message)),
            Step::Timer(message) => (Cause::Timeout, address.signal(message)),
            Step::Timeout(_) => (Cause::Timeout, "after"),
            Step::Start => (Cause::Start, ""),
            Step::Stop => (Cause::Stop, ""),
        };
        let (object, mailbox) = (address.erase(), address.mailbox().lock());
        let queued = mailbox.tally.queued.get();
        stamp.record(|from| Event::Step { object, cause, from, signal, queued });
    }
    Observed(
        #[cfg(feature = "trace")]
        Stepping::new(address.erase()),
    )
}

/// What has become of a message, short of a transition.
#[cfg(feature = "trace")]
pub(super) fn trace_fate<M: 'static>(address: Address<M>, fate: Fate, message: &M) {
    let kinds = if fate == Fate::Unhandled { Kinds::UNHANDLED } else { Kinds::DEFERRAL };
    if let Some(stamp) = Stamp::of(kinds) {
        let (object, signal) = (address.erase(), address.signal(message));
        stamp.record(|_| Event::Message { object, fate, signal });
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
    #[cfg(feature = "trace")]
    trace_fate(address, Fate::Unhandled, message);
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
