//! The work that waits for one controller, and the lock that guards it.

use core::cell::Cell;

use super::batch::CurrentBatch;
use super::state::{allow_stops, has_stops};
use crate::active::intrusive::{AnyList, Ref};
use crate::active::message::ReadyList;
use crate::active::observer::ControllerObserver;
use crate::port::{Guard, Lock, Port};

/// Provides the lock for mailboxes that are on no controller. Nothing ever runs it.
///
/// A mailbox changes controller only under both this lock and that controller's, taken in that
/// order. The runtime holds the locks of two run queues nowhere else.
pub(crate) static UNASSIGNED: Lock<RunQueue> = Lock::new(RunQueue::new());

pub(crate) type RunQueueRef = Ref<Lock<RunQueue>>;
pub(crate) type RunQueueGuard = Guard<'static, RunQueue>;

/// Takes the address of the controller. `controller/stop.rs` has the only such function.
type ProcessStops = unsafe fn(*const (), RunQueueGuard) -> bool;

/// All that other threads and interrupts can reach of a controller. Its lock also guards the
/// mailboxes and timers of the controller's objects.
// The ready lists come first, which saves each post and each dispatch an addition.
#[repr(C)]
pub(crate) struct RunQueue {
    pub(crate) ready: ReadyList,
    /// Set along with any start, stop or timer change, so that a dispatch tests only one flag.
    pub(crate) has_pending: Cell<bool>,
    /// The mailboxes of objects that have yet to run their first step.
    pub(crate) starting: AnyList,
    /// Set while some object, or the controller, waits to be stopped. It is a pointer and not a flag, so
    /// that a program which stops nothing does not link the function.
    pub(crate) stops: Option<ProcessStops>,
    /// The timers that were started or cancelled since the controller last sorted them.
    pub(crate) changed_timers: AnyList,
    /// Counts timer starts, so that equal deadlines fire in the order in which they were started.
    pub(crate) timer_starts: Cell<u32>,
    /// The port to wake, while the controller sleeps. Only the controller clears this, and every
    /// sender that sees it wakes the controller, so a preempted sender holds up nobody else.
    pub(crate) waker: Option<&'static dyn Port>,
    /// Set while the controller's thread runs.
    pub(crate) port: Option<&'static dyn Port>,
    /// These two are copied from the port, which may not be called under the lock.
    pub(crate) resolution: u32,
    pub(crate) has_platform_clock: bool,
    pub(crate) state: ControllerState,
    pub(crate) has_runner: bool,
    pub(crate) drain: DrainState,
    pub(crate) batch: CurrentBatch,
    pub(crate) observer: ControllerObserver,
}

// SAFETY: the lists lead to static objects whose state and messages are `Send`.
unsafe impl Send for RunQueue {}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ControllerState {
    /// It accepts objects, whether or not it has a thread yet.
    Open,
    Stopping,
    Stopped,
}

/// What a controller keeps for drains.
pub(crate) struct DrainState {
    /// How many messages its stops have dropped since its last drain began. It wraps.
    pub(crate) dropped: u32,
    /// How many turns may pass before the draining objects' messages are counted again. Whoever
    /// needs them counted sets it to zero.
    pub(crate) delay: u16,
    /// Some object may be draining.
    pub(crate) has_objects: bool,
    pub(crate) stage: DrainStage,
    pub(crate) activity: Activity,
}

/// How far the drain of a whole controller has got.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum DrainStage {
    None,
    /// It only keeps its [`Activity`], since other controllers may still have work for it.
    Watched,
    UntilIdle,
    /// Its objects refuse posts, and handle any that came at the last moment.
    Closing,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Activity {
    Busy,
    Idle,
    /// It has done nothing since a drain saw it idle.
    SeenIdle,
}

impl DrainState {
    pub(crate) const fn new(dropped: u32) -> Self {
        let (stage, activity) = (DrainStage::None, Activity::Busy);
        Self { dropped, delay: 0, has_objects: false, stage, activity }
    }

    #[inline]
    pub(crate) fn is_active(&self) -> bool {
        self.has_objects || self.stage != DrainStage::None
    }
}

impl RunQueue {
    /// That of its controller, which begins with it.
    pub(crate) fn address(&self) -> usize {
        core::ptr::from_ref(self).addr()
    }

    /// Whoever has taken the lock calls this first, unless it only reads the controller's state or port.
    #[inline(always)]
    pub(crate) fn end_batch(&self) {
        self.batch.end(&self.ready);
    }

    #[inline(always)]
    pub(crate) fn is_open(&self) -> bool {
        !has_stops() || self.state == ControllerState::Open
    }

    #[inline(always)]
    pub(crate) fn pending_stops(&self) -> Option<ProcessStops> {
        self.stops.filter(|_| has_stops())
    }

    /// Tells the controller to stop if it is open, and says whether it was.
    pub(crate) fn close(&mut self) -> bool {
        allow_stops();
        let was_open = self.is_open();
        if was_open {
            self.state = ControllerState::Stopping;
        }
        was_open
    }

    pub(crate) const fn new() -> Self {
        Self {
            ready: ReadyList::new(),
            has_pending: Cell::new(false),
            starting: AnyList::new(),
            stops: None,
            changed_timers: AnyList::new(),
            timer_starts: Cell::new(0),
            waker: None,
            port: None,
            resolution: 0,
            has_platform_clock: false,
            state: ControllerState::Open,
            has_runner: false,
            drain: DrainState::new(0),
            batch: CurrentBatch::new(),
            observer: ControllerObserver::new(),
        }
    }
}

impl AsRef<ReadyList> for RunQueue {
    fn as_ref(&self) -> &ReadyList {
        &self.ready
    }
}

impl AsRef<ControllerObserver> for RunQueue {
    fn as_ref(&self) -> &ControllerObserver {
        &self.observer
    }
}
