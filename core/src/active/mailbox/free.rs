//! The slots of a mailbox that have been used and are empty again.

/// On a microcontroller they are a stack, which takes the fewest instructions.
#[cfg(not(target_pointer_width = "64"))]
pub(crate) type FreeSlots = crate::active::intrusive::Stack<crate::active::message::Node>;

#[cfg(target_pointer_width = "64")]
pub(crate) use in_order::FreeSlots;

#[cfg(target_pointer_width = "64")]
mod in_order {
    use crate::active::intrusive::{List, Ref};
    use crate::active::message::Node;

    /// They are used again in the order in which they were freed, so a stream goes through memory as
    /// through a ring, and the CPU prefetches it. A stack would shuffle them, and between two cores
    /// each message would then wait for a cache miss.
    pub(crate) struct FreeSlots(List<Node>);

    impl FreeSlots {
        pub(crate) const fn new() -> Self {
            Self(List::new())
        }

        pub(crate) fn is_empty(&self) -> bool {
            self.0.is_empty()
        }

        pub(crate) fn items(&self) -> impl Iterator<Item = Ref<Node>> + use<> {
            self.0.items()
        }

        #[inline]
        pub(crate) fn push(&self, slot: Ref<Node>) {
            self.0.push_back(slot);
        }

        pub(crate) fn append(&self, slots: List<Node>) {
            self.0.append(slots);
        }

        #[inline]
        pub(crate) fn pop(&self) -> Option<Ref<Node>> {
            self.0.pop_front()
        }
    }
}
