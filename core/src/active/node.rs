//! The header by which a message or a timeout waits its turn.

use core::cell::{Cell, UnsafeCell};
use core::mem::MaybeUninit;
use core::ptr;
use core::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use super::list::{Link, Linked, Ref};
use super::mailbox::Mailbox;
use super::priority::Delivery;

pub(super) struct Node {
    link: Link<Node>,
    /// The mailbox that the node belongs to. A message that its own mailbox holds back has no need
    /// of that, and keeps its [`Delivery`] here instead.
    tag: AtomicPtr<Mailbox>,
}

impl Linked for Node {
    #[inline]
    fn link(&self) -> &Link<Self> {
        &self.link
    }
}

impl Node {
    pub(super) const fn new() -> Self {
        Self { link: Cell::new(None), tag: AtomicPtr::new(ptr::null_mut()) }
    }

    #[inline]
    pub(super) fn set_mailbox(&self, mailbox: Ref<Mailbox>) {
        self.tag.store(mailbox.as_ptr().cast_mut(), Relaxed);
    }

    /// # Safety
    ///
    /// The tag was last written by [`set_mailbox`](Self::set_mailbox), as it is in any node on a
    /// ready list, and in any timer that has a handle.
    #[inline]
    pub(super) unsafe fn mailbox(&self) -> Ref<Mailbox> {
        // SAFETY: the pointer came from a `Ref`.
        unsafe { Ref::from_raw(self.tag.load(Relaxed)) }
    }

    pub(super) fn set_delivery(&self, delivery: Delivery) {
        self.tag.store(ptr::without_provenance_mut(delivery.to_bits().into()), Relaxed);
    }

    pub(super) fn delivery(&self) -> Delivery {
        Delivery::from_bits(self.tag.load(Relaxed).addr() as u8)
    }
}

/// Room for one message.
#[repr(C)]
pub(super) struct Slot<M> {
    node: Node,
    message: UnsafeCell<MaybeUninit<M>>,
}

impl<M: 'static> Slot<M> {
    pub(super) const fn new() -> Self {
        Self { node: Node::new(), message: UnsafeCell::new(MaybeUninit::uninit()) }
    }

    #[inline]
    pub(super) fn node(slot: Ref<Self>) -> Ref<Node> {
        // SAFETY: a slot begins with its node.
        unsafe { slot.cast() }
    }

    /// Where the message of `node` is kept.
    ///
    /// # Safety
    ///
    /// `node` came from [`Slot::node`] with the same `M`.
    #[inline]
    pub(super) unsafe fn message(node: Ref<Node>) -> *mut M {
        // SAFETY: that is the caller's promise.
        unsafe { node.cast::<Self>() }.get().message.get().cast()
    }
}
