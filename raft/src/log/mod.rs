//! The Raft log and the vote, in a RocksDB of their own with a synced write-ahead log.
//!
//! An append returns at once: its entries go into the [`Outline`], where replication and apply read
//! them, and onto the queue of the [`writer`] thread, which tells Raft when they are synced. The
//! disk is read only at start and for a follower that is far behind.
//!
//! A start reads the whole log, which snapshots keep short. Damage anywhere in it is therefore found
//! before the node votes.

mod disk;
mod outline;
mod reader;
#[cfg(test)]
mod tests;
mod writer;

use std::io;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use openraft::storage::{IOFlushed, RaftLogStorage};
use openraft::type_config::TypeConfigExt;
use openraft::{EntryPayload, LogIdOptionExt, LogState};
use pitlink_ledger::Level;
use pitlink_ledger::faults::crash_point;
use prometheus::Histogram;

use self::disk::{COMMITTED, Change, Disk, PURGED, VOTE};
use self::outline::Outline;
pub(crate) use self::outline::weight;
pub(crate) use self::reader::LogReader;
use crate::batch::Batch;
use crate::condition::Stopwatch;
use crate::rocks::Closable;
use crate::types::{LogEntry, LogId, Membership, Types, Vote, first_log_id};

/// With more than this waiting for the disk, Raft waits too. A leader then falls silent and is
/// replaced, rather than fill its memory.
const UNWRITTEN_BYTES_MAX: u64 = 32 << 20;

struct Log {
    disk: Closable<Disk>,
    outline: Mutex<Outline>,
    queue: writer::Queue,
    writing: Stopwatch,
}

impl Log {
    fn outline(&self) -> MutexGuard<'_, Outline> {
        self.outline.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A log that is open and checked, with no writer yet.
pub(crate) struct OpenLog {
    disk: Disk,
    outline: Outline,
    committed: Option<LogId>,
}

impl OpenLog {
    pub fn exists(path: &Path) -> bool {
        Disk::exists(path)
    }

    pub fn open(path: &Path, create: bool) -> io::Result<OpenLog> {
        let disk = Disk::open(path, create)?;
        let mut outline = Outline::new(disk.mark(VOTE)?, disk.mark(PURGED)?);
        disk.scan(outline.purged.next_index()..u64::MAX, |entry| {
            let end = entry.log_id.index + 1;
            outline.push(entry)?;
            outline.written(end);
            Ok(())
        })?;
        Ok(OpenLog { committed: disk.mark(COMMITTED)?, disk, outline })
    }

    /// Whether nothing was ever written to it.
    pub fn is_blank(&self) -> bool {
        self.outline.vote.is_none() && self.outline.last.is_none()
    }

    pub fn purged(&self) -> Option<LogId> {
        self.outline.purged
    }

    /// Writes the first entries. They are the same on every founder, so those can start in any order,
    /// and one that starts late joins as a follower without calling an election.
    pub fn found(&mut self, membership: Membership, level: Level) -> io::Result<()> {
        let founding = (level > Level::ZERO).then(|| EntryPayload::Normal(Batch::founding(level)));
        let payloads = std::iter::once(EntryPayload::Membership(membership)).chain(founding);
        let entry =
            |(index, payload)| LogEntry { log_id: LogId { index, ..first_log_id() }, payload };
        let entries: Vec<_> = (0..).zip(payloads).map(entry).collect();
        self.disk.write(&[Change::Append(entries.clone())], None)?;
        let count = entries.len() as u64;
        entries.into_iter().try_for_each(|entry| self.outline.push(entry))?;
        self.outline.written(count);
        Ok(())
    }

    /// Makes a new log go on from a state that has applied `last`.
    pub fn begin_after(self, last: LogId) -> io::Result<()> {
        self.disk.write(&[Change::Purge { from: 0, upto: last }], Some(last))
    }

    /// Like [`OpenLog::open`], once every block has been read.
    pub fn open_verified(path: &Path) -> io::Result<OpenLog> {
        drop(OpenLog::open(path, false)?);
        Disk::schema(false).verify(path, &mut pitlink_rocks::unpaced)?;
        OpenLog::open(path, false)
    }

    pub fn last(&self) -> Option<LogId> {
        self.outline.last
    }

