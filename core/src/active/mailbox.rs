//! The part of an active object that is the same for every type.

use core::cell::Cell;
use core::ops::Deref;
use core::ptr;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicPtr, AtomicU32};

use super::controller::{self, Controller, HubGuard, Stage};
use super::list::{Link, Linked, Ref, Ring, Stack};
use super::node::Node;
use super::priority::{Delivery, Priority};
use super::ready::Ready;
use super::wait::Line;

/// Lends its lock to the mailboxes that are on no controller. It never runs.
///
/// A mailbox changes controller only under both this lock and that controller's, taken in that
/// order. Nowhere else are two locks held.
static NOWHERE: Controller = Controller::new();

pub(super) struct Mailbox {
    /// Whose lock guards `state`. Null stands for [`NOWHERE`].
    controller: AtomicPtr<Controller>,
    state: State,
    /// Making an address sets it, always to the same, which keeps new storage zero.
    class: AtomicPtr<Class>,
    /// Subscriptions made in another epoch are over. It is written under the lock.
    epoch: AtomicU32,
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
    /// The level of the object's own priority.
    pub(super) level: Cell<u8>,
    #[cfg(feature = "stats")]
    pub(super) tally: super::stats::Tally,
}

/// The life of an object, in order. A stopped one can be claimed again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Phase {
    New,
    /// Someone is in the middle of starting it.
    Claimed,
    Running,
    /// It has been told to stop, and refuses messages from here on.
    Stopping,
    /// Its `stop` has been called.
    Leaving,
    /// It has no value any more, but messages may remain.
    Gone,
    Stopped,
}

/// What the runtime needs of a receiver's type. Only its controller calls those that take nodes,
/// `enter` and `leave`.
pub(super) struct Class {
    /// The slots for posts, with their type taken away.
    pub(super) slots: unsafe fn(Ref<Mailbox>) -> *const [()],
    /// For an outlet: gives its sink, as a `&'static dyn Sink<Message = M>` at the pointer.
    pub(super) sink: Option<unsafe fn(Ref<Mailbox>, *mut ())>,
    /// Handles a node of this object, which was taken off the ready lists under this guard.
    pub(super) dispatch: unsafe fn(Ref<Node>, Priority, HubGuard),
    /// Drops a message of this object, which is on no list.
    pub(super) discard: unsafe fn(Ref<Mailbox>, Ref<Node>),
    /// Runs `start`.
    pub(super) enter: unsafe fn(Ref<Mailbox>),
    /// Takes the object from `Stopping` to `Gone`. After a panic, it goes on where it left off.
    pub(super) leave: unsafe fn(Ref<Mailbox>),
    #[cfg(feature = "names")]
    pub(super) name: fn() -> &'static str,
    /// Names the message at the pointer.
    #[cfg(feature = "names")]
    #[cfg_attr(not(any(feature = "hooks", feature = "log", feature = "defmt")), allow(dead_code))]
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
                level: Cell::new(0),
                #[cfg(feature = "stats")]
                tally: super::stats::Tally::new(),
            },
            class: AtomicPtr::new(ptr::null_mut()),
            epoch: AtomicU32::new(0),
            link: Cell::new(None),
        }
    }

    #[inline]
    fn placement(&self) -> Option<&'static Controller> {
        // SAFETY: only `&'static Controller`s are stored here.
        unsafe { self.controller.load(Acquire).as_ref() }
    }

    /// The controller that the object is on, or last was.
    #[inline]
    pub(super) fn controller(&self) -> &'static Controller {
        self.placement().unwrap_or(&NOWHERE)
    }

    /// The state, without the lock.
    ///
    /// # Safety
    ///
    /// Either the caller holds the lock of the mailbox's controller, or it is the object's own
    /// controller and touches only `held`, which nobody else does once the object is placed.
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

    #[inline]
    pub(super) fn lock(self) -> Locked {
        loop {
            let seen = self.placement();
            let hub = seen.unwrap_or(&NOWHERE).lock();
            // The object may have moved while we waited.
            if ptr::eq(self.controller.load(Relaxed), seen.map_or(ptr::null(), ptr::from_ref)) {
                return Locked { hub, mailbox: self };
            }
        }
    }

    /// Wins the sole right to start the object, and takes it off the controller it last had.
    pub(super) fn claim(self) -> bool {
        let _nowhere = NOWHERE.lock();
        let _last = self.placement().map(Controller::lock);
        let idle = matches!(self.state.phase.get(), Phase::New | Phase::Stopped);
        if idle {
            self.state.phase.set(Phase::Claimed);
            self.controller.store(ptr::null_mut(), Release);
        }
        idle
    }

    /// Puts the object on `controller`, with the messages that it has held.
    ///
    /// If the controller has been told to stop, the object is left `Gone`, still holding them.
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
        // The held messages are sorted outside the lock and then handed over at once, so that the
        // controller sees them all before it picks the most urgent.
        let early = Ready::new();
        let nowhere = loop {
            let nowhere = NOWHERE.lock();
            let Some(node) = self.state.held.pop_front() else { break nowhere };
            drop(nowhere);
            let delivery = node.delivery();
            node.set_mailbox(self);
            early.push(node, delivery.priority.unwrap_or(priority).level(), delivery.end);
        };

        let mut hub = controller.lock();
        if hub.stage != Stage::Open {
            drop(hub);
            self.state.phase.set(Phase::Gone);
            drop(nowhere);
            while let Some((node, _)) = early.pop() {
                self.lock().held.push_back(node);
            }
            return false;
        }
        self.state.level.set(priority.level());
        self.state.phase.set(Phase::Running);
        self.controller.store(ptr::from_ref(controller).cast_mut(), Release);
        hub.ready.append(&early);
        if announces {
            hub.arrivals.push_back(self);
            hub.has_chores = true;
        }
        // Timers started from now on rank behind those started before the object was placed.
        hub.timer_starts = hub.timer_starts.max(nowhere.timer_starts);
        drop(hub);
        drop(nowhere);
        controller::unlock_and_wake(controller.lock());
        true
    }
}

