//! Statistics of objects and controllers. Counts stop at their maximum.

#[cfg(feature = "stats")]
pub use counted::ControllerStats;
#[cfg(feature = "stats")]
pub(super) use counted::Tally;

use super::address::Address;
use super::locked::Locked;

/// What an object and its mailbox have been through, over all its starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ObjectStats {
    /// How many messages can be queued.
    pub capacity: usize,
    /// The fewest places that were free.
    pub fewest_free: usize,
    /// How many posts were refused.
    pub refusals: u32,
    /// How many messages were [unhandled](super::Context::unhandled).
    pub unhandled: u32,
    /// How many places are taken now.
    #[cfg(feature = "stats")]
    pub queued: usize,
    /// How many posts were accepted.
    #[cfg(feature = "stats")]
    pub posts: u32,
    /// How many messages and timeouts it was given.
    #[cfg(feature = "stats")]
    pub dispatches: u32,
}

impl<M: 'static> Address<M> {
    /// The [statistics](super::Object::stats) of the receiver.
    pub fn stats(self) -> ObjectStats {
        self.mailbox().lock().stats()
    }
}

impl Locked {
    pub(super) fn stats(&self) -> ObjectStats {
        let capacity = self.object().slots().len();
        #[cfg(not(feature = "stats"))]
        let most = self.touched.get();
        #[cfg(feature = "stats")]
        let most = self.tally.most_queued.get();
        ObjectStats {
            capacity,
            fewest_free: capacity - usize::from(most),
            refusals: self.refusals.get(),
            unhandled: self.unhandled.get(),
            #[cfg(feature = "stats")]
            queued: self.tally.queued.get().into(),
            #[cfg(feature = "stats")]
            posts: self.tally.posts.get(),
            #[cfg(feature = "stats")]
            dispatches: self.tally.dispatches.get(),
        }
    }
}

#[cfg(feature = "stats")]
mod counted {
    use core::cell::Cell;
    use core::mem;

    use crate::active::mailbox::count;
    use crate::active::{Address, Behaviour, Controller, Object, ObjectStats};

    /// The counts of one mailbox, under its lock.
    pub(in crate::active) struct Tally {
        pub(in crate::active) queued: Cell<u16>,
        pub(super) most_queued: Cell<u16>,
        pub(super) posts: Cell<u32>,
        pub(in crate::active) dispatches: Cell<u32>,
    }

    impl Tally {
        pub(in crate::active) const fn new() -> Self {
            let (queued, most_queued) = (Cell::new(0), Cell::new(0));
            Self { queued, most_queued, posts: Cell::new(0), dispatches: Cell::new(0) }
        }

        pub(in crate::active) fn note_post(&self) {
            count(&self.posts);
        }

        pub(in crate::active) fn note_slot_taken(&self) {
            self.queued.set(self.queued.get() + 1);
            self.most_queued.set(self.most_queued.get().max(self.queued.get()));
        }
    }

    impl<A: Behaviour, const Q: usize, const D: usize, const T: usize> Object<A, Q, D, T> {
        /// Reads the statistics and starts them afresh, in one step.
        pub fn take_stats(&'static self) -> ObjectStats {
            self.address().take_stats()
        }
    }

    impl<M: 'static> Address<M> {
        /// As [`Object::take_stats`], for the receiver.
        pub fn take_stats(self) -> ObjectStats {
            let mailbox = self.mailbox().lock();
            let (stats, tally) = (mailbox.stats(), &mailbox.tally);
            tally.most_queued.set(tally.queued.get());
            for counter in [&mailbox.refusals, &mailbox.unhandled, &tally.posts, &tally.dispatches]
            {
                counter.set(0);
            }
            stats
        }
    }

    /// What a controller has done.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    #[non_exhaustive]
    pub struct ControllerStats {
        /// How many messages and timeouts it has given to its objects.
        pub dispatches: u32,
        /// How often it has found nothing to do. Each needless wake-up adds one.
        pub sleeps: u32,
    }

    impl ControllerStats {
        pub(in crate::active) const ZERO: Self = Self { dispatches: 0, sleeps: 0 };
    }

    impl Controller {
        /// What it has done.
        pub fn stats(&'static self) -> ControllerStats {
            self.lock().stats
        }

        /// Reads the statistics and starts them afresh, in one step.
        pub fn take_stats(&'static self) -> ControllerStats {
            mem::take(&mut self.lock().stats)
        }
    }
}
