//! The keys and values of format 1. A key is one letter, then a name or a big-endian slot. A
//! retained event has its table's name, a zero byte, and its big-endian number.

use std::collections::BTreeMap;
use std::ops::Range;
use std::str::FromStr;

use pitlink_ledger::{Event, LinkView, PitFloor, TableName, TableView, Timestamp};
use pitlink_proto::{Malformed, Record, Wire, pb};
use prost::Message;
use rocksdb::{DB, IteratorMode, ReadOptions, WriteBatch};

use super::Trouble;
use crate::pit::{Changes, Memo, Notice, Outage, Slot, Stored, Window};

pub const HEADER: &[u8] = b"h";
pub const SYNCS: &[u8] = b"s";
const CONTACT: &[u8] = b"c";
const FLOOR: &[u8] = b"f";
const EVENT: &[u8] = b"e";
const LINK: &[u8] = b"l";
const MEMO: &[u8] = b"m";
const PAID: &[u8] = b"p";
const VIEW: &[u8] = b"v";
const WINDOW: &[u8] = b"w";
/// After every other key here, so that opening and rewriting stop short of these rows.
const RETAINED: &[u8] = b"z";

pub fn put(batch: &mut WriteBatch, changes: &Changes) {
    let Changes { floor, last_contact, links, views, memos, events, windows, paid, retained } =
        changes;
    if let Some(floor) = floor {
        batch.put(FLOOR, floor.to_bytes());
    }
    if let Some(contact) = last_contact {
        batch.put(CONTACT, contact.0.to_be_bytes());
    }
    put_all(batch, links, |name| [LINK, name.as_str().as_bytes()].concat(), LinkView::to_bytes);
    put_all(batch, views, |name| [VIEW, name.as_str().as_bytes()].concat(), TableView::to_bytes);
    put_all(batch, memos, |name| [MEMO, name.as_str().as_bytes()].concat(), Memo::to_bytes);
    put_all(batch, events, |slot| [EVENT, &slot.0.to_be_bytes()].concat(), Event::to_bytes);
    put_all(batch, retained, |(table, index)| retained_key(table, *index), Event::to_bytes);
    for (table, Window { kept, recovering }) in windows {
        let row = pb::OutboxWindow { first: kept.start, next: kept.end, recovering: *recovering };
        batch.put([WINDOW, table.as_str().as_bytes()].concat(), row.encode_to_vec());
    }
    for (table, awards) in paid {
        let row = pb::OutboxPaid { awards: awards.to_wire() };
        batch.put([PAID, table.as_str().as_bytes()].concat(), row.encode_to_vec());
    }
}

/// Leaves the retained events, of which memory has no copy.
pub fn clear(batch: &mut WriteBatch) {
    batch.delete_range([u8::MIN].as_slice(), RETAINED);
}

pub fn read_retained(
    db: &DB,
    table: &TableName,
    range: Range<u64>,
) -> Result<Vec<(u64, Event)>, Trouble> {
    let mut bounds = ReadOptions::default();
    bounds.set_iterate_range(retained_key(table, range.start)..retained_key(table, range.end));
    let rows = db.iterator_opt(IteratorMode::Start, bounds).map(|row| {
        let (key, value) = row?;
        let index = key.last_chunk().copied().map(u64::from_be_bytes).unwrap_or_default();
        Ok((index, Event::from_bytes(&*value).map_err(|cause| damaged(&key, &cause))?))
    });
    rows.collect()
}

fn retained_key(table: &TableName, index: u64) -> Vec<u8> {
    [RETAINED, table.as_str().as_bytes(), &[0], &index.to_be_bytes()].concat()
}

pub fn damaged(key: &[u8], cause: &Malformed) -> Trouble {
    Trouble::Damaged(format!("row {}: {cause}", key.escape_ascii()))
}

/// Every row but the retained events, and the number of the last synced write.
pub fn read(db: &DB) -> Result<(Stored, u64), Trouble> {
    let (mut stored, mut syncs) = (Stored::default(), 0);
    let mut bounds = ReadOptions::default();
    bounds.set_iterate_upper_bound(RETAINED);
    for row in db.iterator_opt(IteratorMode::Start, bounds) {
        let (key, value) = row?;
        read_row(&key, &value, &mut stored, &mut syncs).map_err(|cause| damaged(&key, &cause))?;
    }
    Ok((stored, syncs))
}

