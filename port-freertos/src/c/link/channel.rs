//! Outboxes and inboxes that C defines.

use core::convert::identity;
use core::ffi::c_void;
use core::str;

use capsa::__private::LentOutbox;
use capsa::Address;
use capsa::link::{self, ChannelStats, Destination, MAX_NAME};
use capsa::pool::RawPool;

use super::super::address::Addressed;
use super::super::argument::{Argument, Bytes, In, Out, memory, short_string};
use super::super::slot::{Slot, Stored};
use super::super::status::{Flags, Status, ensure};
use super::super::{Message, topic};
use super::codec::{Codec, needs_block};
use super::end;
use super::header::{
    self, capsa_channel_config_t, capsa_channel_stats_t, capsa_inbox_t, capsa_outbox_t,
    capsa_pool_t, capsa_word_t,
};
use super::table::Table;

/// A channel's name and table, both checked. A terminator follows the name.
struct Declaration(&'static str, Table);

impl Argument for Declaration {
    type Raw = *const capsa_channel_config_t;

    unsafe fn from_c(raw: Self::Raw) -> Result<Self, Status> {
        // SAFETY: that is the caller's promise.
        let In(config) = unsafe { In::from_c(raw) }?;
        // SAFETY: the header has the name live for ever.
        let name = unsafe { short_string(config.name) };
        // A check of UTF-8 would take some hundred bytes of flash.
        let is_ascii = name.iter().all(u8::is_ascii);
        ensure(is_ascii && (1..=MAX_NAME).contains(&name.len()), Status::ARGUMENT)?;
        // SAFETY: ASCII is UTF-8.
        let name = unsafe { str::from_utf8_unchecked(name) };
        // SAFETY: the header has the table live for ever.
        Ok(Self(name, unsafe { Table::new(config.signals, config.signal_count) }?))
    }
}

struct Outbox {
    outbox: LentOutbox<Message>,
    name: &'static str,
    codec: Codec,
}

impl Stored for Outbox {
    const LETTER: u8 = b'X';
    type Opaque = capsa_outbox_t;
}

const SLOT_BYTES: usize = header::CAPSA_SLOT_WORDS as usize * size_of::<capsa_word_t>();
const _: () = assert!(LentOutbox::<Message>::SLOT_BYTES <= SLOT_BYTES);

struct Inbox {
    inbox: link::Inbox<Message>,
    name: &'static str,
    codec: Codec,
}

impl Stored for Inbox {
    const LETTER: u8 = b'I';
    type Opaque = capsa_inbox_t;
}

impl Inbox {
    fn add_to(&'static self, link: end::Storage, to: Destination<Message>) -> Result<(), Status> {
        Ok(link.get()?.link.add_inbox_with(self.name, &self.inbox, to, &self.codec)?)
    }
}

impl Argument for Option<&'static RawPool> {
    type Raw = *mut capsa_pool_t;

    unsafe fn from_c(raw: Self::Raw) -> Result<Self, Status> {
        // SAFETY: that is the caller's promise.
        Ok(unsafe { <&RawPool>::from_c(raw) }.ok())
    }
}

/// The pool that an inbox with this table allocates from, if it needs one.
fn checked_pool(
    table: &Table,
    pool: Option<&'static RawPool>,
) -> Result<Option<&'static RawPool>, Status> {
    let sizes = table.signals.iter().filter(|it| needs_block(it)).map(|it| it.payload_bytes());
    let Some(largest) = sizes.max() else { return Ok(None) };
    let block_bytes = pool.ok_or(Status::NULL)?.block_size();
    ensure(block_bytes > 0, Status::UNINITIALISED)?;
    ensure(block_bytes >= largest, Status::SIZE).map(|()| pool)
}

fn to_c(status: link::Status, stats: ChannelStats) -> capsa_channel_stats_t {
    let ChannelStats { delivered, unknown, dropped, pending, .. } = stats;
    let is_open = matches!(status, link::Status::Open).into();
    capsa_channel_stats_t { is_open, delivered, unknown, dropped, pending }
}

export! {
    fn capsa_outbox_init(
        it: &'static Addressed<Outbox>,
        declaration: Declaration,
        queued: usize,
        start: Bytes<*mut c_void>,
        bytes: usize,
    ) {
        let Declaration(name, table) = declaration;
        let make = || -> Result<Outbox, Status> {
            // SAFETY: the header has the caller hand the storage over.
            let storage = unsafe { memory(start.0, bytes) }?;
            // By the header's measure, so that the verdict is the same with any features.
            let slots = u16::try_from(queued).ok().filter(|_| queued <= bytes / SLOT_BYTES);
            let outbox = slots.and_then(|slots| LentOutbox::new(storage, slots)).ok_or(Status::SIZE)?;
            Ok(Outbox { outbox, name, codec: Codec { table, pool: None } })
        };
        it.init(|storage| Ok(storage.write(make()?)), |it| it.outbox.address())
    }

    fn capsa_inbox_init(it: &'static Slot<Inbox>, declaration: Declaration, pool: Option<&'static RawPool>) {
        let Declaration(name, table) = declaration;
        let codec = Codec { pool: checked_pool(&table, pool)?, table };
        it.init(|| Ok(Inbox { inbox: link::Inbox::new(), name, codec })).map(drop)
    }

    fn capsa_link_add_outbox(link: end::Storage, it: &'static Addressed<Outbox>) {
        let Outbox { outbox, name, codec } = it.slot.get()?;
        outbox.add_to(&link.get()?.link, name, codec)?;
        Ok(())
    }

    fn capsa_link_add_inbox(link: end::Storage, it: &'static Slot<Inbox>, to: Address<Message>) {
        it.get()?.add_to(link, Destination::address(to, identity))
    }

    fn capsa_link_add_topic_inbox(link: end::Storage, it: &'static Slot<Inbox>, to: topic::Storage) {
        it.get()?.add_to(link, Destination::topic(topic::get(to)?))
    }

    fn capsa_outbox_stats(it: &'static Addressed<Outbox>, result: Out<capsa_channel_stats_t>, flags: u32) {
        Flags::new(flags, 0)?;
        it.slot.get().map(|it| result.write(to_c(it.outbox.status(), it.outbox.stats())))
    }

    fn capsa_inbox_stats(it: &'static Slot<Inbox>, result: Out<capsa_channel_stats_t>, flags: u32) {
        Flags::new(flags, 0)?;
        it.get().map(|it| result.write(to_c(it.inbox.status(), it.inbox.stats())))
    }
}
