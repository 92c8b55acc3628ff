//! What a table remembers beside the cluster's view of it.

use std::time::Duration;

use pitlink_ledger::{Hit, Position, Refusal, RoundNumber, Timestamp};

/// An event's place in the outbox. Unlike its identity, this never changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(pub u64);

/// What a table remembers that its view does not hold.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Memo {
    /// The latest percentage awards, oldest first.
    pub awards: Vec<Hit>,
    /// The latest refusals, oldest first.
    pub notices: Vec<Notice>,
    pub outage: Option<Outage>,
    /// The last round that the cluster had before it was restored. No number is used twice.
    pub dealt: RoundNumber,
}

/// An event that the table took and the cluster then refused.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Notice {
    pub position: Position,
    pub at: Timestamp,
    pub round: RoundNumber,
    pub refusal: Refusal,
}

/// An outage that has ended, and the last event that it kept waiting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outage {
    pub through: Slot,
    pub lasted: Duration,
}
