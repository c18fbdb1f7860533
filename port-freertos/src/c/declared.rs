//! What Rust declares C's own statics as.

use core::cell::UnsafeCell;
use core::fmt;

use capsa::pool::RawPool;
use capsa::{Address, TopicView};

use super::argument::Argument;
use super::header::{capsa_address_t, capsa_controller_t, capsa_pool_t, capsa_topic_t};
use super::{Message, controller, topic};

macro_rules! opaque {
    ($($(#[$docs:meta])* $name:ident($opaque:ty) as $inner:ty;)+) => {$(
        $(#[$docs])*
        #[repr(transparent)]
        pub struct $name(UnsafeCell<$opaque>);

        // SAFETY: it is reached only as what lies in it, which is `Sync`.
        unsafe impl Sync for $name {}

        impl $name {
            fn inner(&'static self) -> Option<$inner> {
                // SAFETY: whoever has declared it has promised that it is such a static of C's.
                unsafe { Argument::from_c(self.0.get()) }.ok()
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    )+};
}

opaque! {
    /// A `capsa_object_t` or a `capsa_outlet_t`.
    Receiver(capsa_address_t) as Address<Message>;
    /// A `capsa_topic_t`.
    Topic(capsa_topic_t) as topic::Storage;
    /// A `capsa_controller_t`, on which Rust can start its own objects.
    Controller(capsa_controller_t) as controller::Storage;
    /// A `capsa_pool_t` or a `chry_blockpool_t`.
    Pool(capsa_pool_t) as &'static RawPool;
}

impl Receiver {
    /// Where to post, once C has initialised it.
    pub fn address(&'static self) -> Option<Address<Message>> {
        self.inner()
    }
}

impl Topic {
    /// The topic, once C has initialised it.
    pub fn get(&'static self) -> Option<&'static TopicView<Message>> {
        self.inner()?.get().ok().copied()
    }
}

impl Controller {
    /// The controller, once C has initialised it.
    pub fn get(&'static self) -> Option<&'static capsa::Controller> {
        self.inner()?.get().ok().map(|whole| &whole.controller)
    }
}

impl Pool {
    /// The pool, once C has initialised it.
    pub fn get(&'static self) -> Option<&'static RawPool> {
        self.inner().filter(|pool| pool.block_size() > 0)
    }
}
