//! A queue whose capacity and item size are chosen at run time, which `capsa::Queue`'s are not.

use core::cell::RefCell;
use core::ffi::c_void;
use core::mem::MaybeUninit;

use capsa::End;

use super::argument::{Argument, Bytes, Out, memory};
use super::header::{self, capsa_queue_stats_t, capsa_queue_t};
use super::port::masked;
use super::slot::{Slot, Stored};
use super::status::{Flags, Status, ensure};

/// The mask guards it.
struct Queue(RefCell<Ring>);

// SAFETY: it is borrowed only under the mask, and its memory belongs to no task.
unsafe impl Sync for Queue {}

impl Stored for Queue {
    const LETTER: u8 = b'Q';
    type Opaque = capsa_queue_t;
}

struct Ring {
    items: *mut MaybeUninit<u8>,
    item_bytes: usize,
    capacity: u32,
    first: u32,
    used: u32,
    most_used: u32,
    refusals: u32,
}

impl Ring {
    /// The position that many behind the first, which is at most the capacity.
    fn index(&self, behind: u32) -> u32 {
        let index = self.first + behind;
        index.checked_sub(self.capacity).unwrap_or(index)
    }

    fn place(&self, index: u32) -> *mut MaybeUninit<u8> {
        self.items.wrapping_add(index as usize * self.item_bytes)
    }
}

fn with<T>(
    queue: &Slot<Queue>,
    job: impl FnOnce(&mut Ring) -> Result<T, Status>,
) -> Result<T, Status> {
    let queue = queue.get()?;
    masked(|| job(&mut *queue.0.try_borrow_mut().or(Err(Status::RUNNING))?))
}

/// # Safety
///
/// `item` is storage for an item.
unsafe fn read(queue: &Slot<Queue>, item: *mut c_void, removes: bool) -> Result<(), Status> {
    with(queue, |ring| {
        ensure(ring.used > 0, Status::EMPTY)?;
        // SAFETY: both have space for an item.
        unsafe { ring.place(ring.first).copy_to(item.cast(), ring.item_bytes) };
        if removes {
            (ring.first, ring.used) = (ring.index(1), ring.used - 1);
        }
        Ok(())
    })
}

export! {
    fn capsa_queue_init(queue: &'static Slot<Queue>, start: Bytes<*mut c_void>, bytes: usize, item_bytes: usize) {
        queue.init(|| {
            // SAFETY: the header has the caller hand the memory over.
            let items = unsafe { memory(start.0, bytes) }?.as_mut_ptr();
            let capacity = bytes.checked_div(item_bytes).and_then(|items| i32::try_from(items).ok());
            let capacity = capacity.filter(|items| *items > 0).ok_or(Status::SIZE)? as u32;
            let ring = Ring { items, item_bytes, capacity, first: 0, used: 0, most_used: 0, refusals: 0 };
            Ok(Queue(ring.into()))
        })?;
        Ok(())
    }

    fn capsa_queue_push(queue: &'static Slot<Queue>, item: Bytes<*const c_void>, flags: u32) {
        let end = Flags::new(flags, header::CAPSA_FRONT)?.end();
        with(queue, |ring| {
            if ring.used == ring.capacity {
                ring.refusals = ring.refusals.saturating_add(1);
                return Err(Status::FULL);
            }
            if end == End::Front {
                ring.first = ring.index(ring.capacity - 1);
            }
            let index = ring.index(if end == End::Front { 0 } else { ring.used });
            // SAFETY: the header has the caller pass an item, and the place has space for one.
            unsafe { ring.place(index).copy_from(item.0.cast(), ring.item_bytes) };
            ring.used += 1;
            ring.most_used = ring.most_used.max(ring.used);
            Ok(())
        })
    }

    fn capsa_queue_pop(queue: &'static Slot<Queue>, item: Bytes<*mut c_void>) {
        // SAFETY: the header has the caller pass room for an item.
        unsafe { read(queue, item.0, true) }
    }

    fn capsa_queue_peek(queue: &'static Slot<Queue>, item: Bytes<*mut c_void>) {
        // SAFETY: the header has the caller pass room for an item.
        unsafe { read(queue, item.0, false) }
    }

    fn capsa_queue_stats(queue: &'static Slot<Queue>, result: Out<capsa_queue_stats_t>, flags: u32) {
        let clears = Flags::new(flags, header::CAPSA_CLEAR)?.has(header::CAPSA_CLEAR);
        with(queue, |ring| {
            let Ring { capacity, used, refusals, .. } = *ring;
            let fewest_free = capacity - ring.most_used;
            result.write(capsa_queue_stats_t { capacity, queued: used, fewest_free, refusals });
            if clears {
                (ring.most_used, ring.refusals) = (used, 0);
            }
            Ok(())
        })
    }
}
