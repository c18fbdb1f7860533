//! Intrusive lists of items in static storage.
//!
//! Items never move or die, so nothing here can dangle. An item may be on only one list at a time.
//! The lists take no lock: the owner of each says what guards it.

use core::cell::Cell;
use core::{iter, ptr};

use super::reference::Ref;

pub(crate) type Link<T> = Cell<Option<Ref<T>>>;

pub(crate) trait Linked: Sized + 'static {
    fn link(&self) -> &Link<Self>;
}

/// Last in, first out.
pub(crate) struct Stack<T>(Link<T>);

impl<T: Linked> Stack<T> {
    pub(crate) const fn new() -> Self {
        Self(Cell::new(None))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.get().is_none()
    }

    /// The item that was pushed last.
    pub(crate) fn top(&self) -> Option<Ref<T>> {
        self.0.get()
    }

    /// The items that it has now. Later pushes touch none of the links that this follows.
    #[cfg(not(target_pointer_width = "64"))]
    pub(crate) fn items(&self) -> impl Iterator<Item = Ref<T>> + use<T> {
        iter::successors(self.top(), |item| item.link().get())
    }

    /// Moves all items to a new stack.
    pub(crate) fn take(&self) -> Self {
        Self(Cell::new(self.0.take()))
    }

    #[inline]
    pub(crate) fn push(&self, item: Ref<T>) {
        item.link().set(self.0.replace(Some(item)));
    }

    /// Moves all items of a list to it.
    #[cfg(not(target_pointer_width = "64"))]
    pub(crate) fn append(&self, list: List<T>) {
        iter::from_fn(|| list.pop_front()).for_each(|item| self.push(item));
    }

    #[inline]
    pub(crate) fn pop(&self) -> Option<Ref<T>> {
        let item = self.0.get()?;
        self.0.set(item.link().get());
        Some(item)
    }
}

/// First in, first out. It takes one word, because it is circular: the last item links to the first.
#[repr(transparent)]
pub(crate) struct List<T> {
    last: Link<T>,
}

impl<T: Linked> List<T> {
    pub(crate) const fn new() -> Self {
        Self { last: Cell::new(None) }
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.last.get().is_none()
    }

    /// If its last item was `item`, which has just been unlinked from behind `before`, makes that the last.
    /// Calls `emptied` if it was the only one.
    pub(crate) fn replace_last(&self, item: Ref<T>, before: Ref<T>, emptied: impl FnOnce()) {
        if self.last.get() == Some(item) {
            self.last.set(Some(before));
            if before == item {
                self.last.set(None);
                emptied();
            }
        }
    }

    #[inline(always)]
    pub(crate) fn push(&self, item: Ref<T>, at_front: bool) {
        let last = self.last.get();
        item.link().set(Some(item));
        if let Some(last) = last {
            item.link().set(last.link().replace(Some(item)));
        }
        if !at_front || last.is_none() {
            self.last.set(Some(item));
        }
    }

    #[inline(always)]
    pub(crate) fn push_back(&self, item: Ref<T>) {
        self.push(item, false);
    }

    #[inline(always)]
    pub(crate) fn pop_front(&self) -> Option<Ref<T>> {
        self.pop_front_and(|| {})
    }

    /// Takes the first item, and calls `emptied` if it was the only one.
    #[inline(always)]
    pub(crate) fn pop_front_and(&self, emptied: impl FnOnce()) -> Option<Ref<T>> {
        let last = self.last.get()?;
        let first = after(last);
        if first == last {
            self.last.set(None);
            emptied();
        } else {
            last.link().set(first.link().get());
        }
        Some(first)
    }

    /// The items that it has now. Later pushes touch none of the links that this follows.
    #[cfg(target_pointer_width = "64")]
    pub(crate) fn items(&self) -> impl Iterator<Item = Ref<T>> + use<T> {
        let last = self.last.get();
        iter::successors(last.map(after), move |item| (Some(*item) != last).then(|| after(*item)))
    }

    /// The first item and the last.
    pub(crate) fn ends(&self) -> Option<(Ref<T>, Ref<T>)> {
        self.last.get().map(|last| (after(last), last))
    }

    /// Makes one of its items the first, and forgets those before it, whose links it does not read.
    pub(crate) fn skip_to(&self, item: Ref<T>) {
        self.last.get().inspect(|last| last.link().set(Some(item)));
    }

    /// Moves all items of another list to its back.
    #[cfg(target_pointer_width = "64")]
    pub(crate) fn append(&self, other: Self) {
        let Some(last) = other.last.get() else { return };
        self.last.replace(Some(last)).inspect(|earlier| earlier.link().swap(last.link()));
    }

    /// Moves all items to a new list.
    pub(crate) fn take(&self) -> Self {
        Self { last: Cell::new(self.last.take()) }
    }
}

/// The item that follows one which is on a [`List`].
#[inline(always)]
fn after<T: Linked>(item: Ref<T>) -> Ref<T> {
    // SAFETY: the list is circular, so each of its items leads to another.
    unsafe { item.link().get().unwrap_unchecked() }
}

/// A [`List`] of items that a higher layer defines, and that this layer therefore cannot name.
pub(crate) struct AnyList(List<()>);

impl AnyList {
    pub(crate) const fn new() -> Self {
        Self(List { last: Cell::new(None) })
    }

    /// # Safety
    ///
    /// Every call for this list names the same `T`.
    #[inline]
    pub(crate) unsafe fn of<T: Linked>(&self) -> &List<T> {
        // SAFETY: a list of any type is one nullable pointer, and this one holds only `T`s.
        unsafe { &*ptr::from_ref(&self.0).cast() }
    }
}

/// A position in a [`List`]. It stays valid while items are added, but not if others remove any.
pub(crate) struct Cursor<T> {
    passed: Option<Ref<T>>,
}

impl<T: Linked> Cursor<T> {
    pub(crate) const fn new() -> Self {
        Self { passed: None }
    }

    /// Looks at the item ahead, if there is one. It unlinks the item if that matches, and else moves
    /// past it. Returns the item, and whether it has matched.
    #[inline(always)]
    pub(crate) fn step(
        &mut self,
        list: &List<T>,
        matches: impl FnOnce(Ref<T>) -> bool,
    ) -> Option<(Ref<T>, bool)> {
        let last = list.last.get().filter(|last| Some(*last) != self.passed)?;
        let before = self.passed.unwrap_or(last);
        let item = after(before);
        if !matches(item) {
            self.passed = Some(item);
            return Some((item, false));
        }
        before.link().set(item.link().get());
        if item == last {
            list.last.set(self.passed);
        }
        Some((item, true))
    }

    /// The item just behind it.
    pub(crate) fn passed(&self) -> Option<Ref<T>> {
        self.passed
    }

    /// Links an item in, so that it is the one ahead.
    pub(crate) fn insert(&self, list: &List<T>, item: Ref<T>) {
        match self.passed.filter(|passed| Some(*passed) != list.last.get()) {
            Some(before) => item.link().set(before.link().replace(Some(item))),
            None => list.push(item, self.passed.is_none()),
        }
    }

    /// Moves past the item ahead, and gives it.
    pub(crate) fn next(&mut self, list: &List<T>) -> Option<Ref<T>> {
        Some(self.step(list, |_| false)?.0)
    }

    /// Unlinks the next item that matches. The list must not change while `matches` runs.
    pub(crate) fn extract(
        &mut self,
        list: &List<T>,
        mut matches: impl FnMut(Ref<T>) -> bool,
    ) -> Option<Ref<T>> {
        loop {
            if let (item, true) = self.step(list, &mut matches)? {
                return Some(item);
            }
        }
    }
}
