//! The log's rows in RocksDB: entries by index, and beside them the vote and two marks.

use std::io;
use std::ops::Range;
use std::path::Path;

use bytes::Bytes;
use pitlink_ledger::faults::{crash_point, planted};
use pitlink_rocks::{Schema, Witness};
use rocksdb::{ColumnFamily, DB, ReadOptions, WriteBatch};

use crate::form::Form;
use crate::rocks;
use crate::types::{LogEntry, LogId, Vote};

/// Apart from the marks, entries make files that do not overlap, which compaction need not rewrite.
const ENTRIES: &str = "entries";
pub(super) const VOTE: &str = "vote";
pub(super) const COMMITTED: &str = "committed";
pub(super) const PURGED: &str = "purged";

pub(super) enum Change {
    Append(Vec<LogEntry>),
    Vote(Vote),
    Truncate(Range<u64>),
    Purge { from: u64, upto: LogId },
}

pub(super) struct Disk {
    db: DB,
    pub witness: Witness,
}

impl AsRef<DB> for Disk {
    fn as_ref(&self) -> &DB {
        &self.db
    }
}

impl Disk {
    pub fn exists(path: &Path) -> bool {
        path.join("CURRENT").exists()
    }

    pub fn open(path: &Path, create: bool) -> io::Result<Disk> {
        let (db, witness) = Disk::schema(create).open_witnessed(path)?;
        Ok(Disk { db, witness })
    }

    pub fn schema(create: bool) -> Schema {
        let mut options = rocks::options();
        options.create_if_missing(create);
        options.create_missing_column_families(create);
        options.set_track_and_verify_wals_in_manifest(true);
        options.set_write_buffer_size(8 << 20);
        options.set_max_total_wal_size(32 << 20);
        let mut table = rocksdb::BlockBasedOptions::default();
        table.set_block_size(32 << 10);
        table.set_block_cache(&rocksdb::Cache::new_lru_cache(1 << 20));
        options.set_block_based_table_factory(&table);
        Schema { families: vec![(ENTRIES, options.clone())], options }
    }

    fn entries(&self) -> &ColumnFamily {
        self.db.cf_handle(ENTRIES).expect("it was opened with this column family")
    }

    pub fn mark<T: Form>(&self, key: &str) -> io::Result<Option<T>> {
        let bytes = self.db.get_pinned(key).map_err(io::Error::other)?;
        bytes.map(|bytes| T::decode(&*bytes).map_err(io::Error::other)).transpose()
    }

    /// Hands over the stored entries in `range`, in order.
    pub fn scan(
        &self,
        range: Range<u64>,
        mut take: impl FnMut(LogEntry) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut options = ReadOptions::default();
        options.fill_cache(false);
        options.set_iterate_upper_bound(range.end.to_be_bytes());
        let mut rows = self.db.raw_iterator_cf_opt(self.entries(), options);
        rows.seek(range.start.to_be_bytes());
        while let Some(value) = rows.value() {
            take(LogEntry::decode(Bytes::copy_from_slice(value)).map_err(io::Error::other)?)?;
            rows.next();
        }
        rows.status().map_err(io::Error::other)
    }

    /// Writes everything or nothing, and syncs unless `committed` is all that there is.
    pub fn write(&self, changes: &[Change], committed: Option<LogId>) -> io::Result<()> {
        let (mut batch, entries, key) = (WriteBatch::default(), self.entries(), u64::to_be_bytes);
        for change in changes {
            match change {
                Change::Append(appended) => {
                    for entry in appended {
                        batch.put_cf(entries, key(entry.log_id.index), entry.encode());
                    }
                }
                Change::Vote(vote) => batch.put(VOTE, vote.encode()),
                Change::Truncate(gone) => {
                    batch.delete_range_cf(entries, key(gone.start), key(gone.end))
                }
                Change::Purge { from, upto } => {
                    batch.delete_range_cf(entries, key(*from), key(upto.index + 1));
                    batch.put(PURGED, upto.encode());
                }
            }
        }
        if let Some(committed) = committed {
            batch.put(COMMITTED, committed.encode());
        }
        if changes.is_empty() || planted("no-sync") {
            return self.witness.write(&self.db, batch, false);
        }
        crash_point("before-log-sync");
        self.witness.write(&self.db, batch, true)?;
        crash_point("after-log-sync");
        Ok(())
    }
}
