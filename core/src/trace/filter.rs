//! Choosing what is recorded.

use core::ops::{BitOr, Sub};

use heapless::Vec;

use super::record::Event;
use crate::Address;
use crate::active::nested::AnyObject;

/// Kinds of record. Join them with `|`, and take some away with `-`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kinds(pub(super) u16);

impl Kinds {
    /// Accepted posts and sends.
    pub const POSTS: Self = Self(1);
    /// Refused ones.
    pub const REFUSALS: Self = Self(1 << 1);
    /// The start and the end of each step.
    pub const STEPS: Self = Self(1 << 2);
    /// Exits and entries.
    pub const STATES: Self = Self(1 << 3);
    /// Each segment of a transition.
    pub const TRANSITIONS: Self = Self(1 << 4);
    /// Messages that nothing takes.
    pub const UNHANDLED: Self = Self(1 << 5);
    /// Deferring, recalling and purging.
    pub const DEFERRAL: Self = Self(1 << 6);
    /// Starting and cancelling timers. A timeout is a step.
    pub const TIMERS: Self = Self(1 << 7);
    /// Publishing.
    pub const TOPICS: Self = Self(1 << 8);
    /// Allocating and freeing, but on a split pool.
    pub const POOLS: Self = Self(1 << 9);
    /// The life of capsules and of their bindings. A reader learns the tree from these.
    pub const CAPSULES: Self = Self(1 << 10);
    /// [Notes](super::note).
    pub const NOTES: Self = Self(1 << 11);
    /// None.
    pub const NONE: Self = Self(0);
    /// All, and any that a later release adds.
    pub const ALL: Self = Self(u16::MAX);
}

impl BitOr for Kinds {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Sub for Kinds {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

/// Which records to keep. One that names no object, or no signal, passes that test.
///
/// ```
/// use capsa::trace::{Filter, Kinds};
///
/// let quiet = Filter::new(Kinds::ALL - Kinds::POOLS).without_signals(["Tick"]);
/// ```
#[derive(Clone, Debug)]
pub struct Filter {
    pub(super) kinds: Kinds,
    objects: List<usize>,
    signals: List<&'static str>,
}

#[derive(Clone, Debug)]
struct List<T> {
    items: Vec<T, 8>,
    is_wanted: bool,
}

impl<T: PartialEq> List<T> {
    const ANY: Self = Self { items: Vec::new(), is_wanted: false };

    fn new<const N: usize>(items: [T; N], is_wanted: bool) -> Self {
        const { assert!(N <= 8, "a filter lists eight objects and eight signals at most") };
        Self { items: items.into_iter().collect(), is_wanted }
    }

    fn passes(&self, named: impl Iterator<Item = T>) -> bool {
        let is_listed = named.map(|it| self.items.contains(&it)).reduce(|one, other| one | other);
        is_listed.is_none_or(|is_listed| is_listed == self.is_wanted)
    }
}

impl Filter {
    /// Keeps the records of these kinds, whatever their objects and signals.
    pub const fn new(kinds: Kinds) -> Self {
        Self { kinds, objects: List::ANY, signals: List::ANY }
    }

    /// Keeps only what these objects do or are sent. Each is an `address.into()`.
    #[must_use]
    pub fn only_objects<const N: usize>(self, objects: [ObjectKey; N]) -> Self {
        Self { objects: List::new(objects.map(|it| it.0), true), ..self }
    }

    /// Drops what these objects do or are sent.
    #[must_use]
    pub fn without_objects<const N: usize>(self, objects: [ObjectKey; N]) -> Self {
        Self { objects: List::new(objects.map(|it| it.0), false), ..self }
    }

    /// Keeps only the messages with these names.
    #[must_use]
    pub fn only_signals<const N: usize>(self, signals: [&'static str; N]) -> Self {
        Self { signals: List::new(signals, true), ..self }
    }

    /// Drops the messages with these names.
    #[must_use]
    pub fn without_signals<const N: usize>(self, signals: [&'static str; N]) -> Self {
        Self { signals: List::new(signals, false), ..self }
    }

    pub(super) fn passes(&self, event: &Event) -> bool {
        let objects = event.objects().into_iter().flatten().map(key);
        self.objects.passes(objects) && self.signals.passes(event.signal().into_iter())
    }
}

/// Stands for an object in a [`Filter`], whatever its messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ObjectKey(usize);

impl<M: 'static> From<Address<M>> for ObjectKey {
    fn from(address: Address<M>) -> Self {
        Self(key(address.erase()))
    }
}

fn key(object: AnyObject) -> usize {
    object.as_ptr().addr()
}
