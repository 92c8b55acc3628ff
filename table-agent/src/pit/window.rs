//! What a table keeps of its past, in case the cluster is restored from a backup.
//!
//! An answered event moves from the outbox to its table's window, in the same write. The window is
//! on the disk only: the pit knows where it begins and ends, and reads it through [`Retained`].
//! The percentage awards that a table was told to pay are kept too, since no event shows them.

use std::ops::Range;

use pitlink_ledger::limits::RECOLLECTIONS_MAX;
use pitlink_ledger::{Event, Hit, HitStatus, TableName};

use super::Pit;

/// The default for how many answered events a table keeps. At 100 rounds an hour, round the clock,
/// each with two hits, that is 50 hours.
pub const WINDOW_EVENTS_MAX: u64 = 20_000;

/// A table's answered events are numbered in the order of their answers. These are the ones kept.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Window {
    pub kept: Range<u64>,
    /// The cluster was restored, and has yet to be given all that it lacks.
    pub recovering: bool,
}

/// The disk that [`super::Changes::retained`] was written to.
pub trait Retained {
    type Error;

    /// Those of a table's events that it has in this range, in order, each with its number.
    fn read(&self, table: &TableName, range: Range<u64>) -> Result<Vec<(u64, Event)>, Self::Error>;
}

impl Pit {
    #[must_use]
    pub fn with_window_events_max(self, window_events_max: u64) -> Pit {
        Pit { window_events_max, ..self }
    }

    /// How many answered events the disk holds.
    pub fn retained(&self) -> u64 {
        self.windows.values().map(|window| window.kept.end - window.kept.start).sum()
    }

    pub(super) fn retain(&mut self, event: Event) {
        let name = event.id.table.clone();
        let window = self.windows.entry(name.clone()).or_default();
        self.changes.retained.insert((name.clone(), window.kept.end), Some(event));
        window.kept.end += 1;
        while window.kept.end - window.kept.start > self.window_events_max {
            self.changes.retained.insert((name.clone(), window.kept.start), None);
            window.kept.start += 1;
        }
        self.changes.windows.insert(name, window.clone());
    }

    /// A hit in doubt is never an order to pay, so it adds nothing. A back-out takes its award away.
    /// A stray round has another number after a restore, so only a whole recollection can tell of it.
    pub(super) fn retain_awards(&mut self, name: &TableName, hits: &[Hit]) {
        for hit in hits.iter().filter(|hit| hit.share().is_some() && !hit.round.is_stray()) {
            let Some(recall) = hit.award().map(|award| hit.recalled_at(award.amount)) else {
                continue;
            };
            let known = self.paid.get(name).is_some_and(|paid| paid.contains(&recall));
            let stands = hit.status() == HitStatus::Payable;
            if known == stands || (stands && hit.doubt.is_some()) {
                continue;
            }
            let paid = self.paid.entry(name.clone()).or_default();
            paid.retain(|other| *other != recall);
            paid.extend(stands.then_some(recall));
            paid.drain(..paid.len().saturating_sub(RECOLLECTIONS_MAX));
            self.changes.paid.insert(name.clone(), paid.clone());
        }
    }
}
