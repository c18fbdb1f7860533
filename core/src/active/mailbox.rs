//! The part of an active object that is the same for every type.

use core::cell::Cell;
use core::ptr;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicPtr, AtomicU32, Ordering};

use super::controller::{Controller, Stage};
use super::list::{Link, Linked, Ref, Ring, Stack};
use super::locked::Locked;
use super::node::Node;
use super::priority::Priority;
use super::wait::Line;

/// Lends its lock to the mailboxes that are on no controller. It never runs.
///
/// A mailbox changes controller only under both this lock and that controller's, taken in that
/// order. Nowhere else are two locks held.
pub(super) static NOWHERE: Controller = Controller::new();

pub(super) struct Mailbox {
    /// Whose lock guards `state`. Null stands for [`NOWHERE`].
    controller: AtomicPtr<Controller>,
    state: State,
    /// Making an address sets it, always to the same, which keeps new storage zero.
    class: AtomicPtr<Class>,
    /// Subscriptions made in another epoch are over. It is written under the lock.
    pub(super) epoch: AtomicU32,
    /// Chains the controller's arrivals, and then its members.
    link: Link<Mailbox>,
}

pub(super) struct State {
    /// Slots that have been used and are empty again.
    pub(super) free: Stack<Node>,
    /// Messages that are kept back: those posted before the start, and later the deferred ones.
    pub(super) held: Ring<Node>,
    /// Empty slots that only deferral may use.
    pub(super) spare: Stack<Node>,
    pub(super) waiters: Line,
    pub(super) refusals: Cell<u32>,
    pub(super) unhandled: Cell<u32>,
    /// Slots from this index on were never used. One is taken only when all before it are full, so
    /// this is also the high-water mark.
    pub(super) touched: Cell<u16>,
    /// How many slots recalled messages have taken from `spare` and not yet given back.
    pub(super) owed: Cell<u16>,
    pub(super) phase: Cell<Phase>,
    /// The object's own.
    pub(super) priority: Cell<Priority>,
    #[cfg(feature = "stats")]
    pub(super) tally: super::stats::Tally,
}

/// The life of an object, in order. A stopped one can be claimed again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Phase {
    New,
    /// Someone is in the middle of starting it.
    Claimed,
    /// It is on a controller, and what it was sent before is on its way to the ready lists.
    Arriving,
    Running,
    /// It has been told to stop, and refuses messages from here on.
    Stopping,
    /// Its `stop` has been called.
    Leaving,
    /// It has no value any more, but its timers may still be on the controller's lists.
    Dropped,
    /// Its timers are cancelled, and only queued messages may remain.
    Gone,
    Stopped,
}

/// What an object does once in each life, in this order.
pub(super) enum Milestone {
    Start,
    LastStep,
    /// Its value is dropped.
    Drop,
    /// Its timers and deferred messages go. This alone can be repeated.
    Clear,
}

/// What the runtime needs of a receiver's type. Only its controller calls `reach`, and those that take
/// nodes.
pub(super) struct Class {
    /// The slots for posts, with their type taken away.
    pub(super) slots: unsafe fn(Ref<Mailbox>) -> *const [()],
    pub(super) slot_bytes: usize,
    /// For an outlet: gives its sink, as a `&'static dyn Sink<Message = M>` at the pointer.
    pub(super) sink: Option<unsafe fn(Ref<Mailbox>, *mut ())>,
    /// Handles a node of this object, which was taken off the ready lists under this lock.
    pub(super) dispatch: unsafe fn(Ref<Node>, Priority, Locked),
    /// Drops a message of this object, which is on no list.
    pub(super) discard: unsafe fn(Ref<Mailbox>, Ref<Node>),
    /// The object is in no step, and this is its priority.
    pub(super) reach: unsafe fn(Ref<Mailbox>, Milestone, Priority),
    #[cfg(feature = "names")]
    pub(super) name: fn() -> &'static str,
    #[cfg(feature = "trace")]
    pub(super) chart: Option<&'static crate::chart::Description>,
    /// Names the message at the pointer.
    #[cfg(feature = "names")]
    #[allow(dead_code, reason = "`names` alone has no use for it")]
    pub(super) signal: unsafe fn(*const ()) -> &'static str,
}

impl Linked for Mailbox {
    fn link(&self) -> &Link<Self> {
        &self.link
    }
}

