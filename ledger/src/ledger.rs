//! The hot state, and the ways in and out of it.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::fast::FixedState;
use indexmap::IndexMap;
use pitlink_rules::Money;

use crate::{
    Annexes, Books, Changes, Controls, Epoch, Fault, FloorVersion, History, Hit, HitAnnex, HitId,
    Level, Link, LinkName, PitName, Position, Profile, Regime, Revocation, Staff, Supplement,
    Table, TableName, UserName, WrongSwipes,
};

/// Its size depends on the floor and on the awards that are owed, never on how long the tables have
/// played.
#[derive(Clone, Debug, Default)]
pub struct Ledger {
    pub(crate) head: Head,
    pub(crate) regime: Regime,
    pub(crate) supplement: Supplement,
    pub(crate) links: BTreeMap<LinkName, Link>,
    /// Hashed, since every event looks here, and kept in the order of the names.
    pub(crate) tables: IndexMap<TableName, Table, FixedState>,
    pub(crate) staff: BTreeMap<UserName, Staff>,
    /// The hits that tables list, and those whose dues are open.
    pub(crate) hits: BTreeMap<HitId, Hit>,
    /// Of those hits, unless it is blank.
    pub(crate) hit_annexes: BTreeMap<HitId, HitAnnex>,
    /// The tables on the floor, by pit.
    pub(crate) pits: BTreeMap<PitName, BTreeSet<TableName>>,
    /// The pits that have a table on each link.
    pub(crate) link_pits: BTreeMap<LinkName, BTreeSet<PitName>>,
    pub(crate) changes: Changes,
    pub(crate) annexes: Annexes,
}

/// The state that belongs to no link, table or person.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Head {
    /// The last journal entry.
    pub position: Position,
    pub last_hit: HitId,
    pub floor_version: FloorVersion,
    pub profile: Profile,
    pub max_wager: Option<Money>,
    pub controls: Controls,
    pub suspense: Books,
    pub epoch: Epoch,
    /// From a restore until an executive reopens the jackpots.
    pub reconciling: bool,
    /// The latest [`crate::Fact::Readings`].
    pub last_readings: Position,
    pub revocations: Vec<Revocation>,
    pub wrong_swipes: Vec<WrongSwipes>,
}

impl Default for Head {
    fn default() -> Self {
        Head {
            position: Position::default(),
            last_hit: HitId::default(),
            floor_version: FloorVersion::default(),
            profile: Profile::Standard,
            max_wager: None,
            controls: Controls::default(),
            suspense: Books::default(),
            epoch: Epoch::default(),
            reconciling: false,
            last_readings: Position::default(),
            revocations: Vec::new(),
            wrong_swipes: Vec::new(),
        }
    }
}

/// The latest stored row of everything hot.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Stored {
    pub head: Head,
    pub links: Vec<Link>,
    pub tables: Vec<Table>,
    pub staff: Vec<Staff>,
}

impl Ledger {
    /// At level 0. A later ledger goes on with [`Ledger::under`].
    pub fn restore(stored: Stored, history: &dyn History) -> Result<Ledger, Fault> {
        let mut ledger = Ledger { head: stored.head, ..Ledger::default() };
        for &id in stored.tables.iter().flat_map(|table| &table.hits) {
            ledger.hits.insert(id, stored_hit(history, id)?);
        }
        ledger.links = stored.links.into_iter().map(|l| (l.spec.name.clone(), l)).collect();
        ledger.tables = stored.tables.into_iter().map(|t| (t.spec.name.clone(), t)).collect();
        ledger.staff = stored.staff.into_iter().map(|s| (s.name.clone(), s)).collect();
        ledger.index_pits();
        Ok(ledger)
    }

