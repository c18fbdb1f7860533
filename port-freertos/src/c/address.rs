//! Posting from C, and to it.

use core::fmt;
use core::mem::MaybeUninit;

use capsa::Address;
use capsa::active::{Outlet, PostError, Posting, Sink};

use super::Message;
use super::argument::{Argument, Overlay};
use super::header::{self, capsa_address_t};
use super::message::Offered;
use super::slot::{Slot, Stored};
use super::status::{Flags, Status, micros, priority};

pub(super) enum Route {
    Known(Address<Message>),
    /// An address cannot be made in a constant, so an inlet finds its own from where it lies.
    Inlet(unsafe fn(*const capsa_address_t) -> Address<Message>),
}

impl Stored for Route {
    const LETTER: u8 = b'A';
    type Opaque = capsa_address_t;
}

impl Argument for Address<Message> {
    type Raw = *mut capsa_address_t;

    unsafe fn from_c(raw: Self::Raw) -> Result<Self, Status> {
        // SAFETY: that is the caller's promise.
        Ok(match unsafe { <&Slot<Route>>::from_c(raw) }?.get()? {
            Route::Known(address) => *address,
            // SAFETY: only an inlet has this route, and C's pointer is to the whole of it.
            Route::Inlet(find) => unsafe { find(raw) },
        })
    }
}

/// What lies in a type of the header that begins with an `address`.
#[repr(C)]
pub(super) struct Addressed<T> {
    route: Slot<Route>,
    pub(super) slot: Slot<T>,
}

// SAFETY: zeros are slots with no value.
unsafe impl<T: Stored> Overlay for Addressed<T> {
    type Opaque = T::Opaque;
}

impl<T: Stored> Addressed<T> {
    /// `make` writes the value where it is to stay, and returns it.
    pub(super) fn init(
        &'static self,
        make: impl FnOnce(&mut MaybeUninit<T>) -> Result<&mut T, Status>,
        address: impl FnOnce(&'static T) -> Address<Message>,
    ) -> Result<(), Status> {
        // SAFETY: only this writes the slot, and only while the route is claimed and so has no value.
        self.route.init(|| Ok(Route::Known(address(unsafe { self.slot.fill(make) }?)))).map(drop)
    }
}

/// Lets C post to a receiver of `M`s, and subscribe it to C's topics.
///
/// C declares it as `extern capsa_address_t lamp;`. The map returns any message that it does not
/// know, and C then gets `CAPSA_E_UNKNOWN_SIGNAL`. The map runs in the sender, once the receiver
/// has a free slot.
///
/// ```no_run
/// # struct Lamp;
/// # capsa::statechart! { Lamp on Input { initial => Off; state Off { on Dim(_) => {} } } }
/// use capsa::Object;
/// use capsa_freertos::c::Inlet;
///
/// enum Input { Dim(u8) }
///
/// static LAMP: Object<Lamp, 4> = Object::new();
///
/// #[unsafe(export_name = "lamp")]
/// static INLET: Inlet<Input> = Inlet::new(
///     || LAMP.address(),
///     |message| match (message.signal, message.value.try_into()) {
///         (1, Ok(level)) => Ok(Input::Dim(level)),
///         _ => Err(message),
///     },
/// );
/// ```
#[repr(C)]
pub struct Inlet<M> {
    route: Slot<Route>,
    outlet: Outlet<Mapper<M>>,
}

struct Mapper<M> {
    to: fn() -> Address<M>,
    map: fn(Message) -> Result<M, Message>,
}

impl<M: Send + 'static> Inlet<M> {
    /// An inlet to the receiver that `to` returns.
    pub const fn new(to: fn() -> Address<M>, map: fn(Message) -> Result<M, Message>) -> Self {
        // SAFETY: it is given the address of a static inlet of this type.
        let route = Route::Inlet(|inlet| unsafe { &*inlet.cast::<Self>() }.address());
        Self { route: Slot::new(route), outlet: Outlet::new(Mapper { to, map }) }
    }

    /// What C posts to.
    pub fn address(&'static self) -> Address<Message> {
        self.outlet.address()
    }
}

impl<M: Send + 'static> Sink for Mapper<M> {
    type Message = Message;

    fn accept(&self, message: Message, posting: Posting) -> Result<(), PostError<Message>> {
        (self.to)().post_from(message, posting, self.map)
    }

    fn is_full(&self) -> bool {
        (self.to)().is_full()
    }
}

impl<M> fmt::Debug for Inlet<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inlet").finish_non_exhaustive()
    }
}

export! {
    fn capsa_post(to: Address<Message>, message: Offered) {
        message.send(|message| to.post_inline(message))
    }

    fn capsa_post_with(to: Address<Message>, message: Offered, level: u32, flags: u32, timeout: u64) {
        let mut posting = Posting::new().with_timeout(micros(timeout));
        posting.priority = priority(level)?;
        posting.end = Flags::new(flags, header::CAPSA_FRONT)?.end();
        message.send(|message| to.post_with(message, posting))
    }
}
