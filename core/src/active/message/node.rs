//! The storage of one message, and the header that links it into a list.

use core::cell::{Cell, UnsafeCell};
use core::mem::MaybeUninit;
use core::ptr;
use core::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use super::priority::Delivery;
use crate::active::intrusive::{Link, Linked, Ref};
use crate::report::ObjectId;

/// The header of a message or a timer.
pub(crate) struct Node {
    link: Link<Node>,
    /// The object that owns the node. A deferred message is on its owner's own list and does not need
    /// that, so it saves a word by keeping its [`Delivery`] here instead.
    tag: AtomicPtr<()>,
}

impl Linked for Node {
    #[inline]
    fn link(&self) -> &Link<Self> {
        &self.link
    }
}

impl Node {
    pub(crate) const fn new() -> Self {
        Self { link: Cell::new(None), tag: AtomicPtr::new(ptr::null_mut()) }
    }

    #[inline]
    pub(crate) fn set_owner(&self, owner: ObjectId) {
        self.tag.store(owner.as_ptr(), Relaxed);
    }

    /// # Safety
    ///
    /// The tag was last written by [`set_owner`](Self::set_owner), as it is in any node on a
    /// ready list, and in any timer that has a handle.
    #[inline]
    pub(crate) unsafe fn owner(&self) -> ObjectId {
        // SAFETY: the pointer came from an `ObjectId`.
        unsafe { ObjectId::new(self.tag.load(Relaxed)) }
    }

    /// Whether the tag names `owner`, and so holds no delivery.
    pub(crate) fn is_owned_by(&self, owner: ObjectId) -> bool {
        self.tag.load(Relaxed) == owner.as_ptr()
    }

    pub(crate) fn set_delivery(&self, delivery: Delivery) {
        self.tag.store(ptr::without_provenance_mut(delivery.0.into()), Relaxed);
    }

    pub(crate) fn delivery(&self) -> Delivery {
        Delivery(self.tag.load(Relaxed).addr() as u8)
    }
}

/// Storage for one message.
#[repr(C)]
pub(crate) struct Slot<M> {
    node: Node,
    message: UnsafeCell<MaybeUninit<M>>,
}

impl<M: 'static> Slot<M> {
    pub(crate) const fn new() -> Self {
        Self { node: Node::new(), message: UnsafeCell::new(MaybeUninit::uninit()) }
    }

    #[inline]
    pub(crate) fn node(slot: Ref<Self>) -> Ref<Node> {
        // SAFETY: a slot begins with its node.
        unsafe { slot.cast() }
    }

    /// Where the message of `node` is kept.
    ///
    /// # Safety
    ///
    /// `node` came from [`Slot::node`] with the same `M`.
    #[inline]
    pub(crate) unsafe fn message(node: Ref<Node>) -> *mut M {
        // SAFETY: that is the caller's promise.
        unsafe { node.cast::<Self>() }.get().message.get().cast()
    }

    /// # Safety
    ///
    /// As for [`message`](Self::message). The slot is empty, and nobody else touches its message.
    #[inline]
    pub(crate) unsafe fn fill(node: Ref<Node>, message: M) {
        // SAFETY: the slot is for an `M`.
        let storage = unsafe { Self::message(node) };
        // SAFETY: nobody else touches it.
        unsafe { storage.write(message) }
    }
}