impl Mailbox {
    pub(super) const fn new() -> Self {
        Self {
            controller: AtomicPtr::new(ptr::null_mut()),
            state: State {
                free: Stack::new(),
                held: Ring::new(),
                spare: Stack::new(),
                waiters: Line::new(),
                refusals: Cell::new(0),
                unhandled: Cell::new(0),
                touched: Cell::new(0),
                owed: Cell::new(0),
                phase: Cell::new(Phase::New),
                priority: Cell::new(Priority::BACKGROUND),
                #[cfg(feature = "stats")]
                tally: super::stats::Tally::new(),
            },
            class: AtomicPtr::new(ptr::null_mut()),
            epoch: AtomicU32::new(0),
            link: Cell::new(None),
        }
    }

    #[inline]
    pub(super) fn placement(&self, order: Ordering) -> Option<&'static Controller> {
        // SAFETY: only `&'static Controller`s are stored here.
        unsafe { self.controller.load(order).as_ref() }
    }

    /// The controller that the object is on, or last was.
    #[inline]
    pub(super) fn controller(&self) -> &'static Controller {
        self.placement(Acquire).unwrap_or(&NOWHERE)
    }

    /// The state, without the lock.
    ///
    /// # Safety
    ///
    /// Either the caller holds the lock of the mailbox's controller, or it is the object's own
    /// controller and touches only `held`, which nobody else does once the object runs.
    #[inline]
    pub(super) unsafe fn state_unchecked(&self) -> &State {
        &self.state
    }

    #[inline]
    pub(super) fn epoch(&self) -> u32 {
        self.epoch.load(Relaxed)
    }

    /// # Safety
    ///
    /// It is the class of what this mailbox begins.
    #[inline]
    pub(super) unsafe fn set_class(&self, class: &'static Class) {
        self.class.store(ptr::from_ref(class).cast_mut(), Relaxed);
    }
}

impl Ref<Mailbox> {
    #[inline]
    pub(super) fn class(self) -> &'static Class {
        // SAFETY: each `Ref<Mailbox>` stems from an address, whose making stored a static class.
        unsafe { &*self.class.load(Relaxed) }
    }

    pub(super) fn slots(self) -> *const [()] {
        // SAFETY: the class is this mailbox's.
        unsafe { (self.class().slots)(self) }
    }

    /// The name of the receiver's type.
    #[cfg(feature = "names")]
    pub(super) fn name(self) -> &'static str {
        (self.class().name)()
    }

    /// Wins the sole right to start the object, and takes it off the controller it last had.
    pub(super) fn claim(self) -> bool {
        let _nowhere = NOWHERE.lock();
        let _last = self.placement(Acquire).map(Controller::lock);
        let idle = matches!(self.state.phase.get(), Phase::New | Phase::Stopped);
        if idle {
            self.state.phase.set(Phase::Claimed);
            self.controller.store(ptr::null_mut(), Release);
        }
        idle
    }

    /// Puts the object on `controller`, with the messages that it has held, unless that has been told
    /// to stop. Then it is still claimed.
    ///
    /// # Safety
    ///
    /// The caller has won [`claim`](Self::claim). The object's value is written. Unless it
    /// `announces` the object, the caller is the controller, and admits it before its step ends.
    pub(super) unsafe fn place(
        self,
        controller: &'static Controller,
        priority: Priority,
        announces: bool,
    ) -> bool {
        let nowhere = NOWHERE.lock();
        let mut hub = controller.lock();
        if hub.stage != Stage::Open {
            return false;
        }
        self.state.priority.set(priority);
        self.state.phase.set(Phase::Arriving);
        self.controller.store(ptr::from_ref(controller).cast_mut(), Release);
        if announces {
            hub.arrivals.push_back(self);
            hub.has_chores = true;
        }
        // Timers started from now on rank behind those started before the object was placed.
        hub.timer_starts.set(hub.timer_starts.get().max(nowhere.timer_starts.get()));
        drop(hub);
        drop(nowhere);
        self.settle().unlock_and_wake();
        true
    }

    /// Queues what an arriving object has held, one message to a locked section.
    ///
    /// Both its starter and its controller call this, so neither waits for the other, and the
    /// controller sees all these messages before it picks the most urgent.
    pub(super) fn settle(self) -> Locked {
        loop {
            let mailbox = self.lock();
            if mailbox.phase.get() != Phase::Arriving {
                return mailbox;
            }
            match mailbox.held.pop_front() {
                Some(node) => _ = mailbox.enqueue(node, node.delivery()),
                None => mailbox.phase.set(Phase::Running),
            }
        }
    }
}

pub(super) fn count(counter: &Cell<u32>) {
    counter.set(counter.get().saturating_add(1));
}
