//! The rows of the pit's [`Memory`].
//!
//! Their keys sort after all others, where version 0.1.0 neither reads nor clears anything. So the
//! outbox keeps its format, and that version can be put back on it.

use std::time::Duration;

use pitlink_ledger::{HitAnnex, TableName};
use pitlink_proto::{Bookmark, BootId, Malformed, Record, Setting, Uptime, Wire, pb};
use prost::Message;
use rocksdb::{DB, Direction, IteratorMode, WriteBatch};

use super::Trouble;
use super::rows::{damaged, name};
use crate::pit::{Birth, Memory, Slot, Stamp, TableDues, Timepiece};

const FIRST: &[u8] = b"~";
const BIRTH: &[u8] = b"~b";
const DUES: &[u8] = b"~d";
const BOOKMARK: &[u8] = b"~k";
const RECOLLECTIONS: &[u8] = b"~r";
const TIMEPIECE: &[u8] = b"~t";

pub fn put(batch: &mut WriteBatch, memory: &Memory) {
    let Memory { birth, bookmark, dues, recollections, timepiece } = memory;
    let key = |prefix: &[u8], table: &TableName| [prefix, table.as_str().as_bytes()].concat();
    if let Some(Birth { id, epoch, briefing }) = birth {
        let row =
            pb::OutboxBirth { id: id.0, epoch: epoch.to_wire(), briefing: briefing.to_wire() };
        batch.put(BIRTH, row.encode_to_vec());
    }
    if let Some(bookmark) = bookmark {
        batch.put(BOOKMARK, bookmark.to_bytes());
    }
    for (table, TableDues { version, owed, annexes, terms, holdups, flagged, printed }) in dues {
        let annexes = annexes.values().map(Wire::to_wire).collect();
        let row = pb::OutboxDues {
            owed: owed.to_wire(),
            annexes,
            terms: terms.to_wire(),
            version: version.0,
            holdups: holdups.to_wire(),
            flagged: flagged.to_wire(),
            printed: printed.to_wire(),
        };
        batch.put(key(DUES, table), row.encode_to_vec());
    }
    for (table, awards) in recollections {
        let row = pb::OutboxRecollections { awards: awards.to_wire() };
        batch.put(key(RECOLLECTIONS, table), row.encode_to_vec());
    }
    if let Some(Timepiece { setting, slack, stamps, signed_off }) = timepiece {
        let stamps =
            stamps.iter().map(|(slot, Stamp { keyed_at, uptime, carried })| pb::OutboxStamp {
                slot: slot.0,
                keyed_at: keyed_at.0,
                boot: uptime.boot.0,
                uptime: uptime.elapsed.to_wire(),
                carried: carried.to_wire(),
            });
        let row = pb::OutboxTimepiece {
            boot: setting.map(|setting| setting.boot.0),
            offset: setting.map_or(0, |setting| setting.offset),
            stamps: stamps.collect(),
            signed_off: *signed_off,
            slack: slack.to_wire(),
        };
        batch.put(TIMEPIECE, row.encode_to_vec());
    }
}

pub fn read(db: &DB) -> Result<Memory, Trouble> {
    let mut memory = Memory::default();
    for row in db.iterator(IteratorMode::From(FIRST, Direction::Forward)) {
        let (key, value) = row?;
        read_row(&key, &value, &mut memory).map_err(|cause| damaged(&key, &cause))?;
    }
    Ok(memory)
}

fn read_row(key: &[u8], value: &[u8], to: &mut Memory) -> Result<(), Malformed> {
    match key.split_at_checked(BIRTH.len()).unwrap_or_default() {
        (BIRTH, []) => {
            let pb::OutboxBirth { id, epoch, briefing } = decode(value)?;
            let (epoch, briefing) = (Wire::from_wire(epoch)?, Wire::from_wire(briefing)?);
            to.birth = Some(Birth { id: id.into(), epoch, briefing });
        }
        (BOOKMARK, []) => to.bookmark = Some(Bookmark::from_bytes(value)?),
        (DUES, table) => {
            let pb::OutboxDues { owed, annexes, terms, version, holdups, flagged, printed } =
                decode(value)?;
            let annexes = Vec::<HitAnnex>::from_wire(annexes)?.into_iter();
            let annexes = annexes.map(|annex| (annex.hit, annex)).collect();
            let (owed, terms) = (Wire::from_wire(owed)?, Wire::from_wire(terms)?);
            let (version, holdups) = (version.into(), Wire::from_wire(holdups)?);
            let (flagged, printed) = (Wire::from_wire(flagged)?, Wire::from_wire(printed)?);
            let dues = TableDues { version, owed, annexes, terms, holdups, flagged, printed };
            to.dues.insert(name(table)?, dues);
        }
        (RECOLLECTIONS, table) => {
            let pb::OutboxRecollections { awards } = decode(value)?;
            to.recollections.insert(name(table)?, Wire::from_wire(awards)?);
        }
        (TIMEPIECE, []) => {
            let pb::OutboxTimepiece { boot, offset, stamps, signed_off, slack } = decode(value)?;
            let stamps = stamps.into_iter().map(|it| {
                let uptime =
                    Uptime { boot: BootId(it.boot), elapsed: Duration::from_millis(it.uptime) };
                let carried = it.carried.map(Into::into);
                (Slot(it.slot), Stamp { keyed_at: it.keyed_at.into(), uptime, carried })
            });
            let setting = boot.map(|boot| Setting { boot: BootId(boot), offset });
            to.timepiece = Some(Timepiece {
                setting,
                slack: Duration::from_millis(slack),
                stamps: stamps.collect(),
                signed_off,
            });
        }
        // A later version's, which may be put back too.
        _ => {}
    }
    Ok(())
}

fn decode<M: Message + Default>(value: &[u8]) -> Result<M, Malformed> {
    M::decode(value).map_err(Malformed::new)
}
