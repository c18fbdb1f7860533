//! The kernel's queues, from C.

use core::ffi::{c_int, c_void};
use core::mem::ManuallyDrop;
use core::ptr::{self, NonNull};

use capsa::{Address, Duration};

use super::address::Addressed;
use super::argument::{Argument, Bytes, In, Out};
use super::header::{
    self, capsa_forwarder_config_t, capsa_forwarder_t, capsa_message_t, capsa_outlet_t,
};
use super::slot::{Slot, Stored};
use super::status::{Status, ensure};
use super::{Message, controller};
use crate::forwarder::{Endless, Repeat};
use crate::shim::capsa_shim_request;
use crate::{KernelQueue, QueueError, QueueOutlet, kernel_queue, shim};

impl KernelQueue<Message> {
    /// A queue of `capsa_message_t`, for a [`QueueOutlet`](crate::QueueOutlet) to deliver into.
    ///
    /// # Errors
    ///
    /// As for [`from_raw`](KernelQueue::from_raw).
    ///
    /// # Safety
    ///
    /// As for `from_raw`. If Rust reads the queue too, each message that C puts in has a null block
    /// and a null pool, or else hands over a reference to a block of that pool.
    pub unsafe fn of_messages(handle: *mut c_void) -> Result<Self, QueueError> {
        // SAFETY: that is the caller's promise.
        unsafe { Self::new(handle) }
    }
}

struct Job {
    queue: NonNull<c_void>,
    item: *mut c_void,
    map: unsafe extern "C" fn(*const c_void, *mut capsa_message_t) -> c_int,
    to: Address<Message>,
}

// SAFETY: the kernel guards the queue, and the header has the caller hand the item's room over.
unsafe impl Send for Job {}

impl Repeat for Job {
    unsafe fn once(&self) {
        // SAFETY: the caller is a task, and the room fits an item.
        if unsafe { shim::capsa_shim_queue_receive(self.queue.as_ptr(), self.item, u64::MAX) } == 0
        {
            return;
        }
        let mut raw =
            capsa_message_t { signal: 0, value: 0, block: ptr::null_mut(), pool: ptr::null_mut() };
        // SAFETY: it is called as the header says.
        if unsafe { (self.map)(self.item, &mut raw) } == 0 {
            return;
        }
        // SAFETY: the map hands its reference over.
        if let Ok(message) = unsafe { Message::borrow(&raw) } {
            _ = self.to.post_timeout(ManuallyDrop::into_inner(message), Duration::MAX);
        }
    }
}

impl Stored for Endless<Job> {
    const LETTER: u8 = b'F';
    type Opaque = capsa_forwarder_t;
}

impl Stored for QueueOutlet<Message> {
    const LETTER: u8 = b'U';
    type Opaque = capsa_outlet_t;
}

export! {
    fn capsa_controller_spawn_on_queue(
        it: controller::Storage,
        request: capsa_shim_request,
        to: Address<Message>,
        length: u32,
        queue: Out<*mut c_void>,
    ) {
        let whole = it.get()?;
        // SAFETY: the request is an argument.
        queue.write(unsafe { whole.task.spawn(&whole.controller, to, length, request) }?);
        Ok(())
    }

    fn capsa_forwarder_start(
        forwarder: &'static Slot<Endless<Job>>,
        config: In<capsa_forwarder_config_t>,
        request: capsa_shim_request,
    ) {
        let In(config) = config;
        ensure(!config.item.is_null(), Status::NULL)?;
        let job = Job {
            // SAFETY: the header has the caller pass a queue.
            queue: unsafe { kernel_queue::check(config.queue, config.item_bytes) }?,
            item: config.item,
            map: config.map.ok_or(Status::NULL)?,
            // SAFETY: and an address.
            to: unsafe { Address::from_c(config.to) }?,
        };
        let endless = forwarder.get().or_else(|_| forwarder.init(|| Ok(Endless::new())))?;
        // SAFETY: the request is an argument.
        Ok(unsafe { endless.spawn(job, &mut { request }) }?)
    }

    fn capsa_outlet_init(outlet: &'static Addressed<QueueOutlet<Message>>, queue: Bytes<*mut c_void>) {
        // SAFETY: the header has the caller pass a queue of messages, and Rust only writes to it.
        let queue = unsafe { KernelQueue::of_messages(queue.0) }?;
        outlet.init(|it| Ok(it.write(QueueOutlet::new())), |made| {
            made.attach(queue);
            made.address()
        })
    }
}
