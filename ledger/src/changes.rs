//! What must be stored after commands are applied.

use std::collections::{BTreeMap, BTreeSet};

use crate::{
    Annex, Entry, Hit, HitAnnex, HitId, LinkName, Position, Round, RoundNumber, TableName, UserName,
};

/// All of it goes into one atomic write, together with [`crate::Ledger::head`].
///
/// Links, tables and staff are only named here, to be read from the ledger. No row is ever deleted.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    /// New entries, in order.
    pub journal: Vec<Entry>,
    pub links: BTreeSet<LinkName>,
    pub tables: BTreeSet<TableName>,
    pub staff: BTreeSet<UserName>,
    /// New and changed hits.
    pub hits: BTreeMap<HitId, Hit>,
    /// New and changed rounds, other than a table's latest.
    pub rounds: BTreeMap<(TableName, RoundNumber), Round>,
    /// Whether a floor was applied, or anything else that every pit is told with its floor.
    pub floor: bool,
    /// Whether a certificate was revoked.
    pub revocations: bool,
}

/// What level 1 stores besides, in the same write.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Annexes {
    /// By the position of the entry.
    pub entries: BTreeMap<Position, Annex>,
    pub hits: BTreeMap<HitId, HitAnnex>,
    /// Whether [`crate::Ledger::supplement`] may have changed.
    pub supplement: bool,
    /// Whether an event, and not only a request, has changed a round of the past.
    pub rounds_corrected: bool,
}