fn put_all<K, V>(
    batch: &mut WriteBatch,
    rows: &BTreeMap<K, Option<V>>,
    key: impl Fn(&K) -> Vec<u8>,
    value: impl Fn(&V) -> Vec<u8>,
) {
    for (name, row) in rows {
        match row {
            Some(row) => batch.put(key(name), value(row)),
            None => batch.delete(key(name)),
        }
    }
}

fn read_row(key: &[u8], value: &[u8], to: &mut Stored, syncs: &mut u64) -> Result<(), Malformed> {
    match key.split_at_checked(1).unwrap_or_default() {
        (HEADER, []) => {}
        (SYNCS, []) => *syncs = number(value)?,
        (CONTACT, []) => to.last_contact = Some(Timestamp(number(value)?)),
        (FLOOR, []) => to.floor = Some(PitFloor::from_bytes(value)?),
        (LINK, link) => drop(to.links.insert(name(link)?, LinkView::from_bytes(value)?)),
        (VIEW, table) => drop(to.views.insert(name(table)?, TableView::from_bytes(value)?)),
        (MEMO, table) => drop(to.memos.insert(name(table)?, Memo::from_bytes(value)?)),
        (EVENT, slot) => drop(to.events.insert(Slot(number(slot)?), Event::from_bytes(value)?)),
        (WINDOW, table) => {
            let pb::OutboxWindow { first, next, recovering } =
                Message::decode(value).map_err(Malformed::new)?;
            if first > next {
                return Err(Malformed::new("a window that ends before it begins"));
            }
            to.windows.insert(name(table)?, Window { kept: first..next, recovering });
        }
        (PAID, table) => {
            let pb::OutboxPaid { awards } = Message::decode(value).map_err(Malformed::new)?;
            to.paid.insert(name(table)?, Wire::from_wire(awards)?);
        }
        _ => return Err(Malformed::new("an unknown key")),
    }
    Ok(())
}

fn number(bytes: &[u8]) -> Result<u64, Malformed> {
    bytes.try_into().map(u64::from_be_bytes).map_err(Malformed::new)
}

pub fn name<T: FromStr<Err: std::fmt::Display>>(bytes: &[u8]) -> Result<T, Malformed> {
    str::from_utf8(bytes).map_err(Malformed::new)?.parse().map_err(Malformed::new)
}

impl Record for Memo {
    type Message = pb::OutboxMemo;
}

impl Wire<pb::OutboxMemo> for Memo {
    fn to_wire(&self) -> pb::OutboxMemo {
        let Memo { awards, notices, outage, dealt } = self;
        let outage = outage.map(|Outage { through, lasted }| pb::OutboxOutage {
            through: through.0,
            lasted_millis: lasted.to_wire(),
        });
        pb::OutboxMemo {
            awards: awards.to_wire(),
            notices: notices.to_wire(),
            outage,
            dealt: dealt.0,
        }
    }

    fn from_wire(memo: pb::OutboxMemo) -> Result<Memo, Malformed> {
        let outage = memo.outage.map(|pb::OutboxOutage { through, lasted_millis }| {
            Wire::from_wire(lasted_millis).map(|lasted| Outage { through: Slot(through), lasted })
        });
        Ok(Memo {
            awards: Wire::from_wire(memo.awards)?,
            notices: Wire::from_wire(memo.notices)?,
            outage: outage.transpose()?,
            dealt: memo.dealt.into(),
        })
    }
}

impl Wire<pb::OutboxNotice> for Notice {
    fn to_wire(&self) -> pb::OutboxNotice {
        let Notice { position, at, round, refusal } = self;
        let refusal = refusal.to_wire();
        pb::OutboxNotice { position: position.0, at: at.0, round: round.0, refusal }
    }

    fn from_wire(notice: pb::OutboxNotice) -> Result<Notice, Malformed> {
        let pb::OutboxNotice { position, at, round, refusal } = notice;
        let refusal = Wire::from_wire(refusal)?;
        Ok(Notice { position: position.into(), at: at.into(), round: round.into(), refusal })
    }
}
