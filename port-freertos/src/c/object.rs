//! Active objects whose handler is a C function.

use core::mem::{MaybeUninit, offset_of};
use core::ptr;

use capsa::__private::{LentObject, SignalName};
use capsa::{Active, Address, Context, Priority};

use super::address::Addressed;
use super::argument::{Argument, In, Out, memory};
use super::header::{
    self, capsa_behaviour_t, capsa_context_t, capsa_object_config_t, capsa_object_stats_t,
    capsa_object_t, capsa_word_t,
};
use super::message::{ANY_SIGNAL, Offered};
use super::slot::{Slot, Stored};
use super::status::{Flags, Status, ensure, priority};
use super::{Message, controller, port};

pub(super) struct CObject {
    pub(super) calls: capsa_behaviour_t,
    priority: Priority,
}

// SAFETY: the header has the functions and their `self` run on the controller's task.
unsafe impl Send for CObject {}

impl Active for CObject {
    type Message = Message;

    fn priority(&self) -> Priority {
        self.priority
    }

    fn signal_to(receiver: Address<Message>, message: &Message) -> SignalName {
        // SAFETY: a `CObject` runs nowhere but in a `capsa_object_t`.
        let name = unsafe { port::signal_name(around(Object::place_of(receiver)), message.signal) };
        SignalName { name, number: Some(message.signal) }
    }

    fn start(&mut self, cx: &mut Context<Message>) {
        // SAFETY: it is called as the header says.
        self.calls
            .start
            .inspect(|start| unsafe { start(self.calls.self_, ptr::from_mut(cx).cast()) });
    }

    fn handle(&mut self, message: Message, cx: &mut Context<Message>) {
        if let Some(handle) = self.calls.handle {
            // SAFETY: it is called as the header says.
            unsafe { handle(self.calls.self_, message.as_raw(), ptr::from_mut(cx).cast()) }
        }
    }

    fn stop(&mut self, cx: &mut Context<Message>) {
        // SAFETY: it is called as the header says.
        self.calls.stop.inspect(|stop| unsafe { stop(self.calls.self_, ptr::from_mut(cx).cast()) });
    }
}

pub(super) type Object = LentObject<CObject>;
pub(super) type Storage = &'static Addressed<Object>;

impl Stored for Object {
    const LETTER: u8 = b'O';
    type Opaque = capsa_object_t;
}

const _: () = {
    assert!(Object::SLOT_BYTES <= header::CAPSA_SLOT_WORDS as usize * size_of::<capsa_word_t>());
    assert!(Object::TIMER_BYTES <= header::CAPSA_TIMER_WORDS as usize * size_of::<capsa_word_t>());
};

/// The `capsa_object_t` that has its [`Object`] at `place`. It is C's, so all of it is exposed.
pub(super) fn around(place: *mut ()) -> *mut capsa_object_t {
    let offset = offset_of!(Addressed<Object>, slot) + Slot::<Object>::VALUE_OFFSET;
    ptr::with_exposed_provenance_mut(place.addr() - offset)
}

/// The context that a handler was given.
struct Step(&'static mut Context<'static, Message>);

impl Argument for Step {
    type Raw = *mut capsa_context_t;

    unsafe fn from_c(raw: Self::Raw) -> Result<Self, Status> {
        // SAFETY: the header has the caller be in that step, which outlasts the call.
        unsafe { raw.cast::<Context<Message>>().as_mut() }.map(Self).ok_or(Status::NULL)
    }
}

fn has(signal: u32) -> impl Fn(&Message) -> bool {
    move |message| signal == ANY_SIGNAL || message.signal == signal
}

#[inline(always)]
fn make(
    object: &mut MaybeUninit<Object>,
    config: capsa_object_config_t,
) -> Result<&mut Object, Status> {
    // SAFETY: the header has the caller hand the storage over.
    let storage = unsafe { memory(config.storage, config.storage_bytes) }?;
    // By the header's measure, so that the verdict is the same with any features.
    let slots = usize::from(config.queued) + usize::from(config.deferred);
    let words = slots * header::CAPSA_SLOT_WORDS as usize
        + usize::from(config.timers) * header::CAPSA_TIMER_WORDS as usize;
    ensure(config.queued > 0 && storage.len() >= words * size_of::<capsa_word_t>(), Status::SIZE)?;
    Object::new_in(object, storage, config.queued, config.deferred, config.timers)
        .ok_or(Status::SIZE)
}

export! {
    fn capsa_object_init(object: Storage, config: In<capsa_object_config_t>) {
        object.init(|it| make(it, config.0), Object::address)
    }

    fn capsa_object_start(object: Storage, on: controller::Storage, calls: In<capsa_behaviour_t>) {
        let In(calls) = calls;
        ensure(calls.handle.is_some(), Status::NULL)?;
        let value = CObject { calls, priority: priority(calls.priority)?.unwrap_or_default() };
        Ok(object.slot.get()?.start(&on.get()?.controller, value)?)
    }

    fn capsa_object_stop(object: Storage) {
        object.slot.get().map(Object::stop)
    }

    fn capsa_object_stats(object: Storage, result: Out<capsa_object_stats_t>, flags: u32) {
        let clears = Flags::new(flags, header::CAPSA_CLEAR)?.has(header::CAPSA_CLEAR);
        let address = object.slot.get()?.address();
        #[cfg(feature = "stats")]
        let stats = if clears { address.take_stats() } else { address.stats() };
        #[cfg(not(feature = "stats"))]
        let stats = ensure(!clears, Status::UNSUPPORTED).map(|()| address.stats())?;
        #[cfg(feature = "stats")]
        let (queued, posts, dispatches) = (stats.queued as u32, stats.posts, stats.dispatches);
        #[cfg(not(feature = "stats"))]
        let (queued, posts, dispatches) = (0, 0, 0);
        result.write(capsa_object_stats_t {
            capacity: stats.capacity as u32,
            fewest_free: stats.fewest_free as u32,
            refusals: stats.refusals,
            unhandled: stats.unhandled,
            queued,
            posts,
            dispatches,
            dropped: stats.dropped,
        });
        Ok(())
    }

    fn capsa_defer(step: Step, message: Offered) {
        step.0.defer(message.copy()).or(Err(Status::FULL))
    }

    fn capsa_recall(step: Step, signal: u32, flags: u32) {
        let flags = Flags::new(flags, header::CAPSA_FRONT | header::CAPSA_ALL)?;
        let found = if flags.has(header::CAPSA_ALL) {
            step.0.recall_all(flags.end(), has(signal)) > 0
        } else {
            step.0.recall_one(flags.end(), has(signal))
        };
        ensure(found, Status::NOT_FOUND)
    }

    fn capsa_purge(step: Step, signal: u32) {
        ensure(step.0.purge(has(signal)) > 0, Status::NOT_FOUND)
    }

    fn capsa_unhandled(step: Step, message: Offered) {
        step.0.unhandled(message.copy());
        Ok(())
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn capsa_self(context: *mut capsa_context_t) -> *mut capsa_object_t {
    // SAFETY: the caller keeps to the header.
    let step = unsafe { Step::from_c(context) };
    step.map_or(ptr::null_mut(), |step| around(Object::place_of(step.0.address())))
}
declared!(capsa_self);
