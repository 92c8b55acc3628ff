//! The applied state in one RocksDB: opening it, loading the ledger, and storing its changes.

use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use bytes::Bytes;
use pitlink_ledger::{
    Changes, Command, Head, Ledger, Level, Regime, Stored, Supplement, Timestamp,
};
use pitlink_proto::{Malformed, Record, pb};
use pitlink_rocks::{Schema, classified};
use prost::Message;
use rocksdb::checkpoint::Checkpoint;
use rocksdb::{
    BlockBasedIndexType, BlockBasedOptions, Cache, ColumnFamily, DB, FlushOptions, WriteBatch,
    WriteOptions,
};

use super::keys::{self, FAMILIES, HISTORY, HOT};
use super::unwritten::Unwritten;
use super::{Answers, JournalHash, Lineage, Progress};
use crate::form::Form;
use crate::rocks;
use crate::types::{AppliedMembership, LogId};

/// Small, because a restart applies again whatever was not yet flushed.
const MEMTABLE_BYTES: usize = 8 << 20;
const UNWRITTEN_BYTES: usize = 2 << 20;
const BLOCK_CACHE_BYTES: usize = 8 << 20;

pub(crate) struct Database {
    pub(super) db: DB,
    unwritten: Mutex<Unwritten>,
    /// Set while an entry is being applied, and so for good if that fails.
    torn: AtomicBool,
}

/// All that a database holds for memory.
pub(crate) struct Loaded {
    pub ledger: Ledger,
    pub progress: Progress,
    pub membership: AppliedMembership,
    pub lineage: Lineage,
}

impl AsRef<DB> for Database {
    fn as_ref(&self) -> &DB {
        &self.db
    }
}

impl Database {
    pub fn open(path: &Path, create: bool) -> io::Result<Database> {
        Ok(Database::over(Database::schema(create).open(path)?))
    }

    pub(super) fn over(db: DB) -> Database {
        Database { db, unwritten: Mutex::default(), torn: AtomicBool::default() }
    }

    pub(super) fn schema(create: bool) -> Schema {
        let mut options = rocks::options();
        options.create_if_missing(create);
        options.create_missing_column_families(create);
        // Without a write-ahead log, only this keeps the families at one log index after a crash.
        options.set_atomic_flush(true);
        options.set_write_buffer_size(MEMTABLE_BYTES);
        // History is written all the time and seldom read, so it is merged seldom.
        options.set_level_zero_file_num_compaction_trigger(10);
        let cache = Cache::new_lru_cache(BLOCK_CACHE_BYTES);
        let families = FAMILIES.map(|name| {
            // Indexes and filters are split and kept in the cache, so memory is flat as history grows.
            let mut table = BlockBasedOptions::default();
            table.set_block_cache(&cache);
            table.set_block_size(16 << 10);
            table.set_cache_index_and_filter_blocks(true);
            table.set_index_type(BlockBasedIndexType::TwoLevelIndexSearch);
            if name == HISTORY {
                table.set_bloom_filter(10.0, false);
                table.set_partition_filters(true);
            }
            let mut options = options.clone();
            options.set_block_based_table_factory(&table);
            (name, options)
        });
        Schema { options, families: families.into() }
    }

    pub(super) fn family(&self, name: &str) -> &ColumnFamily {
        self.db.cf_handle(name).expect("it was opened with every column family")
    }

    pub(super) fn get<T>(
        &self,
        family: &str,
        key: &[u8],
        decode: impl FnOnce(&[u8]) -> Result<T, Malformed>,
    ) -> io::Result<Option<T>> {
        let row = self.db.get_pinned_cf(self.family(family), key).map_err(classified)?;
        row.map(|row| decode(&row).map_err(|error| unreadable(key, &error))).transpose()
    }

    fn hot_rows<T: Record>(&self, prefix: &[u8]) -> io::Result<Vec<T>> {
        let (mut rows, mut found) = (self.db.raw_iterator_cf(self.family(HOT)), Vec::new());
        rows.seek(prefix);
        while let Some((key, row)) = rows.item().filter(|(key, _)| key.starts_with(prefix)) {
            found.push(T::from_bytes(row).map_err(|error| unreadable(key, &error))?);
            rows.next();
        }
        rows.status().map_err(io::Error::other)?;
        Ok(found)
    }

    pub fn load(&self) -> io::Result<Loaded> {
        let regime =
            self.get(HOT, keys::REGIME, |row| Regime::from_bytes(row))?.unwrap_or_default();
        let level = regime.level;
        if level > Level::NEWEST {
            return Err(io::Error::other(format!(
                "it is at rules level {level}; upgrade this node"
            )));
        }
        let stored = Stored {
            head: self.get(HOT, keys::HEAD, |row| Head::from_bytes(row))?.unwrap_or_default(),
            links: self.hot_rows(keys::LINKS)?,
            tables: self.hot_rows(keys::TABLES)?,
            staff: self.hot_rows(keys::STAFF)?,
        };
        let progress = self.get(HOT, keys::APPLIED, |row| {
            let pb::Applied { last, journal_hash } =
                Message::decode(row).map_err(Malformed::new)?;
            let hash = JournalHash::try_from(&*journal_hash)?;
            Ok(Progress {
                applied: LogId::optional(last)?,
                position: stored.head.position,
                hash,
                level,
            })
        })?;
        let (membership, lineage) = self.members()?;
        let supplement = self.get(HOT, keys::SUPPLEMENT, |row| Supplement::from_bytes(row))?;
        let ledger = Ledger::restore(stored, self)
            .and_then(|ledger| ledger.under(regime, supplement.unwrap_or_default(), self));
        Ok(Loaded {
            ledger: ledger.map_err(io::Error::other)?,
            progress: progress.unwrap_or_default(),
            membership,
            lineage,
        })
    }

