//! The hashes by which replicas are compared.

use std::io;

use pitlink_ledger::{Ledger, Position};
use pitlink_proto::{Record, pb};

use super::database::later_row;
use super::{JournalHash, Store};

/// One node at one moment. Nodes with the same `applied_index` must agree in all the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StateHash {
    pub applied_index: Option<u64>,
    pub position: Position,
    pub journal: JournalHash,
    /// Over the ledger in memory: its head, regime, supplement, links, tables, staff and unsettled hits.
    pub state: JournalHash,
}

impl Store {
    /// Whether this history went through `place`.
    pub fn has_passed(&self, place: &pb::LogPlace) -> io::Result<bool> {
        let now = self.place();
        Ok(now.life == place.life
            && now.index >= place.index
            && now.journal_position >= place.journal_position
            && self.journal_hash(Position(place.journal_position))?.0 == *place.journal_hash)
    }

    pub async fn state_hash(&self) -> StateHash {
        // A copy is much quicker than the encoding, and apply waits only for the copy.
        let (ledger, progress) = {
            let ledger = self.ledger.read().await;
            (ledger.clone(), self.ledger_progress())
        };
        let hashed = tokio::task::spawn_blocking(move || hash(&ledger)).await;
        // It fails only when the runtime shuts down, which is about to end the caller too.
        let Ok(state) = hashed else { return std::future::pending().await };
        StateHash {
            applied_index: progress.applied.map(|id| id.index),
            position: progress.position,
            journal: progress.hash,
            state,
        }
    }

    /// The chain's hash as stored beside the entry at `position`. It blocks.
    pub fn journal_hash(&self, position: Position) -> io::Result<JournalHash> {
        if position == Position(0) {
            return Ok(JournalHash::default());
        }
        let record = self.database.with(|database| database.journal_record(position))?;
        let hash = record.and_then(|record| record.first_chunk().copied()).map(JournalHash);
        hash.ok_or_else(|| io::Error::other(format!("the journal lacks entry {position}")))
    }
}

fn hash(ledger: &Ledger) -> JournalHash {
    let rows = std::iter::once(ledger.head().to_bytes())
        .chain(later_row(ledger.regime()))
        .chain(later_row(ledger.supplement()))
        .chain(ledger.links().map(Record::to_bytes))
        .chain(ledger.tables().map(Record::to_bytes))
        .chain(ledger.staff().map(Record::to_bytes))
        .chain(ledger.unsettled_hits().map(Record::to_bytes));
    rows.fold(JournalHash::default(), |hash, row| hash.followed_by(&row))
}
