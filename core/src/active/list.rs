//! Intrusive lists of items in static storage.
//!
//! Items never move or die, so nothing here can dangle. An item must be on one list at a time, and
//! its link is then that list's alone. Who may touch a list is for its owner to say.

use core::cell::Cell;
use core::ops::Deref;
use core::ptr::NonNull;

/// A `&'static T` that keeps the right to reach the whole struct which `T` begins.
pub(super) struct Ref<T>(NonNull<T>);

impl<T: 'static> Ref<T> {
    #[inline]
    pub(super) fn new(item: &'static T) -> Self {
        Self(NonNull::from(item))
    }

    /// # Safety
    ///
    /// `pointer` leads to a `T` that lives for ever and is only ever borrowed shared.
    #[inline]
    pub(super) unsafe fn from_raw(pointer: *const T) -> Self {
        // SAFETY: it leads to a `T`, so it is not null.
        Self(unsafe { NonNull::new_unchecked(pointer.cast_mut()) })
    }

    /// # Safety
    ///
    /// A `U` begins at the same address, within what this `Ref` was first made from.
    #[inline]
    pub(super) unsafe fn cast<U>(self) -> Ref<U> {
        Ref(self.0.cast())
    }

    #[inline]
    pub(super) fn as_ptr(self) -> *const T {
        self.0.as_ptr()
    }

    #[inline]
    pub(super) fn get(self) -> &'static T {
        // SAFETY: every constructor promises a static, shared `T`.
        unsafe { self.0.as_ref() }
    }
}

impl<T> Clone for Ref<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Ref<T> {}

impl<T> PartialEq for Ref<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T: 'static> Deref for Ref<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.get()
    }
}

pub(super) type Link<T> = Cell<Option<Ref<T>>>;

pub(super) trait Linked: Sized + 'static {
    fn link(&self) -> &Link<Self>;
}

/// Last in, first out.
pub(super) struct Stack<T>(Link<T>);

impl<T: Linked> Stack<T> {
    pub(super) const fn new() -> Self {
        Self(Cell::new(None))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.get().is_none()
    }

    /// Moves all items to a new stack.
    pub(super) fn take(&self) -> Self {
        Self(Cell::new(self.0.take()))
    }

    #[inline]
    pub(super) fn push(&self, item: Ref<T>) {
        item.link().set(self.0.replace(Some(item)));
    }

    #[inline]
    pub(super) fn pop(&self) -> Option<Ref<T>> {
        let item = self.0.get()?;
        self.0.set(item.link().get());
        Some(item)
    }
}

/// A queue in one word: it points to its last item, which points round to the first.
pub(super) struct Ring<T> {
    last: Link<T>,
}

impl<T: Linked> Ring<T> {
    pub(super) const fn new() -> Self {
        Self { last: Cell::new(None) }
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.last.get().is_none()
    }

    #[inline]
    pub(super) fn push_front(&self, item: Ref<T>) {
        match self.last.get() {
            Some(last) => item.link().set(last.link().replace(Some(item))),
            None => {
                item.link().set(Some(item));
                self.last.set(Some(item));
            }
        }
    }

    #[inline]
    pub(super) fn push_back(&self, item: Ref<T>) {
        self.push_front(item);
        self.last.set(Some(item));
    }

    #[inline]
    pub(super) fn pop_front(&self) -> Option<Ref<T>> {
        let last = self.last.get()?;
        Some(self.pop_after(last).0)
    }

    /// Takes the first item, and says whether it was the only one.
    ///
    /// # Safety
    ///
    /// The ring is not empty.
    #[inline]
    pub(super) unsafe fn pop_unchecked(&self) -> (Ref<T>, bool) {
        // SAFETY: that is the caller's promise.
        self.pop_after(unsafe { self.last.get().unwrap_unchecked() })
    }

    #[inline]
    fn pop_after(&self, last: Ref<T>) -> (Ref<T>, bool) {
        // SAFETY: each item of a ring leads to the next.
        let first = unsafe { last.link().get().unwrap_unchecked() };
        if first == last {
            self.last.set(None);
        } else {
            last.link().set(first.link().get());
        }
        (first, first == last)
    }

    /// Moves all items to a new ring.
    pub(super) fn take(&self) -> Self {
        Self { last: Cell::new(self.last.take()) }
    }
}

/// A place in a [`Ring`]. It stays good while items are added, but not if others remove any.
pub(super) struct Cursor<T> {
    passed: Option<Ref<T>>,
}

impl<T: Linked> Cursor<T> {
    pub(super) const fn new() -> Self {
        Self { passed: None }
    }

    /// The item ahead of the cursor.
    pub(super) fn peek(&self, ring: &Ring<T>) -> Option<Ref<T>> {
        let last = ring.last.get()?;
        match self.passed {
            Some(passed) if passed == last => None,
            passed => passed.unwrap_or(last).link().get(),
        }
    }

    /// Moves past the item ahead, and gives it.
    pub(super) fn next(&mut self, ring: &Ring<T>) -> Option<Ref<T>> {
        let item = self.peek(ring)?;
        self.passed = Some(item);
        Some(item)
    }

    /// Unlinks the item ahead.
    pub(super) fn remove(&self, ring: &Ring<T>) -> Option<Ref<T>> {
        let Some(passed) = self.passed else { return ring.pop_front() };
        let item = self.peek(ring)?;
        passed.link().set(item.link().get());
        if ring.last.get() == Some(item) {
            ring.last.set(Some(passed));
        }
        Some(item)
    }

    /// Unlinks the next item that matches.
    pub(super) fn extract(
        &mut self,
        ring: &Ring<T>,
        mut matches: impl FnMut(Ref<T>) -> bool,
    ) -> Option<Ref<T>> {
        while !matches(self.peek(ring)?) {
            self.next(ring);
        }
        self.remove(ring)
    }
}
