//! A pairing heap of alarms.
//!
//! It needs no storage of its own. Adding takes constant time, and removing takes logarithmic time
//! on average. Parents are only ever chosen by comparing the two alarms themselves, which
//! [`precedes`](Ref::precedes) relies on.

use super::alarm::Alarm;
use crate::active::list::{Linked, Ref};

pub(super) struct Heap {
    root: Option<Ref<Alarm>>,
}

impl Heap {
    pub(super) const fn new() -> Self {
        Self { root: None }
    }

    pub(super) fn first(&self) -> Option<Ref<Alarm>> {
        self.root
    }

    pub(super) fn insert(&mut self, alarm: Ref<Alarm>) {
        alarm.child.set(None);
        self.root = Some(meld(alarm, self.root));
    }

    /// Takes out an alarm that is in this heap.
    pub(super) fn remove(&mut self, alarm: Ref<Alarm>) {
        if self.root == Some(alarm) {
            self.root = None;
        } else if let Some(before) = alarm.before.get() {
            let after = sibling(alarm);
            if before.child.get() == Some(alarm) {
                before.child.set(after);
            } else {
                set_sibling(before, after);
            }
            if let Some(after) = after {
                after.before.set(Some(before));
            }
        }
        if let Some(orphans) = meld_siblings(alarm.child.get()) {
            self.root = Some(meld(orphans, self.root));
        }
    }
}

/// Joins two trees. The sibling and `before` links of a root mean nothing.
fn meld(one: Ref<Alarm>, other: Option<Ref<Alarm>>) -> Ref<Alarm> {
    let Some(other) = other else { return one };
    let (parent, child) = if one.precedes(other) { (one, other) } else { (other, one) };
    let next = parent.child.replace(Some(child));
    child.before.set(Some(parent));
    set_sibling(child, next);
    if let Some(next) = next {
        next.before.set(Some(child));
    }
    parent
}

/// Joins a row of trees: in pairs from the left, and then the pairs from the right.
fn meld_siblings(mut row: Option<Ref<Alarm>>) -> Option<Ref<Alarm>> {
    let mut pairs = None;
    while let Some(first) = row {
        let second = sibling(first);
        row = second.and_then(sibling);
        let pair = meld(first, second);
        set_sibling(pair, pairs);
        pairs = Some(pair);
    }
    let mut tree = None;
    while let Some(pair) = pairs {
        pairs = sibling(pair);
        tree = Some(meld(pair, tree));
    }
    tree
}

fn sibling(alarm: Ref<Alarm>) -> Option<Ref<Alarm>> {
    // SAFETY: in the heap, only `set_sibling` writes this link, and with the node of an alarm.
    alarm.node.link().get().map(|node| unsafe { node.cast() })
}

fn set_sibling(alarm: Ref<Alarm>, sibling: Option<Ref<Alarm>>) {
    alarm.node.link().set(sibling.map(Ref::<Alarm>::node));
}
