//! Topics that C defines.

use core::convert::identity;
use core::ffi::c_void;

use capsa::__private::lend_topic;
use capsa::{Address, TopicView};

use super::Message;
use super::argument::{Argument, Bytes, Out, memory};
use super::header::{self, capsa_published_t, capsa_topic_t, capsa_word_t};
use super::message::Offered;
use super::slot::{Slot, Stored};
use super::status::{Status, ensure};

type View = &'static TopicView<Message>;

impl Stored for View {
    const LETTER: u8 = b'T';
    type Opaque = capsa_topic_t;
}

pub(super) type Storage = &'static Slot<View>;

pub(super) fn get(topic: Storage) -> Result<View, Status> {
    topic.get().copied().or(Err(Status::UNKNOWN_TOPIC))
}

export! {
    fn capsa_topic_init(topic: Storage, subscribers: usize, start: Bytes<*mut c_void>, bytes: usize) {
        let make = || {
            // SAFETY: the header has the caller hand the storage over.
            let storage = unsafe { memory(start.0, bytes) }?;
            let rows = bytes / (header::CAPSA_SUBSCRIBER_WORDS as usize * size_of::<capsa_word_t>());
            ensure(subscribers > 0 && rows > subscribers, Status::SIZE)?;
            lend_topic(storage, subscribers).ok_or(Status::SIZE)
        };
        topic.init(make).map(drop)
    }

    fn capsa_subscribe(topic: Storage, subscriber: Address<Message>) {
        Ok(get(topic)?.subscribe(subscriber, identity)?)
    }

    fn capsa_unsubscribe(topic: Storage, subscriber: Address<Message>) {
        ensure(get(topic)?.unsubscribe(subscriber), Status::NOT_FOUND)
    }

    fn capsa_unsubscribe_all(subscriber: Address<Message>) {
        subscriber.unsubscribe_all();
        Ok(())
    }

    fn capsa_publish(topic: Storage, message: Offered, result: Option<Out<capsa_published_t>>) {
        let published = get(topic)?.publish(message.take());
        let (delivered, full) = (published.delivered as u32, published.full as u32);
        if let Some(result) = result {
            result.write(capsa_published_t { delivered, full });
        }
        Ok(())
    }
}