    /// Makes it go on from another node's state, which has applied `last` and all that was purged
    /// here. What follows `last` stays only if the log has that very entry. No vote is taken back.
    pub fn follow(self, last: LogId, vote: Vote) -> io::Result<()> {
        let mut agrees = self.purged() == Some(last);
        self.disk.scan(last.index..last.index + 1, |entry| {
            agrees = entry.log_id == last;
            Ok(())
        })?;
        let vote = self.outline.vote.filter(|own| own.leader_id >= vote.leader_id).unwrap_or(vote);
        let mut changes = vec![Change::Vote(vote)];
        if !agrees {
            changes.push(Change::Truncate(last.index..u64::MAX));
            changes.push(Change::Purge { from: 0, upto: last });
        }
        self.disk.write(&changes, self.committed.max(Some(last)))
    }

    /// Hands over the entries from index `from` that are known to be committed.
    pub fn scan_committed(
        &self,
        from: u64,
        take: impl FnMut(LogEntry) -> io::Result<()>,
    ) -> io::Result<()> {
        self.disk.scan(from..self.committed.next_index().max(from), take)
    }

    /// The thread closes the database and ends once the store is dropped.
    pub fn start(self, fsync: Histogram) -> io::Result<(LogStore, JoinHandle<()>)> {
        let (disk, outline) = (Closable::new(self.disk), Mutex::new(self.outline));
        let log = Arc::new(Log {
            disk,
            outline,
            queue: writer::Queue::default(),
            writing: Stopwatch::default(),
        });
        let store = LogStore { log: log.clone(), committed: self.committed };
        let thread = thread::Builder::new().name("raft-log".into());
        Ok((store, thread.spawn(move || writer::run(&log, &fsync))?))
    }
}

pub(crate) struct LogStore {
    log: Arc<Log>,
    committed: Option<LogId>,
}

impl LogStore {
    pub fn reader(&self) -> LogReader {
        LogReader(self.log.clone())
    }

    pub fn stopwatch(&self) -> Stopwatch {
        self.log.writing.clone()
    }

    /// Returns once `change`, and everything queued before it, is synced.
    async fn sync(&self, change: Option<Change>) -> io::Result<()> {
        let (done, synced) = Types::oneshot();
        self.log.queue.push(change, IOFlushed::signal(done));
        synced.await.map_err(|_| io::Error::other("the log's writer has stopped"))?
    }
}

impl Drop for LogStore {
    fn drop(&mut self) {
        self.log.queue.close();
    }
}

impl RaftLogStorage<Types> for LogStore {
    type LogReader = LogReader;

    async fn get_log_state(&mut self) -> io::Result<LogState<Types>> {
        let outline = self.log.outline();
        Ok(LogState { last_purged_log_id: outline.purged, last_log_id: outline.last })
    }

    async fn get_log_reader(&mut self) -> LogReader {
        self.reader()
    }

    async fn save_vote(&mut self, vote: &Vote) -> io::Result<()> {
        self.sync(Some(Change::Vote(*vote))).await?;
        self.log.outline().vote = Some(*vote);
        Ok(())
    }

    /// Costs no sync of its own. A mark that a crash loses is learned again from the leader.
    async fn save_committed(&mut self, committed: Option<LogId>) -> io::Result<()> {
        self.committed = committed;
        self.log.queue.set_committed(committed);
        Ok(())
    }

    async fn read_committed(&mut self) -> io::Result<Option<LogId>> {
        Ok(self.committed)
    }

    async fn append<I>(&mut self, entries: I, callback: IOFlushed<Types>) -> io::Result<()>
    where
        I: IntoIterator<Item = LogEntry> + Send,
        I::IntoIter: Send,
    {
        let entries: Vec<LogEntry> = entries.into_iter().collect();
        let unwritten_bytes = {
            let mut outline = self.log.outline();
            entries.iter().try_for_each(|entry| outline.push(entry.clone()))?;
            outline.unwritten_bytes()
        };
        self.log.queue.push(Some(Change::Append(entries)), callback);
        if unwritten_bytes > UNWRITTEN_BYTES_MAX {
            self.sync(None).await?;
        }
        Ok(())
    }

    async fn truncate_after(&mut self, last: Option<LogId>) -> io::Result<()> {
        // An append that finished later would claim indexes that are about to be used again.
        self.sync(None).await?;
        let gone = self.log.outline().truncate_after(last);
        if gone.is_empty() { Ok(()) } else { self.sync(Some(Change::Truncate(gone))).await }
    }

    /// Does not wait for the disk: until the purge is written, the entries are merely still there.
    async fn purge(&mut self, upto: LogId) -> io::Result<()> {
        crash_point("before-purge");
        let mut outline = self.log.outline();
        let from = outline.purged.next_index();
        if from <= upto.index {
            outline.purge(upto);
            self.log.queue.push(Some(Change::Purge { from, upto }), IOFlushed::noop());
        }
        Ok(())
    }
}
