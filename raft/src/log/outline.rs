//! What is known of the log without the disk: its bounds, each entry's size, and its newest entries.

use std::collections::VecDeque;
use std::io;
use std::ops::Range;

use openraft::{EntryPayload, LogIdOptionExt};

use crate::types::{LogEntry, LogId, Vote};

/// Entries that are not yet written stay in memory even beyond this.
pub(super) const CACHE_BYTES: u64 = 8 << 20;

/// About what an entry takes, in memory or on disk.
pub(crate) fn weight(entry: &LogEntry) -> u64 {
    const OVERHEAD_BYTES: u64 = 256;
    match &entry.payload {
        EntryPayload::Normal(batch) => OVERHEAD_BYTES + batch.commands.len() as u64,
        _ => OVERHEAD_BYTES,
    }
}

#[derive(Default)]
pub(super) struct Outline {
    pub vote: Option<Vote>,
    pub purged: Option<LogId>,
    pub last: Option<LogId>,
    /// Counts removals, which a reader of the disk may have run into.
    pub removals: u64,
    /// For each entry, the running total of weights before it. `total` follows the last.
    starts: VecDeque<u64>,
    total: u64,
    /// The last entries of the log.
    cache: VecDeque<LogEntry>,
    /// Entries below this index are on disk.
    pub written: u64,
}

impl Outline {
    pub fn new(vote: Option<Vote>, purged: Option<LogId>) -> Outline {
        Outline { vote, purged, last: purged, ..Outline::default() }
    }

    /// The indexes of the entries that the log holds.
    pub fn held(&self) -> Range<u64> {
        let end = self.last.next_index();
        end - self.starts.len() as u64..end
    }

    pub fn first_cached(&self) -> u64 {
        self.held().end - self.cache.len() as u64
    }

    /// The part of `range` that the log holds.
    pub fn clamp(&self, range: Range<u64>) -> Range<u64> {
        let held = self.held();
        let start = range.start.clamp(held.start, held.end);
        start..range.end.clamp(start, held.end)
    }

    /// The offset in `starts` of a held index, or of the one after them.
    fn offset(&self, index: u64) -> usize {
        usize::try_from(index - self.held().start).expect("it counts what is in memory")
    }

    fn total_before(&self, index: u64) -> u64 {
        self.starts.get(self.offset(index)).copied().unwrap_or(self.total)
    }

    pub fn bytes(&self, range: Range<u64>) -> u64 {
        let range = self.clamp(range);
        self.total_before(range.end) - self.total_before(range.start)
    }

    pub fn unwritten_bytes(&self) -> u64 {
        self.bytes(self.written..u64::MAX)
    }

    /// The front of `range` that fits in `bytes`, and at least one entry if it has any.
    pub fn front(&self, range: Range<u64>, bytes: u64) -> Range<u64> {
        let Range { start, end } = self.clamp(range);
        if self.bytes(start..end) <= bytes {
            return start..end;
        }
        let limit = self.total_before(start) + bytes;
        let fitting = self.held().start + self.starts.partition_point(|at| *at <= limit) as u64 - 1;
        start..fitting.max(start + 1)
    }

    /// The lowest index from which the entries before `end` fit in `bytes`.
    pub fn reach_back(&self, end: u64, bytes: u64) -> u64 {
        let limit = self.total_before(self.clamp(0..end).end).saturating_sub(bytes);
        self.held().start + self.starts.partition_point(|at| *at < limit) as u64
    }

    /// Those entries of a clamped range that are in memory.
    pub fn cached(&self, range: &Range<u64>) -> Vec<LogEntry> {
        let skipped = self.starts.len() - self.cache.len();
        let [start, end] = [range.start, range.end].map(|i| self.offset(i).saturating_sub(skipped));
        self.cache.range(start..end).cloned().collect()
    }

    pub fn push(&mut self, entry: LogEntry) -> io::Result<()> {
        let (index, expected) = (entry.log_id.index, self.last.next_index());
        if self.last.is_some() && index != expected {
            return Err(io::Error::other(format!(
                "the log has entry {index} in place of {expected}"
            )));
        }
        self.starts.push_back(self.total);
        self.total += weight(&entry);
        self.last = Some(entry.log_id);
        self.cache.push_back(entry);
        Ok(())
    }

    /// Notes that the entries below `end` are on disk, and lets the oldest leave memory.
    pub fn written(&mut self, end: u64) {
        self.written = end;
        let keep_from = self.reach_back(u64::MAX, CACHE_BYTES).min(end);
        while self.cache.front().is_some_and(|entry| entry.log_id.index < keep_from) {
            self.cache.pop_front();
        }
    }

    /// Removes what follows `last`, and returns the indexes removed. All must be written.
    pub fn truncate_after(&mut self, last: Option<LogId>) -> Range<u64> {
        let gone = self.clamp(last.next_index()..u64::MAX);
        if !gone.is_empty() {
            let kept = self.offset(gone.start);
            self.total = self.total_before(gone.start);
            self.cache.truncate(self.cache.len().saturating_sub(self.starts.len() - kept));
            self.starts.truncate(kept);
            self.last = if kept == 0 { self.purged } else { last };
            self.written = gone.start;
            self.removals += 1;
        }
        gone
    }

    /// Removes everything through `upto`, which may lie beyond the last entry.
    pub fn purge(&mut self, upto: LogId) {
        let gone = self.offset(self.clamp(0..upto.index + 1).end);
        self.starts.drain(..gone);
        self.cache.drain(..self.cache.len().saturating_sub(self.starts.len()));
        if self.starts.is_empty() {
            self.last = Some(upto);
        }
        self.purged = Some(upto);
        self.removals += 1;
    }
}
