//! Reading the past, in pages for people.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;
use pitlink_ledger::{Answer, Entry, Fault, History, Hit, HitAnnex, HitId, Position, RequestId};
use pitlink_proto::{Malformed, Record, pb};
use rocksdb::ReadOptions;

use super::database::{Database, unreadable};
use super::keys::{self, HISTORY, JOURNAL};
use super::lookup::fault;
use super::run::Run;
use super::{JournalHash, JournalRow, Store};

/// This node's history. Every method blocks on the disk, so call it from `spawn_blocking`, and
/// after [`crate::Replica::barrier`] if the answer must be current.
#[derive(Clone)]
pub struct Archive(pub(crate) Arc<Store>);

impl Archive {
    /// No page has more rows, whatever limit is asked for.
    pub const PAGE_ROWS_MAX: usize = 1_000;
    /// A page of the journal ends with the row that takes it past this size.
    pub const PAGE_BYTES: usize = 1 << 20;

    /// Newest first, from the one below `before`, or from the newest of all.
    pub fn hits(&self, before: Option<HitId>, limit: usize) -> Result<Vec<Hit>, Fault> {
        let before = before.unwrap_or(HitId(u64::MAX));
        self.newest_first(keys::hit(HitId(0))..keys::hit(before), limit)
    }

    /// Of those of these hits that have one, newest first.
    pub fn hit_annexes(&self, hits: Range<HitId>) -> Result<Vec<HitAnnex>, Fault> {
        let keys = keys::hit_annex(hits.start)..keys::hit_annex(hits.end);
        self.newest_first(keys, Self::PAGE_ROWS_MAX)
    }

    fn newest_first<T: Record>(&self, keys: Range<Vec<u8>>, limit: usize) -> Result<Vec<T>, Fault> {
        self.read(|database| {
            let mut options = ReadOptions::default();
            options.set_iterate_range(keys);
            let mut rows = database.db.raw_iterator_cf_opt(database.family(HISTORY), options);
            let mut found = Vec::new();
            rows.seek_to_last();
            while let Some((key, row)) = rows.item()
                && found.len() < limit.min(Self::PAGE_ROWS_MAX)
            {
                found.push(T::from_bytes(row).map_err(|error| unreadable(key, &error))?);
                rows.prev();
            }
            rows.status().map_err(pitlink_rocks::classified)?;
            Ok(found)
        })
    }

    pub fn hit_annex(&self, id: HitId) -> Result<Option<HitAnnex>, Fault> {
        self.0.database.with(|database| database.record(&keys::hit_annex(id))).map_err(fault)
    }

    pub fn hit(&self, id: HitId) -> Result<Option<Hit>, Fault> {
        self.0.database.with(|database| database.record(&keys::hit(id))).map_err(fault)
    }

    /// The past as a ledger reads it.
    pub fn with_history<T>(&self, read: impl FnOnce(&dyn History) -> T) -> Result<T, Fault> {
        self.0.database.with(|database| Ok(read(database))).map_err(fault)
    }

    /// Oldest first, starting at `from`. Only an empty page means that there is no more.
    pub fn journal(&self, from: Position, limit: usize) -> Result<Vec<JournalRow>, Fault> {
        self.journal_page(from, limit, |record| JournalRow::decode(&record))
    }

    /// Like [`Archive::journal`], with each entry's bytes left unread. An auditor must get a spoilt
    /// entry as it is, not an error that sends the question to a sound node.
    pub fn chain(&self, from: Position, limit: usize) -> Result<Vec<pb::ChainedEntry>, Fault> {
        self.journal_page(from, limit, |mut entry| {
            let hash = entry.split_to(size_of::<JournalHash>().min(entry.len()));
            Ok(pb::ChainedEntry { entry, hash })
        })
    }

    fn journal_page<T>(
        &self,
        from: Position,
        limit: usize,
        read: impl Fn(Bytes) -> Result<T, Malformed>,
    ) -> Result<Vec<T>, Fault> {
        self.read(|database| {
            let mut options = ReadOptions::default();
            // An export must not push out the blocks that apply needs.
            options.fill_cache(false);
            let mut rows = database.db.raw_iterator_cf_opt(database.family(JOURNAL), options);
            let (mut page, mut bytes, from) = (Vec::new(), 0, from.0.max(1));
            rows.seek_for_prev(from.to_be_bytes());
            while let Some((key, row)) = rows.item() {
                let run = Run::read(b"", key, row).map_err(|error| unreadable(key, &error))?;
                let records = run.into_iter().flat_map(|run| (run.first..).zip(run.records));
                for (_, record) in records.filter(|(position, _)| *position >= from) {
                    if page.len() >= limit.min(Self::PAGE_ROWS_MAX) || bytes >= Self::PAGE_BYTES {
                        return Ok(page);
                    }
                    bytes += record.len();
                    page.push(read(record).map_err(|error| unreadable(key, &error))?);
                }
                rows.next();
            }
            rows.status().map_err(pitlink_rocks::classified)?;
            Ok(page)
        })
    }

    /// The journal entry of a request, if it has been applied.
    pub fn request(&self, id: RequestId) -> Result<Option<Entry>, Fault> {
        self.0.database.with(|database| database.request_entry(id)).map_err(fault)
    }

    pub fn answer(&self, id: RequestId) -> Result<Option<Answer>, Fault> {
        Ok(self.request(id)?.map(|entry| entry.answer()))
    }

    fn read<T>(&self, read: impl FnOnce(&Database) -> io::Result<T>) -> Result<T, Fault> {
        self.0.written_out(read).map_err(fault)
    }
}
