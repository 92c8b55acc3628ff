//! Reading entries: from memory when they are recent, else from the disk on a blocking thread.

use std::fmt::Debug;
use std::io;
use std::ops::{Bound, Range, RangeBounds};
use std::sync::Arc;

use futures_util::{Stream, TryStreamExt, stream};
use openraft::RaftLogReader;
use pitlink_rocks::Pace;

use super::{Disk, Log};
use crate::rocks::blocking;
use crate::types::{LogEntry, LogId, Types, Vote};

/// The most that one message to a follower carries, unless a single entry is larger.
const MESSAGE_BYTES: u64 = 256 << 10;

#[derive(Clone)]
pub(crate) struct LogReader(pub(super) Arc<Log>);

impl LogReader {
    /// The weight of the held entries in `range`.
    pub fn bytes(&self, range: Range<u64>) -> u64 {
        self.0.outline().bytes(range)
    }

    /// The lowest index from which the entries before `end` fit in `bytes`.
    pub fn reach_back(&self, end: u64, bytes: u64) -> u64 {
        self.0.outline().reach_back(end, bytes)
    }

    /// The vote as it is synced, and the last entry.
    pub fn extent(&self) -> (Option<Vote>, Option<LogId>) {
        let outline = self.0.outline();
        (outline.vote, outline.last)
    }

    /// The entries below this index are synced, or in a snapshot.
    pub fn written(&self) -> u64 {
        self.0.outline().written
    }

    /// It blocks.
    pub fn scrub(&self, pace: Pace) -> io::Result<()> {
        self.0.disk.scrub(&Disk::schema(false), pace)
    }

    /// It blocks.
    pub fn require_in_place(&self) -> io::Result<()> {
        self.0.disk.with(|disk| disk.witness.require_in_place())
    }

    async fn read(&self, wanted: Range<u64>, bytes: u64) -> io::Result<Vec<LogEntry>> {
        loop {
            let (on_disk, cached, removals) = {
                let outline = self.0.outline();
                let range = outline.front(wanted.clone(), bytes);
                let on_disk = range.start..outline.first_cached().clamp(range.start, range.end);
                (on_disk, outline.cached(&range), outline.removals)
            };
            if on_disk.is_empty() {
                return Ok(cached);
            }
            let (log, range) = (self.0.clone(), on_disk.clone());
            let mut entries = blocking(move || {
                let mut entries = Vec::new();
                let take = |entry| {
                    entries.push(entry);
                    Ok(())
                };
                log.disk.with(|disk| disk.scan(range, take))?;
                Ok(entries)
            })
            .await?;
            if self.0.outline().removals != removals {
                continue;
            }
            if !entries.iter().map(|entry| entry.log_id.index).eq(on_disk.clone()) {
                return Err(io::Error::other(format!("the log lacks some of entries {on_disk:?}")));
            }
            entries.extend(cached);
            return Ok(entries);
        }
    }
}

impl RaftLogReader<Types> for LogReader {
    async fn try_get_log_entries<R>(&mut self, range: R) -> io::Result<Vec<LogEntry>>
    where
        R: RangeBounds<u64> + Clone + Debug + Send,
    {
        self.read(half_open(&range), u64::MAX).await
    }

    async fn limited_get_log_entries(&mut self, start: u64, end: u64) -> io::Result<Vec<LogEntry>> {
        self.read(start..end, MESSAGE_BYTES).await
    }

    /// A piece at a time, so that a long way to catch up is never whole in memory.
    async fn entries_stream<R>(
        &mut self,
        range: R,
    ) -> impl Stream<Item = io::Result<LogEntry>> + Send
    where
        R: RangeBounds<u64> + Clone + Debug + Send,
    {
        let reader: &LogReader = self;
        let pieces = stream::try_unfold(half_open(&range), move |left| async move {
            let piece = reader.read(left.clone(), MESSAGE_BYTES).await?;
            let left = piece.last().map(|last| last.log_id.index + 1..left.end);
            io::Result::Ok(left.map(|left| (stream::iter(piece.into_iter().map(Ok)), left)))
        });
        Box::pin(pieces.try_flatten())
    }

    async fn read_vote(&mut self) -> io::Result<Option<Vote>> {
        Ok(self.0.outline().vote)
    }
}

fn half_open(range: &impl RangeBounds<u64>) -> Range<u64> {
    let start = match range.start_bound() {
        Bound::Included(index) => *index,
        Bound::Excluded(index) => index.saturating_add(1),
        Bound::Unbounded => 0,
    };
    let end = match range.end_bound() {
        Bound::Included(index) => index.saturating_add(1),
        Bound::Excluded(index) => *index,
        Bound::Unbounded => u64::MAX,
    };
    start..end
}
