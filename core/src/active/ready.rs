//! What waits to be dispatched on one controller, in order.

use core::cell::Cell;

use super::list::{Cursor, Ref, Ring};
use super::node::Node;
use super::priority::{End, Priority};

const LEVELS: usize = Priority::LEVELS as usize;

/// One list per priority level.
pub(super) struct Ready {
    lists: [Ring<Node>; LEVELS],
    /// A bit for each list that holds something.
    filled: Cell<u32>,
}

impl Ready {
    pub(super) const fn new() -> Self {
        Self { lists: [const { Ring::new() }; LEVELS], filled: Cell::new(0) }
    }

    #[inline]
    pub(super) fn push(&self, node: Ref<Node>, level: u8, end: End) {
        let level = usize::from(level) % LEVELS;
        match end {
            End::Back => self.lists[level].push_back(node),
            End::Front => self.lists[level].push_front(node),
        }
        self.filled.set(self.filled.get() | 1 << level);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.filled.get() == 0
    }

    /// Takes the first node of the most urgent level.
    #[inline]
    pub(super) fn pop(&self) -> Option<(Ref<Node>, Priority)> {
        let level = self.filled.get().checked_ilog2()? as usize % LEVELS;
        let node = self.lists[level].pop_front()?;
        self.note_removal(level);
        Some((node, Priority::wrapping(level as u8)))
    }

    #[inline]
    fn note_removal(&self, level: usize) {
        if self.lists[level].is_empty() {
            self.filled.set(self.filled.get() & !(1 << level));
        }
    }

    /// Moves everything in `other` behind what is here, in time bounded by the number of levels.
    pub(super) fn append(&self, other: &Self) {
        let mut levels = other.filled.take();
        self.filled.set(self.filled.get() | levels);
        while let Some(level) = levels.checked_ilog2() {
            levels ^= 1 << level;
            let level = level as usize % LEVELS;
            self.lists[level].append(&other.lists[level]);
        }
    }
}

/// A walk over a [`Ready`] that lets the lock go after each node.
///
/// Only the controller may make one, since it relies on nobody else removing nodes.
pub(super) struct Sweep {
    level: usize,
    cursor: Cursor<Node>,
}

impl Sweep {
    pub(super) const fn new() -> Self {
        Self { level: 0, cursor: Cursor::new() }
    }

    pub(super) fn is_done(&self) -> bool {
        self.level >= LEVELS
    }

    /// Looks at one node, and unlinks it if it matches.
    pub(super) fn step(
        &mut self,
        ready: &Ready,
        matches: impl FnOnce(Ref<Node>) -> bool,
    ) -> Option<Ref<Node>> {
        let list = ready.lists.get(self.level)?;
        match self.cursor.peek(list) {
            Some(node) if matches(node) => {
                self.cursor.remove(list);
                ready.note_removal(self.level);
                return Some(node);
            }
            Some(_) => _ = self.cursor.next(list),
            None => *self = Self { level: self.level + 1, cursor: Cursor::new() },
        }
        None
    }
}
