//! What is kept for one table.

use std::collections::{BTreeSet, VecDeque};
use std::time::Duration;

use pitlink_ledger::{
    Event, EventId, Incarnation, RoundNumber, Sequence, Spot, TableName, TableSpec, TableView,
    Timestamp,
};

use super::{Memo, Slot};

#[derive(Clone, Debug)]
pub(super) struct Table {
    /// `None` once it has left the pit's floor.
    pub spec: Option<TableSpec>,
    pub view: Option<TableView>,
    pub memo: Memo,
    pub lit: BTreeSet<Spot>,
    /// The unanswered events, in the order of play.
    pub pending: VecDeque<Pending>,
    pub labels: Labels,
}

#[derive(Clone, Debug)]
pub(super) struct Pending {
    pub slot: Slot,
    pub event: Event,
    /// After a restart, when its round began.
    pub taken_at: Timestamp,
}

impl Table {
    pub fn new(labels: Labels) -> Table {
        Table {
            spec: None,
            view: None,
            memo: Memo::default(),
            lit: BTreeSet::new(),
            pending: VecDeque::new(),
            labels,
        }
    }

    /// Whether the view already shows what became of this event.
    pub fn view_covers(&self, id: &EventId) -> bool {
        let cursor = self.view.as_ref().and_then(|view| view.cursor);
        cursor.is_some_and(|at| at.incarnation == id.incarnation && id.sequence <= at.sequence)
    }

    /// Whether the cluster will take this event or know it, as far as the view can tell.
    pub fn view_expects(&self, id: &EventId) -> bool {
        let before = EventId { sequence: Sequence(id.sequence.0.saturating_sub(1)), ..id.clone() };
        id.sequence == Sequence(1) || self.view_covers(&before)
    }

    pub fn next_round(&self) -> RoundNumber {
        let known = self.view.iter().flat_map(|view| &view.round).map(|round| round.id.number);
        let keyed = self.pending.back().map(|last| last.event.round.number);
        known.chain(keyed).fold(self.memo.dealt, Ord::max).next()
    }

    /// How long an outage that has ended kept this event waiting.
    pub fn delay(&self, slot: Slot) -> Option<Duration> {
        self.memo.outage.filter(|outage| slot <= outage.through).map(|outage| outage.lasted)
    }
}

/// The identities of one incarnation, given out in turn.
#[derive(Clone, Copy, Debug)]
pub(super) struct Labels {
    incarnation: Incarnation,
    next: Sequence,
}

impl Labels {
    pub fn peek(&self, table: &TableName) -> EventId {
        EventId { table: table.clone(), incarnation: self.incarnation, sequence: self.next }
    }

    pub fn take(&mut self, table: &TableName) -> EventId {
        let id = self.peek(table);
        self.next = self.next.next();
        id
    }
}

#[derive(Clone, Debug)]
pub(super) struct Incarnations(u64);

impl Incarnations {
    /// 2^64 over the golden ratio. Steps of this size keep even seeds such as 1, 2 and 3 apart.
    const STRIDE: u64 = 0x9e37_79b9_7f4a_7c15;

    pub fn new(seed: Incarnation) -> Incarnations {
        Incarnations(seed.0)
    }

    pub fn fresh(&mut self) -> Labels {
        self.0 = self.0.wrapping_add(Self::STRIDE);
        Labels { incarnation: Incarnation(self.0), next: Sequence(1) }
    }
}
