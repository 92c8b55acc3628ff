//! Finding one record of the past, whether or not it has been written out.

use std::io;

use bytes::Bytes;
use pitlink_ledger::{
    Entry, EventId, Fault, History, Hit, HitAnnex, HitId, Position, RequestId, Round, RoundNumber,
    TableName,
};
use pitlink_proto::{Malformed, Record};

use super::JournalRow;
use super::database::{Database, unreadable};
use super::keys::{self, HISTORY, JOURNAL};
use super::run::{self, Run};

impl Database {
    /// The run that holds record `number` of a series.
    pub(super) fn run(&self, family: &str, prefix: &[u8], number: u64) -> io::Result<Option<Run>> {
        self.search(family, &run::key(prefix, number), |(key, row)| {
            Ok(Run::read(prefix, key, row)?.take_if(|run| run.record(number).is_some()))
        })
    }

    fn in_run(&self, family: &str, prefix: &[u8], number: u64) -> io::Result<Option<Bytes>> {
        self.search(family, &run::key(prefix, number), |row| run::find(prefix, row, number))
    }

    /// What `look` finds in the last row at or before `wanted`. Rows only ever move from memory to the
    /// database, so looking in that order misses none.
    fn search<T>(
        &self,
        family: &str,
        wanted: &[u8],
        look: impl Fn((&[u8], &[u8])) -> Result<Option<T>, Malformed>,
    ) -> io::Result<Option<T>> {
        let holding = |found: Option<(&[u8], &[u8])>| {
            found.map_or(Ok(None), |(key, row)| look((key, row)).map_err(|it| unreadable(key, &it)))
        };
        let unwritten = self.unwritten();
        let rows = if family == JOURNAL { &unwritten.journal } else { &unwritten.history };
        if let Some(found) = holding(rows.at_or_before(wanted))? {
            return Ok(Some(found));
        }
        drop(unwritten);
        let mut rows = self.db.raw_iterator_cf(self.family(family));
        rows.seek_for_prev(wanted);
        rows.status().map_err(io::Error::other)?;
        holding(rows.item())
    }

    /// The chain's hash, then the encoded entry.
    pub(super) fn journal_record(&self, position: Position) -> io::Result<Option<Bytes>> {
        self.in_run(JOURNAL, b"", position.0)
    }

    fn history_row(&self, key: &[u8]) -> io::Result<Option<Bytes>> {
        let unwritten = self.unwritten();
        if let Some((_, row)) = unwritten.history.at_or_before(key).filter(|(at, _)| *at == key) {
            return Ok(Some(Bytes::copy_from_slice(row)));
        }
        drop(unwritten);
        self.get(HISTORY, key, |row| Ok(Bytes::copy_from_slice(row)))
    }

    pub(super) fn record<T: Record>(&self, key: &[u8]) -> io::Result<Option<T>> {
        decode(key, self.history_row(key)?)
    }

    pub(super) fn request_entry(&self, id: RequestId) -> io::Result<Option<Entry>> {
        let key = keys::request(id);
        self.entry_at(&key, self.history_row(&key)?)
    }

    /// Follows the index `key` to the journal.
    fn entry_at(&self, key: &[u8], position: Option<Bytes>) -> io::Result<Option<Entry>> {
        let Some(position) = position else { return Ok(None) };
        let gone = || unreadable(key, &Malformed::new("its journal entry is gone"));
        let position = Position(u64::from_be_bytes(position[..].try_into().map_err(|_| gone())?));
        let record = self.journal_record(position)?.ok_or_else(gone)?;
        Ok(Some(JournalRow::decode(&record).map_err(|error| unreadable(key, &error))?.entry))
    }
}

impl History for Database {
    fn event(&self, id: &EventId) -> Result<Option<Entry>, Fault> {
        let prefix = keys::events(id);
        let position = self.in_run(HISTORY, &prefix, id.sequence.0);
        position.and_then(|position| self.entry_at(&prefix, position)).map_err(fault)
    }

    fn request(&self, id: RequestId) -> Result<Option<Entry>, Fault> {
        self.request_entry(id).map_err(fault)
    }

    fn hit(&self, id: HitId) -> Result<Option<Hit>, Fault> {
        self.record(&keys::hit(id)).map_err(fault)
    }

    fn hit_annex(&self, id: HitId) -> Result<Option<HitAnnex>, Fault> {
        self.record(&keys::hit_annex(id)).map_err(fault)
    }

    fn round(&self, table: &TableName, number: RoundNumber) -> Result<Option<Round>, Fault> {
        if let Some(round) = self.record(&keys::corrected_round(table, number)).map_err(fault)? {
            return Ok(Some(round));
        }
        let prefix = keys::rounds(table);
        self.in_run(HISTORY, &prefix, number.0).and_then(|row| decode(&prefix, row)).map_err(fault)
    }
}

fn decode<T: Record>(key: &[u8], row: Option<Bytes>) -> io::Result<Option<T>> {
    row.map(|row| T::from_bytes(row).map_err(|error| unreadable(key, &error))).transpose()
}

pub(super) fn fault(error: io::Error) -> Fault {
    Fault(format!("the history cannot be read: {error}"))
}
