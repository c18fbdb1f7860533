//! The lists of all who wait.

use core::cell::Cell;
use core::ptr::{self, NonNull};
use core::task::Waker;

use crate::on_demand::OnDemand;
use crate::port::{Guard, Lock, WaitKind, WaitNode};

/// The address of what is waited for.
pub(crate) type Key = usize;

pub(crate) fn key_of<T: ?Sized>(thing: &T) -> Key {
    ptr::from_ref(thing).addr()
}

/// On threads, keys are spread out so that unrelated waiters seldom share a lock.
const COUNT: usize = if cfg!(all(target_pointer_width = "64", not(loom))) { 61 } else { 1 };

static LISTS: [Lock<List>; COUNT] =
    [const { Lock::new(List { first: Cell::new(None), tickets: 0 }) }; COUNT];

/// Each is installed while its list has a node, so that otherwise a wake-up costs one load. A waiter
/// installs it before it takes the lock of what it waits for, and a waker looks after it has had that.
static WAKE: [OnDemand<Wake>; COUNT] = [const { OnDemand::new() }; COUNT];

type Wake = fn(usize, Whom);
type Link = Cell<Option<NonNull<WaitNode>>>;

struct List {
    first: Link,
    tickets: u32,
}

// SAFETY: its nodes are `Send`.
unsafe impl Send for List {}

impl List {
    /// The links that lead to a node, each with that node.
    fn links(&self) -> impl Iterator<Item = (&Link, &WaitNode)> {
        // SAFETY: a node lives for as long as it is listed.
        let follow = |link: &Link| link.get().map(|node| unsafe { node.as_ref() });
        let first = follow(&self.first).map(|node| (&self.first, node));
        core::iter::successors(first, move |(_, node)| Some((&node.next, follow(&node.next)?)))
    }

    fn remove(&self, (link, node): (&Link, &WaitNode)) -> Option<Waker> {
        link.set(node.next.get());
        node.is_listed.set(false);
        if self.first.get().is_none() {
            WAKE[index(node.key.get())].remove();
        }
        node.waker.take()
    }
}

#[allow(clippy::modulo_one, reason = "firmware has one list")]
#[inline(always)]
fn index(key: Key) -> usize {
    key % COUNT
}

fn lock(key: Key) -> Guard<'static, List> {
    LISTS[index(key)].lock()
}

/// Lists the node that `find` gives, which is called under the lock. Returns its ticket, which is
/// `ticket` if it has waited for this key before.
///
/// # Safety
///
/// The node is on no list, and neither moves nor dies before it is [`unlist`]ed.
pub(crate) unsafe fn enlist<'a>(
    (key, ticket): (Key, Option<u32>),
    kind: WaitKind,
    waker: Waker,
    find: impl FnOnce() -> Option<&'a WaitNode>,
) -> u32 {
    let mut list = lock(key);
    list.tickets = list.tickets.wrapping_add(ticket.is_none().into());
    let ticket = ticket.unwrap_or(list.tickets);
    if let Some(node) = find() {
        node.key.set(key);
        node.ticket.set(ticket);
        node.kind.set(kind);
        node.is_listed.set(true);
        node.waker.set(Some(waker));
        node.next.set(list.first.replace(Some(node.into())));
        WAKE[index(key)].install(&(wake_listed as _));
    }
    ticket
}

/// Takes that node off the list, and says whether it was still there, and so has not been woken.
pub(crate) fn unlist<'a>(key: Key, find: impl FnOnce() -> Option<&'a WaitNode>) -> bool {
    let list = lock(key);
    let link = find().and_then(|own| list.links().find(|(_, node)| ptr::eq(*node, own)));
    let waker = link.and_then(|link| list.remove(link));
    drop(list);
    waker.is_some()
}

#[derive(Clone, Copy)]
enum Whom {
    /// All that only watch the key, and the first that will take something. If that one can stall, so
    /// is the first that cannot: a future has no timer with which to notice a stall.
    First(Key),
    All(Key),
    Everyone,
}

/// Wakes the one that has waited longest for what `key` stands for. No part of the API.
#[inline(always)]
pub fn wake(key: usize) {
    WAKE[index(key)].get().inspect(|wake| wake(index(key), Whom::First(key)));
}

/// Whether anyone may be waiting for the key.
#[inline(always)]
pub(crate) fn has_waiters(key: Key) -> bool {
    WAKE[index(key)].get().is_some()
}

/// As [`wake`] for two keys. With one list, it looks only once.
#[inline(always)]
pub(crate) fn wake_either(first: Key, second: Key) {
    #[inline(never)]
    fn wake_both(first: Key, second: Key, wake: Wake) {
        wake(0, Whom::First(first));
        wake(0, Whom::First(second));
    }

    if COUNT > 1 {
        wake(first);
        wake(second);
    } else if let Some(wake) = WAKE[0].get() {
        wake_both(first, second, *wake);
    }
}

/// For a change that ends every wait for the key.
#[inline(always)]
pub(crate) fn wake_all(key: Key) {
    WAKE[index(key)].get().inspect(|wake| wake(index(key), Whom::All(key)));
}

/// For a change whose keys are not known. No part of the API.
#[inline(always)]
pub fn wake_everyone() {
    for (index, wake) in WAKE.iter().enumerate() {
        wake.get().inspect(|wake| wake(index, Whom::Everyone));
    }
}

/// Wakes one node in each locked section, from the oldest on. It passes each age once, so it ends even
/// if those that it wakes are listed again at once.
fn wake_listed(index: usize, whom: Whom) {
    let Some(lock) = LISTS.get(index) else { return };
    let mut list = lock.lock();
    let (newest, mut age, mut woken) = (list.tickets, u64::MAX, WaitKind::Watches);
    let age_of = |node: &WaitNode| newest.wrapping_sub(node.ticket.get());
    loop {
        let is_meant = |node: &WaitNode| match whom {
            Whom::First(key) => {
                let kind = node.kind.get();
                node.key.get() == key && (kind == WaitKind::Watches || kind > woken)
            }
            Whom::All(key) => node.key.get() == key,
            Whom::Everyone => true,
        };
        let links = list.links().filter(|(_, it)| u64::from(age_of(it)) < age && is_meant(it));
        let Some(link) = links.max_by_key(|(_, node)| age_of(node)) else { return };
        age = age_of(link.1).into();
        woken = woken.max(link.1.kind.get());
        let (waker, was_last) = (list.remove(link), list.first.get().is_none());
        drop(list);
        waker.into_iter().for_each(Waker::wake);
        if was_last {
            return;
        }
        list = lock.lock();
    }
}