/// A mailbox, and the lock of its controller.
pub(super) struct Locked {
    pub(super) hub: HubGuard,
    mailbox: Ref<Mailbox>,
}

impl Deref for Locked {
    type Target = State;

    #[inline]
    fn deref(&self) -> &State {
        &self.mailbox.state
    }
}

impl Locked {
    /// # Safety
    ///
    /// `hub` is of the mailbox's controller.
    #[inline]
    pub(super) unsafe fn new(mailbox: Ref<Mailbox>, hub: HubGuard) -> Self {
        Self { hub, mailbox }
    }

    /// Whether the lock is that of a real controller.
    pub(super) fn is_placed(&self) -> bool {
        !self.mailbox.controller.load(Relaxed).is_null()
    }

    /// Links a filled slot into the controller's ready lists.
    #[inline]
    pub(super) fn enqueue(&self, node: Ref<Node>, delivery: Delivery) {
        node.set_mailbox(self.mailbox);
        let level = delivery.priority.map_or(self.level.get(), Priority::level);
        self.hub.ready.push(node, level, delivery.end);
    }

    /// Takes back an emptied slot, and lets the lock go. Deferral is repaid first.
    #[inline]
    pub(super) fn release(self, node: Ref<Node>, can_defer: bool) {
        if can_defer && self.owed.get() > 0 {
            self.owed.set(self.owed.get() - 1);
            self.spare.push(node);
        } else {
            self.free.push(node);
            #[cfg(feature = "stats")]
            self.tally.queued.set(self.tally.queued.get() - 1);
            self.unlock_and_make_room();
        }
    }

    /// Lets the lock go, and wakes the first who waits for room.
    #[inline]
    pub(super) fn unlock_and_make_room(self) {
        if let Some(waker) = self.waiters.pop() {
            drop(self);
            waker.wake();
        }
    }

    /// Whether a post would be refused now, and could succeed later.
    pub(super) fn is_full(&self) -> bool {
        let capacity = self.mailbox.slots().len();
        let has_room = !self.free.is_empty() || usize::from(self.touched.get()) < capacity;
        !has_room && self.phase.get() <= Phase::Running
    }

    pub(super) fn object(&self) -> Ref<Mailbox> {
        self.mailbox
    }

    /// The object's own priority.
    pub(super) fn priority(&self) -> Priority {
        Priority::wrapping(self.level.get())
    }

    pub(super) fn end_subscriptions(&self) {
        self.mailbox.epoch.store(self.mailbox.epoch().wrapping_add(1), Relaxed);
    }

    /// Declares that nothing is left of the object.
    pub(super) fn finish(&self) {
        self.end_subscriptions();
        self.phase.set(Phase::Stopped);
    }

    /// Moves from one phase to another, if the object is in the first.
    pub(super) fn advance(&self, from: Phase, to: Phase) -> bool {
        let there = self.phase.get() == from;
        if there {
            self.phase.set(to);
        }
        there
    }

    /// Tells a running object to stop.
    pub(super) fn request_stop(self) {
        if self.advance(Phase::Running, Phase::Stopping) {
            controller::report_stop(self.hub);
        }
    }
}

pub(super) fn count(counter: &Cell<u32>) {
    counter.set(counter.get().saturating_add(1));
}
