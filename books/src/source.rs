//! Where a journal comes from: a live cluster, or a backup file.

use std::fmt::Display;

use pitlink_ledger::{Controls, Hit, HitAnnex, HitId, Position};
use pitlink_proto::{JournalCopy, JournalHash};
use serde::Serialize;

use crate::accounts::Accounts;

/// An entry that is not as the ledger can have written it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, thiserror::Error)]
#[error("journal entry {position} is bad: {problem}")]
pub struct BadEntry {
    pub position: Position,
    pub problem: String,
}

impl BadEntry {
    pub fn new(position: Position, problem: impl Display) -> BadEntry {
        BadEntry { position, problem: format!("{problem:#}") }
    }
}

/// An entry as it was stored and hashed, and the chain's hash up to and including it.
#[derive(Clone, Debug)]
pub struct Row {
    pub bytes: Vec<u8>,
    pub hash: JournalHash,
}

/// The ledger as it stood after one entry.
#[derive(Clone, Debug)]
pub struct Closing {
    pub position: Position,
    pub accounts: Accounts,
    pub controls: Controls,
}

#[allow(async_fn_in_trait, reason = "callers name the source's type, and so see what is Send")]
pub trait Source {
    async fn closing(&self) -> anyhow::Result<Closing>;
    /// Oldest first, and perhaps fewer than `limit`. Empty only past the end.
    async fn rows(&self, from: Position, limit: usize) -> anyhow::Result<Vec<Row>>;
    /// The hits below `before` as they now stand, newest first.
    async fn hit_page(&self, before: HitId, limit: usize) -> anyhow::Result<Vec<Hit>>;

    /// Like [`Source::hit_page`], with the annexes of those that have one.
    async fn annexed_page(&self, before: HitId, limit: usize) -> anyhow::Result<AnnexedHits> {
        Ok((self.hit_page(before, limit).await?, Vec::new()))
    }
}

pub type AnnexedHits = (Vec<Hit>, Vec<HitAnnex>);

impl<C: JournalCopy> Source for C {
    async fn closing(&self) -> anyhow::Result<Closing> {
        let ledger = self.closing_ledger();
        let head = ledger.head();
        let accounts = Accounts::of_meters(ledger.meter_readings(), head.suspense);
        Ok(Closing { position: head.position, accounts, controls: head.controls.clone() })
    }

    async fn rows(&self, from: Position, limit: usize) -> anyhow::Result<Vec<Row>> {
        let page = self.journal_page(from, limit)?;
        let page = page.map_err(|entry| BadEntry::new(entry.position, entry.cause))?;
        Ok(page.into_iter().map(|row| Row { bytes: row.bytes, hash: row.hash }).collect())
    }

    async fn hit_page(&self, before: HitId, limit: usize) -> anyhow::Result<Vec<Hit>> {
        Ok(self.hits_before(before, limit)?)
    }

    async fn annexed_page(&self, before: HitId, limit: usize) -> anyhow::Result<AnnexedHits> {
        let hits = self.hits_before(before, limit)?;
        let annexes = self.hit_annexes(hits.last().map_or(before, |oldest| oldest.id)..before)?;
        Ok((hits, annexes))
    }
}
