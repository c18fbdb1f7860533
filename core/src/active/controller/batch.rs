//! Dispatching a [`Batch`] of messages.

use super::token::ControllerToken;
use crate::Instant;
use crate::active::intrusive::{Ref, recover_on_panic};
use crate::active::mailbox::{Batch, DispatchNext, MailboxGuard};
use crate::active::message::{Node, Priority};

/// Dispatches `node`, and then the messages of `batch` until that ends or a timer is due.
///
/// # Safety
///
/// As for the `dispatch` of the object's vtable. The guard has just made the batch, for that priority.
#[inline(never)]
pub(super) unsafe fn dispatch_batch(
    token: ControllerToken,
    (node, priority, guard): (Ref<Node>, Priority, MailboxGuard),
    (batch, dispatch_next): (Batch, DispatchNext),
    now: impl Fn() -> Instant,
) {
    // Starting a timer ends the batch, so the deadline stays as it is.
    let (mailbox, deadline) = (guard.mailbox(), token.next_deadline());
    let vtable = token.enter(mailbox);
    // SAFETY: `end` runs before the batch dies, also after a panic.
    guard.queue().inspect(|queue| unsafe { queue.batch.begin(&batch, priority) });
    let end = || drop(token.controller.lock());
    let dispatch = || {
        // SAFETY: that is the caller's promise.
        unsafe { (vtable.dispatch)(node, priority, guard) };
        // SAFETY: this is the controller. Whatever stops the object ends the batch first.
        let next = || unsafe { dispatch_next(mailbox, priority, &batch) };
        while deadline.is_none_or(|deadline| now() < deadline) && next() {}
    };
    recover_on_panic(dispatch, end);
    end();
}
