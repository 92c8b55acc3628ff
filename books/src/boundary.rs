//! Finding where a moment falls in the journal, without reading the journal.
//!
//! Entries carry their leaders' clocks, which can jump, so the times need not be in order. Days
//! must still share out the entries, each to exactly one. A binary search gives that if every
//! search uses the same tree: two moments take the same path until one goes left and the other
//! right, so a later moment never gets an earlier boundary. The tree here is the positions' own
//! binary digits, and so stays the same as the journal grows.
//!
//! One wild stamp high in that tree would send years of searches the wrong way. So the time at a
//! fork is held between the times of entries to either side of it, from far to near.

use std::collections::BTreeMap;

use pitlink_ledger::{Position, Timestamp};

use crate::journal::{BadEntry, Journal};
use crate::source::Source;

/// Each pair of witnesses stands this many times nearer to the fork than the pair before.
const NARROWING: u64 = 16;
const REMEMBERED_MAX: usize = 100_000;

pub(crate) struct Boundaries<'a, S> {
    journal: &'a Journal<'a, S>,
    times: BTreeMap<u64, Timestamp>,
}

impl<'a, S: Source> Boundaries<'a, S> {
    pub fn new(journal: &'a Journal<'a, S>) -> Self {
        Boundaries { journal, times: BTreeMap::new() }
    }

    /// The first entry from `moment` on, or the position after the last.
    pub async fn first_from(&mut self, moment: jiff::Timestamp) -> anyhow::Result<Position> {
        let moment = Timestamp(moment.as_millisecond().try_into().unwrap_or(0));
        let mut earlier = 0;
        for step in (0..u64::BITS).rev().map(|digit| 1 << digit) {
            let fork = earlier + step;
            if fork <= self.last() && self.time_at_fork(fork, step / 2).await? < moment {
                earlier = fork;
            }
        }
        Ok(Position(earlier).next())
    }

    async fn time_at_fork(&mut self, fork: u64, mut distance: u64) -> anyhow::Result<Timestamp> {
        let (mut low, mut high) = (Timestamp(0), Timestamp(u64::MAX));
        while distance > 0 {
            let before = self.time(fork - distance).await?;
            let after = self.time((fork + distance).min(self.last())).await?;
            if [low, before, after, high].is_sorted() {
                (low, high) = (before, after);
            }
            distance /= NARROWING;
        }
        Ok(self.time(fork).await?.clamp(low, high))
    }

    async fn time(&mut self, number: u64) -> anyhow::Result<Timestamp> {
        if let Some(time) = self.times.get(&number) {
            return Ok(*time);
        }
        let position = Position(number);
        let entry = self.journal.entries(position..position.next()).next_entry().await?;
        let time = entry.ok_or_else(|| BadEntry::new(position, "it is missing"))?.at;
        if self.times.len() >= REMEMBERED_MAX {
            self.times.clear();
        }
        self.times.insert(number, time);
        Ok(time)
    }

    fn last(&self) -> u64 {
        self.journal.closing.position.0
    }
}