    /// Puts the stored [`Ledger::regime`] and [`Ledger::supplement`] back into a restored ledger.
    pub fn under(
        mut self,
        regime: Regime,
        supplement: Supplement,
        history: &dyn History,
    ) -> Result<Ledger, Fault> {
        for &id in supplement.open_dues.values().flat_map(|open| &open.hits) {
            self.hits.insert(id, stored_hit(history, id)?);
        }
        for &id in self.hits.keys() {
            self.hit_annexes.extend(history.hit_annex(id)?.map(|annex| (id, annex)));
        }
        Ok(Ledger { regime, supplement, ..self })
    }

    /// What has changed since the last call. It must be in the history before the next `apply`.
    pub fn take_changes(&mut self) -> Changes {
        self.take_annexed_changes().0
    }

    /// Like [`Ledger::take_changes`], for a store that hashes the journal.
    pub fn take_annexed_changes(&mut self) -> (Changes, Annexes) {
        (std::mem::take(&mut self.changes), std::mem::take(&mut self.annexes))
    }

    pub fn level(&self) -> Level {
        self.regime.level
    }

    /// Stored with the head.
    pub fn regime(&self) -> &Regime {
        &self.regime
    }

    pub fn supplement(&self) -> &Supplement {
        &self.supplement
    }

    /// Those that an operator revoked, then those that the books have on a pit's word.
    pub fn revocations(&self) -> impl Iterator<Item = &Revocation> {
        let recalled = self.supplement.recalled_revocations.iter().map(|it| &it.revocation);
        self.head.revocations.iter().chain(recalled)
    }

    /// Of a hit that is unsettled, in its table's view, or has open dues.
    pub fn hit_annex(&self, id: HitId) -> Option<&HitAnnex> {
        self.hit_annexes.get(&id)
    }

    /// The awards that are owed or owed back, table by table.
    pub fn open_dues(&self) -> impl Iterator<Item = (&Hit, &HitAnnex)> {
        let ids = self.supplement.open_dues.values().flat_map(|open| &open.hits);
        ids.filter_map(|id| self.hits.get(id).zip(self.hit_annexes.get(id)))
    }

    pub fn head(&self) -> &Head {
        &self.head
    }

    pub fn link(&self, name: &LinkName) -> Option<&Link> {
        self.links.get(name)
    }

    /// Closed links too.
    pub fn links(&self) -> impl Iterator<Item = &Link> {
        self.links.values()
    }

    pub fn table(&self, name: &TableName) -> Option<&Table> {
        self.tables.get(name)
    }

    /// Retired tables too.
    pub fn tables(&self) -> impl Iterator<Item = &Table> {
        self.tables.values()
    }

    pub fn staff_member(&self, name: &UserName) -> Option<&Staff> {
        self.staff.get(name)
    }

    /// Revoked staff too.
    pub fn staff(&self) -> impl Iterator<Item = &Staff> {
        self.staff.values()
    }

    /// The hits that are unconfirmed or waiting, oldest first.
    pub fn unsettled_hits(&self) -> impl Iterator<Item = &Hit> {
        self.hits.values().filter(|hit| !hit.is_settled())
    }

    pub(crate) fn index_pits(&mut self) {
        self.tables.sort_unstable_keys();
        self.pits.clear();
        self.link_pits.clear();
        for table in self.tables.values().filter(|table| !table.retired) {
            self.pits.entry(table.spec.pit.clone()).or_default().insert(table.spec.name.clone());
            for link in &table.spec.sensors {
                self.link_pits.entry(link.clone()).or_default().insert(table.spec.pit.clone());
            }
        }
    }

    /// The open link that takes what is meant for `name`: itself, or its last successor.
    pub(crate) fn open_link(&self, name: &LinkName) -> Option<&Link> {
        let mut link = self.links.get(name)?;
        // A successor is open when it is named, and no link reopens, so this ends.
        while link.closed {
            link = self.links.get(link.successor.as_ref()?)?;
        }
        Some(link)
    }
}

fn stored_hit(history: &dyn History, id: HitId) -> Result<Hit, Fault> {
    history.hit(id)?.ok_or_else(|| Fault(format!("hit {id} is not stored")))
}