    pub(super) fn members(&self) -> io::Result<(AppliedMembership, Lineage)> {
        let membership = self.get(HOT, keys::MEMBERSHIP, |row| AppliedMembership::decode(row))?;
        let lineage = self.get(HOT, keys::LINEAGE, Lineage::decode)?;
        Ok((membership.unwrap_or_default(), lineage.unwrap_or_default()))
    }

    /// Applies commands as the log entry `applied`. Returns their answers, what they changed, and
    /// the new head of the chain.
    pub(super) fn apply(
        &self,
        applied: LogId,
        ledger: &mut Ledger,
        (at, commands): (Timestamp, &[Command]),
        members: Option<(&AppliedMembership, &Lineage)>,
        hash: JournalHash,
    ) -> io::Result<(Answers, Changes, JournalHash)> {
        self.torn.store(true, Ordering::Relaxed);
        let answers = commands.iter().map(|command| ledger.apply(at, command, self));
        let answers = answers.collect::<Result<_, _>>().map_err(io::Error::other)?;
        let ((changes, annexes), mut unwritten) = (ledger.take_annexed_changes(), self.unwritten());
        let hash = unwritten.add(applied, &changes, &annexes, hash);
        if let Some((membership, lineage)) = members {
            unwritten.hot.push((keys::LINEAGE, lineage.encode()));
            unwritten.hot.push((keys::MEMBERSHIP, membership.encode()));
        }
        self.torn.store(false, Ordering::Relaxed);
        let due = unwritten.bytes >= UNWRITTEN_BYTES;
        drop(unwritten);
        if due {
            self.write_out(ledger)?;
        }
        Ok((answers, changes, hash))
    }

    /// Stores the applied index, the state and the journal, in one write.
    pub(super) fn write_out(&self, ledger: &Ledger) -> io::Result<()> {
        if self.torn.load(Ordering::Relaxed) {
            return Err(io::Error::other("a fault has left the ledger half changed"));
        }
        let mut unwritten = self.unwritten();
        let Some((applied, hash)) = unwritten.applied else { return Ok(()) };
        let [hot, journal, history] = FAMILIES.map(|name| self.family(name));
        let mut batch = WriteBatch::with_capacity_bytes(2 * unwritten.bytes);
        unwritten.journal.iter().for_each(|(key, row)| batch.put_cf(journal, key, row));
        unwritten.history.iter().for_each(|(key, row)| batch.put_cf(history, key, row));
        unwritten.hot.iter().for_each(|(key, row)| batch.put_cf(hot, key, row));

        let mut put_named = |prefix, name: &str, row: Option<Vec<u8>>| {
            let row = row.ok_or_else(|| io::Error::other(format!("the ledger has lost {name}")))?;
            batch.put_cf(hot, keys::named(prefix, name), row);
            io::Result::Ok(())
        };
        for name in &unwritten.links {
            put_named(keys::LINKS, name.as_str(), ledger.link(name).map(Record::to_bytes))?;
        }
        for (name, _) in unwritten.tables.iter().filter(|(_, runs)| runs.changed) {
            put_named(keys::TABLES, name.as_str(), ledger.table(name).map(Record::to_bytes))?;
        }
        for name in &unwritten.staff {
            put_named(keys::STAFF, name.as_str(), ledger.staff_member(name).map(Record::to_bytes))?;
        }
        batch.put_cf(hot, keys::HEAD, ledger.head().to_bytes());
        if let Some(row) = later_row(ledger.regime()) {
            batch.put_cf(hot, keys::REGIME, row);
        }
        if unwritten.supplement {
            batch.put_cf(hot, keys::SUPPLEMENT, ledger.supplement().to_bytes());
        }
        let (last, journal_hash) = (Some(applied.to_message()), Bytes::copy_from_slice(&hash.0));
        batch.put_cf(hot, keys::APPLIED, pb::Applied { last, journal_hash }.encode_to_vec());

        let mut options = WriteOptions::default();
        options.disable_wal(true);
        self.db.write_opt(batch, &options).map_err(io::Error::other)?;
        *unwritten = Unwritten::default();
        Ok(())
    }

    pub(super) fn unwritten(&self) -> MutexGuard<'_, Unwritten> {
        self.unwritten.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes everything written out so far durable.
    pub(super) fn flush(&self) -> io::Result<()> {
        let families = FAMILIES.map(|name| self.family(name));
        self.db.flush_cfs_opt(&families, &FlushOptions::default()).map_err(io::Error::other)
    }

    /// Makes a database at `path` from hard links to this one's files, as of one log index.
    pub(super) fn checkpoint(&self, path: &Path) -> io::Result<()> {
        let checkpoint = Checkpoint::new(&self.db).map_err(io::Error::other)?;
        checkpoint.create_checkpoint(path).map_err(classified)
    }
}

/// Level 0 has no such row, in its database or under its hash.
pub(super) fn later_row<T: Record + Default + PartialEq>(state: &T) -> Option<Vec<u8>> {
    (*state != T::default()).then(|| state.to_bytes())
}

pub(super) fn unreadable(key: &[u8], cause: &Malformed) -> io::Error {
    io::Error::other(format!("the stored row {} cannot be read: {cause}", key.escape_ascii()))
}
