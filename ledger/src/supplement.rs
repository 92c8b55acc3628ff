//! The hot state that level 1 keeps beside the head, the links and the tables.

use std::collections::{BTreeMap, BTreeSet};

use pitlink_rules::Money;

use crate::{
    ClosedClaim, ClusterTime, Dues, FloorAnnex, Hearing, HitId, Hold, Instance, LinkName,
    MeterPath, OutboxId, Past, PitName, Position, RecalledRevocation, TableName, Winners,
};

/// It is one stored row, which an ordinary round leaves alone. At level 0 it is the default.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Supplement {
    /// Of all awards.
    pub dues: Dues,
    pub open_dues: BTreeMap<TableName, OpenDues>,
    pub pasts: BTreeMap<TableName, Past>,
    /// The seed that a meter was opened with, once a floor has changed it.
    pub first_seeds: BTreeMap<MeterPath, Money>,
    pub controllers: BTreeMap<PitName, Controller>,
    pub hold: Option<Hold>,
    /// The entry that last reopened the jackpots.
    pub reopened: Position,
    pub closed_claims: Vec<ClosedClaim>,
    pub recalled_revocations: Vec<RecalledRevocation>,
    pub floor: FloorAnnex,
    /// The latest time that has been entered.
    pub clock: ClusterTime,
    pub hearings: BTreeMap<PitName, Hearing>,
    pub winners: BTreeMap<LinkName, Winners>,
}

/// A table's awards that are owed, or owed back. Never empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct OpenDues {
    /// The entry that last changed one of them.
    pub version: Position,
    pub hits: BTreeSet<HitId>,
}

/// The one process that may play a pit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Controller {
    pub instance: Instance,
    pub outbox: OutboxId,
}

/// A controller takes a pit from one that no longer answers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Takeover {
    pub pit: PitName,
    pub controller: Controller,
    /// The one that was found dead. If another has the pit by now, it keeps it.
    pub over: Option<Instance>,
}
