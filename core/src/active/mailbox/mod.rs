//! Posting: from an [`Address`], through the receiver's mailbox, into its controller's run queue.

mod address;
mod ask;
mod batch;
mod free;
mod outlet;
mod raw;
mod reservation;
mod run_queue;
mod slots;
mod state;

pub use address::Address;
pub use ask::{AskError, Replies, Reply};
pub(crate) use batch::{BATCHES, Batch, HAS_BATCHES};
pub use outlet::Outlet;
pub(crate) use raw::{DispatchNext, Mailbox, MailboxGuard, ObjectVtable};
pub(crate) use reservation::Reservation;
pub(crate) use run_queue::{
    Activity, ControllerState, DrainStage, DrainState, RunQueue, RunQueueGuard, RunQueueRef,
    UNASSIGNED,
};
pub(crate) use state::{ObjectState, has_stops};
