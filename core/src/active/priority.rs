//! Where a message goes in its controller's order.

use core::fmt;
use core::num::NonZeroU8;

/// How urgent a message is among those of one controller, from level 0 up to level 7.
///
/// It has nothing to do with the priority of the controller's task. Five levels have UML-RT's
/// names.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
// One above the level, so that `None` is the zero of new storage.
pub struct Priority(NonZeroU8);

impl Priority {
    /// Level 0, the least urgent.
    pub const BACKGROUND: Self = Self::wrapping(0);
    /// Level 2.
    pub const LOW: Self = Self::wrapping(2);
    /// Level 4, the default.
    pub const GENERAL: Self = Self::wrapping(4);
    /// Level 6.
    pub const HIGH: Self = Self::wrapping(6);
    /// Level 7, the most urgent.
    pub const PANIC: Self = Self::wrapping(7);

    /// How many levels there are.
    pub const LEVELS: u8 = 8;

    /// The priority of a level, if there is such a level.
    pub const fn new(level: u8) -> Option<Self> {
        if level < Self::LEVELS { Some(Self::wrapping(level)) } else { None }
    }

    /// Its level. Higher is more urgent.
    #[inline]
    pub const fn level(self) -> u8 {
        self.0.get() - 1
    }

    #[inline]
    pub(super) const fn wrapping(level: u8) -> Self {
        Self(NonZeroU8::MIN.saturating_add(level % Self::LEVELS))
    }
}

impl Default for Priority {
    fn default() -> Self {
        Self::GENERAL
    }
}

impl fmt::Debug for Priority {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Priority").field(&self.level()).finish()
    }
}

/// Which end of its priority level a message joins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// Behind the messages that wait at that level.
    Back,
    /// Ahead of them.
    Front,
}

/// What a sender asks for. With no priority, it is the receiver's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Delivery {
    pub(super) priority: Option<Priority>,
    pub(super) end: End,
}

impl Delivery {
    pub(super) const PLAIN: Self = Self { priority: None, end: End::Back };

    pub(super) fn to_bits(self) -> usize {
        let priority = self.priority.map_or(0, |priority| priority.0.get());
        usize::from(priority) << 1 | usize::from(self.end == End::Front)
    }

    pub(super) fn from_bits(bits: usize) -> Self {
        Self {
            priority: NonZeroU8::new((bits >> 1) as u8).map(Priority),
            end: if bits & 1 == 0 { End::Back } else { End::Front },
        }
    }
}
