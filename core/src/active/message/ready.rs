//! What waits to be dispatched on one controller, in order.

use core::cell::Cell;
use core::hint;

use super::node::Node;
use super::priority::{End, Priority};
use crate::active::intrusive::{Cursor, Linked, List, Ref};
use crate::port::Lock;

const LEVELS: usize = Priority::LEVELS as usize;

/// One list per priority level.
#[repr(C)]
pub(crate) struct ReadyList {
    lists: [List<Node>; LEVELS],
    /// A bit for each list that holds something.
    filled: Cell<u32>,
}

impl ReadyList {
    pub(crate) const fn new() -> Self {
        Self { lists: [const { List::new() }; LEVELS], filled: Cell::new(0) }
    }

    #[inline(always)]
    pub(crate) fn push(&self, node: Ref<Node>, priority: Priority, end: End) {
        let level = usize::from(priority.index());
        self.lists[level].push(node, end == End::Front);
        self.filled.set(self.filled.get() | 1 << level);
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.filled.get() == 0
    }

    /// The priority of the most urgent node.
    #[inline(always)]
    pub(crate) fn most_urgent(&self) -> Option<Priority> {
        let level = self.filled.get().checked_ilog2()?;
        // SAFETY: only levels have a bit.
        unsafe { hint::assert_unchecked(level < LEVELS as u32) };
        Some(Priority::from_index(level as u8))
    }

    /// # Safety
    ///
    /// A node of that priority is waiting.
    #[inline(always)]
    pub(crate) unsafe fn pop(&self, priority: Priority) -> Ref<Node> {
        let (level, filled) = (usize::from(priority.index()), self.filled.get());
        let node = self.lists[level].pop_front_and(|| self.filled.set(filled ^ 1 << level));
        // SAFETY: that is the caller's promise.
        unsafe { node.unwrap_unchecked() }
    }

    /// The first node of that priority, and the last.
    #[inline(always)]
    pub(crate) fn ends(&self, priority: Priority) -> Option<(Ref<Node>, Ref<Node>)> {
        self.lists[usize::from(priority.index())].ends()
    }

    /// Forgets the nodes of that priority before `node`, which is one of them.
    pub(crate) fn skip_to(&self, priority: Priority, node: Ref<Node>) {
        self.lists[usize::from(priority.index())].skip_to(node);
    }

    /// Unlinks a node that is waiting. Only the controller may call it, as for a [`Sweep`].
    pub(crate) fn remove(lock: &Lock<impl AsRef<Self>>, node: Ref<Node>) {
        // Its list is circular, so its links lead back to it. Each locked section follows one.
        let mut before = node;
        let guard = loop {
            let guard = lock.lock();
            match before.link().get() {
                Some(next) if next != node => before = next,
                _ => break guard,
            }
        };
        before.link().set(node.link().get());
        let Self { lists, filled } = guard.as_ref();
        // The node does not know its level.
        let mut bit = 1;
        for list in lists {
            list.replace_last(node, before, || filled.set(filled.get() ^ bit));
            bit <<= 1;
        }
    }
}

/// A walk over a [`ReadyList`] that visits one node per locked section, to keep each section short.
///
/// Only the controller may use one, because it relies on nobody else removing nodes meanwhile.
pub(crate) struct Sweep {
    level: usize,
    cursor: Cursor<Node>,
}

impl Sweep {
    pub(crate) const fn new() -> Self {
        Self { level: 0, cursor: Cursor::new() }
    }

    /// A walk that leaves out what is less urgent than `priority`.
    pub(crate) fn at(priority: Priority) -> Self {
        Self { level: priority.index().into(), cursor: Cursor::new() }
    }

    /// Unlinks the next node that matches. `matches` runs under the lock.
    pub(crate) fn extract(
        &mut self,
        lock: &Lock<impl AsRef<ReadyList>>,
        matches: impl Fn(Ref<Node>) -> bool,
    ) -> Option<Ref<Node>> {
        while self.level < LEVELS {
            let guard = lock.lock();
            let ReadyList { lists, filled } = guard.as_ref();
            match self.cursor.step(&lists[self.level], &matches) {
                None => *self = Self { level: self.level + 1, cursor: Cursor::new() },
                Some((_, false)) => {}
                Some((node, true)) => {
                    filled
                        .set(filled.get() ^ u32::from(lists[self.level].is_empty()) << self.level);
                    return Some(node);
                }
            }
        }
        None
    }
}
