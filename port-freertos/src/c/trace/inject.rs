//! What the monitor can do to an object of C's: post its signals, and read and write its fields.

use core::ptr;

use capsa::__private::{Foreign, Reason, reason};
use capsa::Address;
use capsa::monitor::{Expose, Field};

use super::header;
use super::tables::{Signal, Type, Typed};
use crate::c::Message;
use crate::c::object::{self, CObject, Object};
use crate::c::status::name_of;

#[repr(C, align(8))]
struct Payload([u8; header::CAPSA_INJECTED_BYTES as usize]);

fn typed(address: Address<Message>) -> Typed {
    // SAFETY: the monitor is given only the addresses of C's objects.
    unsafe { Typed::new(object::around(Object::place_of(address))) }
}

/// The name and the arguments of `"Reset"`, `{"Reading":18}` or `{"Move":[1,2]}`.
fn split(json: &str) -> Option<(&str, &str)> {
    fn within(text: &str, open: char, close: char) -> Option<&str> {
        text.trim().strip_prefix(open)?.strip_suffix(close)
    }
    let (name, values) = match within(json, '{', '}') {
        Some(pair) => pair.split_once(':')?,
        None => (json, ""),
    };
    Some((within(name, '"', '"')?, within(values, '[', ']').unwrap_or(values).trim()))
}

/// Returns the payload, and how many of its bytes the fields reach.
fn parse(signal: &Signal, values: &str) -> Result<(Payload, usize), Reason> {
    let mut payload = Payload([0; header::CAPSA_INJECTED_BYTES as usize]);
    let (fields, values) = (signal.fields(), values.split_terminator(','));
    if values.clone().count() != fields.len() {
        let (name, count) = (signal.name(), fields.len());
        return Err(reason(format_args!("{name} has {count} value(s). Write several as [1, 2]")));
    }
    let bytes = fields.iter().map(|field| field.end()).max().unwrap_or(0);
    if bytes > payload.0.len() {
        return Err(reason("its payload is too large"));
    }
    for (field, value) in fields.iter().zip(values) {
        // SAFETY: the payload has space for every field.
        let result = unsafe { field.lend(payload.0.as_mut_ptr(), |mut field| field.set(value)) };
        result.ok_or_else(|| reason(format_args!("{} is no number", field.name())))??;
    }
    Ok((payload, bytes))
}

impl Foreign for CObject {
    fn signals(address: Address<Message>, each: &mut dyn FnMut(&str)) {
        let signals = typed(address).get_type().map_or(&[][..], Type::signals);
        signals.iter().for_each(|signal| each(signal.name()));
    }

    fn inject(address: Address<Message>, json: &str) -> Result<(), Reason> {
        let object = typed(address);
        let (name, values) = split(json).ok_or_else(|| reason("it names no signal"))?;
        let found = object
            .get_type()
            .and_then(|of| Some((of, of.signals().iter().find(|signal| signal.name() == name)?)));
        let (of, signal) =
            found.ok_or_else(|| reason(format_args!("there is no signal {name}")))?;
        let (Payload(payload), bytes) = &parse(signal, values)?;
        if let Some(post) = of.0.post {
            // SAFETY: it is called as the header says.
            let status = unsafe { post(object.raw(), signal.0.signal, payload.as_ptr().cast()) };
            return match status {
                header::CAPSA_OK => Ok(()),
                error => Err(reason(name_of(error))),
            };
        }
        let value = payload.first_chunk().filter(|word| *bytes <= word.len());
        let value = value.ok_or_else(|| reason("its payload does not fit in a message"))?;
        address.post(Message::new(signal.0.signal, usize::from_ne_bytes(*value))).map_err(reason)
    }
}

impl Expose for CObject {
    fn fields(&mut self, each: &mut dyn FnMut(&'static str, Field<'_>)) {
        let place = Object::place_of_value(ptr::from_mut(self));
        // SAFETY: a `CObject` runs nowhere but in a `capsa_object_t`.
        let of = unsafe { Typed::new(object::around(place)) }.get_type();
        let this = self.calls.self_.cast::<u8>();
        for field in of.filter(|_| !this.is_null()).map_or(&[][..], Type::fields) {
            // SAFETY: the header has it be a field of `self`, and the object is in no step.
            unsafe { field.lend(this, |lent| each(field.name(), lent)) };
        }
    }
}
