//! The ledger's window on what it stored and no longer keeps in memory.

use std::collections::BTreeMap;

use crate::{
    Annexes, Changes, Entry, EventId, Fact, Hit, HitAnnex, HitId, RequestId, Round, RoundNumber,
    TableName,
};

/// This machine's own trouble, such as a disk that cannot be read. The node must stop: another
/// replica would not have met it, and going on would split the books.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Fault(pub String);

/// Must reflect every [`Changes`] taken from the ledger so far. A table that plays in order never
/// causes a call.
pub trait History {
    /// The journal entry of an event.
    fn event(&self, id: &EventId) -> Result<Option<Entry>, Fault>;
    /// The journal entry of a request.
    fn request(&self, id: RequestId) -> Result<Option<Entry>, Fault>;
    fn hit(&self, id: HitId) -> Result<Option<Hit>, Fault>;
    fn round(&self, table: &TableName, number: RoundNumber) -> Result<Option<Round>, Fault>;
    /// Level 0 has none.
    fn hit_annex(&self, _: HitId) -> Result<Option<HitAnnex>, Fault> {
        Ok(None)
    }
}

/// A history for a ledger that runs without a cluster.
#[derive(Clone, Debug, Default)]
pub struct MemoryHistory {
    journal: Vec<Entry>,
    events: BTreeMap<EventId, usize>,
    requests: BTreeMap<RequestId, usize>,
    hits: BTreeMap<HitId, Hit>,
    hit_annexes: BTreeMap<HitId, HitAnnex>,
    rounds: BTreeMap<(TableName, RoundNumber), Round>,
}

impl MemoryHistory {
    pub fn store(&mut self, changes: Changes) {
        for entry in changes.journal {
            match &entry.fact {
                Fact::Event(fact) => self.events.insert(fact.event.id.clone(), self.journal.len()),
                Fact::Request(fact) => self.requests.insert(fact.id, self.journal.len()),
                Fact::Award(_) | Fact::Readings(_) => None,
            };
            self.journal.push(entry);
        }
        self.hits.extend(changes.hits);
        self.rounds.extend(changes.rounds);
    }

    /// What a ledger above level 0 needs kept too.
    pub fn store_annexes(&mut self, annexes: &Annexes) {
        self.hit_annexes.extend(annexes.hits.clone());
    }

    pub fn journal(&self) -> &[Entry] {
        &self.journal
    }

    /// Every hit, oldest first.
    pub fn hits(&self) -> impl DoubleEndedIterator<Item = &Hit> {
        self.hits.values()
    }
}

impl History for MemoryHistory {
    fn event(&self, id: &EventId) -> Result<Option<Entry>, Fault> {
        Ok(self.events.get(id).map(|index| self.journal[*index].clone()))
    }

    fn request(&self, id: RequestId) -> Result<Option<Entry>, Fault> {
        Ok(self.requests.get(&id).map(|index| self.journal[*index].clone()))
    }

    fn hit(&self, id: HitId) -> Result<Option<Hit>, Fault> {
        Ok(self.hits.get(&id).cloned())
    }

    fn hit_annex(&self, id: HitId) -> Result<Option<HitAnnex>, Fault> {
        Ok(self.hit_annexes.get(&id).cloned())
    }

    fn round(&self, table: &TableName, number: RoundNumber) -> Result<Option<Round>, Fault> {
        Ok(self.rounds.get(&(table.clone(), number)).cloned())
    }
}
