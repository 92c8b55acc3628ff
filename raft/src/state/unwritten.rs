//! What has been applied and is not yet in the database.
//!
//! Nothing is durable before a flush anyway, so many log entries share one write. A table's row is
//! then encoded once for all its rounds in that time, and its records join into runs.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use foldhash::fast::RandomState;
use pitlink_ledger::{Annexes, Changes, Entry, Fact, Incarnation, LinkName, TableName, UserName};
use pitlink_proto::{Annexed, Record};
use prost::Message;

use super::{JournalHash, keys, run};
use crate::types::LogId;

#[derive(Default)]
pub(super) struct Unwritten {
    /// The last log entry in it, and the head of the chain there. `None` while it is empty.
    pub applied: Option<(LogId, JournalHash)>,
    pub journal: Rows,
    pub history: Rows,
    /// Hot rows that the ledger does not hold.
    pub hot: Vec<(&'static [u8], Vec<u8>)>,
    pub supplement: bool,
    pub links: BTreeSet<LinkName>,
    pub staff: BTreeSet<UserName>,
    /// The tables that changed.
    pub tables: HashMap<TableName, TableRuns, RandomState>,
    /// Of the journal's new entries.
    pub bytes: usize,
    journal_run: Option<OpenRun>,
}

#[derive(Default)]
pub(super) struct TableRuns {
    pub changed: bool,
    incarnation: Incarnation,
    events: Option<OpenRun>,
    rounds: Option<OpenRun>,
}

/// The run that a series' next record may join.
struct OpenRun {
    row: usize,
    next: u64,
}

#[derive(Default)]
pub(super) struct Rows {
    index: BTreeMap<Vec<u8>, usize>,
    rows: Vec<Vec<u8>>,
}

impl Rows {
    fn put(&mut self, key: Vec<u8>, row: Vec<u8>) -> usize {
        self.index.insert(key, self.rows.len());
        self.rows.push(row);
        self.rows.len() - 1
    }

    /// The row to which record `number` of a series is to be added.
    fn run(
        &mut self,
        open: &mut Option<OpenRun>,
        number: u64,
        prefix: impl FnOnce() -> Vec<u8>,
    ) -> &mut Vec<u8> {
        let joined =
            open.take().filter(|it| it.next == number && !run::is_full(&self.rows[it.row]));
        let row =
            joined.map_or_else(|| self.put(run::key(&prefix(), number), Vec::new()), |it| it.row);
        *open = Some(OpenRun { row, next: number.wrapping_add(1) });
        &mut self.rows[row]
    }

    /// The last row whose key is no greater.
    pub fn at_or_before(&self, key: &[u8]) -> Option<(&[u8], &[u8])> {
        let upto = (std::ops::Bound::Unbounded, std::ops::Bound::Included(key));
        let (key, row) = self.index.range::<[u8], _>(upto).next_back()?;
        Some((key, &self.rows[*row]))
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[u8], &[u8])> {
        self.index.iter().map(|(key, row)| (&key[..], &self.rows[*row][..]))
    }
}

impl Unwritten {
    /// Takes all that the entry `applied` did, and returns the new head of the chain.
    pub fn add(
        &mut self,
        applied: LogId,
        changes: &Changes,
        annexes: &Annexes,
        mut hash: JournalHash,
    ) -> JournalHash {
        let mut bytes = Vec::new();
        for entry in &changes.journal {
            bytes.clear();
            Annexed::message(entry, annexes.entries.get(&entry.position)).encode_raw(&mut bytes);
            hash = hash.followed_by(&bytes);
            let row = self.journal.run(&mut self.journal_run, entry.position.0, Vec::new);
            run::make_room(row);
            run::push(row, hash.0.len() + bytes.len(), |row| {
                row.extend_from_slice(&hash.0);
                row.extend_from_slice(&bytes);
            });
            self.bytes += bytes.len();
            self.index(entry);
        }
        for (id, hit) in &changes.hits {
            self.history.put(keys::hit(*id), hit.to_bytes());
        }
        for (id, annex) in &annexes.hits {
            self.history.put(keys::hit_annex(*id), annex.to_bytes());
        }
        self.supplement |= annexes.supplement;
        // When a past round changes, a row of its own hides the one in the run.
        let corrected = annexes.rounds_corrected
            || changes.journal.iter().any(|entry| matches!(entry.fact, Fact::Request(_)));
        for ((table, number), round) in &changes.rounds {
            let round = round.to_bytes();
            if corrected {
                self.history.put(keys::corrected_round(table, *number), round);
            } else {
                let open = &mut self.tables.entry(table.clone()).or_default().rounds;
                let row = self.history.run(open, number.0, || keys::rounds(table));
                run::push(row, round.len(), |row| row.extend_from_slice(&round));
            }
        }
        for table in &changes.tables {
            self.tables.entry(table.clone()).or_default().changed = true;
        }
        self.links.extend(changes.links.iter().cloned());
        self.staff.extend(changes.staff.iter().cloned());
        self.applied = Some((applied, hash));
        hash
    }

    fn index(&mut self, entry: &Entry) {
        let position = entry.position.0.to_be_bytes();
        match &entry.fact {
            Fact::Event(fact) => {
                let id = &fact.event.id;
                let runs = self.tables.entry(id.table.clone()).or_default();
                if runs.incarnation != id.incarnation {
                    (runs.incarnation, runs.events) = (id.incarnation, None);
                }
                let row = self.history.run(&mut runs.events, id.sequence.0, || keys::events(id));
                run::push(row, position.len(), |row| row.extend_from_slice(&position));
            }
            Fact::Request(fact) => {
                self.history.put(keys::request(fact.id), position.into());
            }
            Fact::Award(_) | Fact::Readings(_) => {}
        }
    }
}
