//! What the pit remembers of the cluster from rules level 1: as its witness, and of what is owed.
//!
//! A cluster that has lost a part of its history learns of that from the bookmark, and gets the
//! revocations and the payments back from the rest.

use std::collections::{BTreeMap, BTreeSet};

use pitlink_ledger::limits::{OWED_LISTED_MAX, RECOLLECTIONS_MAX};
use pitlink_ledger::{
    Briefing, Epoch, FormerTerms, Hit, HitAnnex, HitId, HitStatus, Holdup, Homecoming, Level,
    LinkName, OutboxId, Position, Recollection, Roll, TableAnnex, TableName, TableView, Timestamp,
    Winners,
};
use pitlink_proto::{Bookmark, Tenure, TimeSignal};

use super::{Answered, Pit, Slot, Timepiece, Update};

/// All of it, or the rows that have changed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Memory {
    pub birth: Option<Birth>,
    pub bookmark: Option<Bookmark>,
    pub dues: BTreeMap<TableName, TableDues>,
    /// Of each table's latest awards, oldest first.
    pub recollections: BTreeMap<TableName, Vec<Recollection>>,
    pub timepiece: Option<Timepiece>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Birth {
    pub id: OutboxId,
    /// The first that this outbox knew.
    pub epoch: Option<Epoch>,
    /// The latest.
    pub briefing: Briefing,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct TableDues {
    pub version: Position,
    pub owed: Vec<Hit>,
    pub annexes: BTreeMap<HitId, HitAnnex>,
    pub terms: Vec<FormerTerms>,
    pub holdups: Vec<Holdup>,
    /// The latest fixed pays that have a slip, oldest first.
    pub flagged: Vec<Hit>,
    pub printed: BTreeSet<HitId>,
}

/// What a node of level 1 says beside an [`Update`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Addenda {
    pub bookmark: Option<Bookmark>,
    pub briefing: Option<Briefing>,
    pub tenure: Option<Tenure>,
    pub annexes: Vec<TableAnnex>,
    pub time: Option<TimeSignal>,
    pub winners: BTreeMap<LinkName, Winners>,
}

impl Memory {
    /// Nobody may be shown a payment, or play under a revocation, that a power cut could undo here.
    /// Nor may the cluster be told of such a sign-off.
    pub fn needs_sync(&self) -> bool {
        let signs_off = self.timepiece.as_ref().is_some_and(|it| it.signed_off);
        self.birth.is_some() || !self.recollections.is_empty() || signs_off
    }
}

impl Pit {
    /// `id` is for an outbox that has none yet.
    #[must_use]
    pub(crate) fn with_memory(mut self, memory: Memory, id: OutboxId) -> Pit {
        let timepiece = memory.timepiece.clone().unwrap_or_default();
        self.memory = memory;
        if self.memory.birth.is_none() {
            self.set_birth(Birth { id, epoch: self.epoch(), briefing: Briefing::default() });
        }
        self.with_timepiece(timepiece)
    }

    pub(crate) fn memory(&self) -> &Memory {
        &self.memory
    }

    /// To be stored in one write with [`Pit::take_changes`].
    pub(crate) fn take_memories(&mut self) -> Memory {
        std::mem::take(&mut self.memories)
    }

    pub(crate) fn tenure(&self) -> Tenure {
        self.tenure
    }

    pub(crate) fn briefing(&self) -> Option<&Briefing> {
        self.memory.birth.as_ref().map(|birth| &birth.briefing)
    }

    pub(crate) fn level(&self) -> Level {
        self.briefing().map(|briefing| briefing.level).unwrap_or_default()
    }

    pub(crate) fn is_on_hold(&self) -> bool {
        self.briefing().is_some_and(|briefing| briefing.on_hold)
    }

    pub(crate) fn roll(&self) -> Roll {
        self.briefing().map(|briefing| briefing.roll.clone()).unwrap_or_default()
    }

    /// [`Pit::receive`], and what came with that update.
    pub(crate) fn receive_all(
        &mut self,
        update: Update,
        Addenda { bookmark, briefing, tenure, mut annexes, time, winners }: Addenda,
        now: Timestamp,
    ) -> Vec<Answered> {
        self.tenure = tenure.unwrap_or(self.tenure);
        if update.floor.is_some() {
            self.winners.clear();
        }
        self.winners.extend(winners);
        time.into_iter().for_each(|signal| self.take_signal(signal));
        // Taking the pit over has signed it on. Level 0, which a restore may bring back, has neither.
        let waits_for_none = briefing.as_ref().is_none_or(|it| it.level == Level::ZERO);
        if update.floor.is_some() && (self.tenure == Tenure::Holding || waits_for_none) {
            self.sign_on();
        }
        let briefed = briefing.is_some();
        // A node briefs a pit only once it has heard that pit's bookmark.
        let goes_on = |new: &Bookmark| {
            let old = self.memory.bookmark;
            briefed || old.is_some_and(|it| it.epoch == new.epoch && it.position < new.position)
        };
        if let Some(mut bookmark) = bookmark.filter(goes_on) {
            // Until that floor is applied, a second restore must hear of it too.
            let awaits_floor =
                briefing.as_ref().or(self.briefing()).is_some_and(|it| it.awaits_floor);
            let before = self.memory.bookmark.filter(|_| awaits_floor);
            bookmark.floor = before.map_or(bookmark.floor, |it| it.floor.max(bookmark.floor));
            (self.memory.bookmark, self.memories.bookmark) = (Some(bookmark), Some(bookmark));
        }
        let epoch = update.floor.as_ref().map(|floor| floor.epoch).or(bookmark.map(|it| it.epoch));
        if let Some(old) = self.memory.birth.as_ref().filter(|_| update.floor.is_some() || briefed)
        {
            let briefing =
                briefing.unwrap_or(Briefing { roll: self.roll(), ..Briefing::default() });
            let new = Birth { id: old.id, epoch: old.epoch.or(epoch), briefing };
            if new != *old {
                self.set_birth(new);
            }
        }
        if let Some(epoch) = epoch.filter(|_| briefed && self.tenure == Tenure::Fenced) {
            self.recover_fenced(epoch, now);
        }
        if update.floor.as_ref().zip(self.epoch()).is_some_and(|(new, old)| new.epoch != old) {
            // The restored cluster gives their numbers to other hits.
            for (table, dues) in &mut self.memory.dues {
                *dues = TableDues::default();
                self.memories.dues.insert(table.clone(), TableDues::default());
            }
        }
        for view in &update.tables {
            let annex = annexes.iter().position(|annex| annex.table == view.table);
            self.take_annex(view, annex.map(|index| annexes.swap_remove(index)));
        }
        self.receive(update, now)
    }

    fn set_birth(&mut self, birth: Birth) {
        (self.memory.birth, self.memories.birth) = (Some(birth.clone()), Some(birth));
    }

    fn take_annex(&mut self, view: &TableView, annex: Option<TableAnnex>) {
        let (name, none) = (&view.table, TableDues::default());
        let old = self.memory.dues.get(name).unwrap_or(&none);
        let newest = self.view(name).filter(|_| old.version > Position(0)).map(|it| it.version);
        if view.version < old.version || (annex.is_none() && newest > Some(view.version)) {
            return;
        }
        let (hits, owed, terms, holdups) =
            annex.map(|it| (it.hits, it.owed, it.terms, it.holdups)).unwrap_or_default();
        // An award that a whole list lacks is no longer owed, whatever was last heard of it.
        let whole = owed.as_ref().is_some_and(|owed| owed.len() < OWED_LISTED_MAX);
        let owed = owed.unwrap_or_else(|| old.owed.clone());
        let remembered = self.tables.get(name).map_or(&[][..], |table| &table.memo.awards);
        let flagged = self.flagged_after(&old.flagged, &view.hits);
        let outlives_view =
            |id: HitId| owed.iter().chain(remembered).chain(&flagged).any(|hit| hit.id == id);
        let kept = (old.annexes.values())
            .filter(|annex| outlives_view(annex.hit) && !(whole && annex.dues.are_open()));
        let mut printed = old.printed.clone();
        printed.retain(|id| outlives_view(*id) || view.hits.iter().any(|hit| hit.id == *id));
        let annexes = kept.cloned().chain(hits).map(|annex| (annex.hit, annex)).collect();
        let new =
            TableDues { version: old.version, owed, annexes, terms, holdups, flagged, printed };
        let changed = new != *old;
        for hit in view.hits.iter().chain(&new.owed) {
            self.recollect(hit, new.annexes.get(&hit.id));
        }
        if changed {
            let new = TableDues { version: view.version, ..new };
            self.memories.dues.insert(name.clone(), new.clone());
            self.memory.dues.insert(name.clone(), new);
        }
    }

    fn recollect(&mut self, hit: &Hit, annex: Option<&HitAnnex>) {
        let Some(award) = hit.award().filter(|_| annex.is_some() || hit.share().is_some()) else {
            return;
        };
        let old = self.recollection(hit);
        let mut new = Recollection {
            award: hit.recalled_at(award.amount),
            from_tray: hit.share().is_none(),
            payments: annex.map(|annex| annex.payments.clone()).unwrap_or_default(),
            backed_out: hit.status() == HitStatus::BackedOut,
            link: Some(hit.link.clone()),
            shortfall: award.shortfall,
            topped_up: award.topped_up,
            keyed_at: Some(hit.keyed_at),
            miskeyed: annex.and_then(|annex| annex.miskeyed),
        };
        // Books that may lack something take nothing away, not even by a back-out: the award may
        // have been entered again since.
        if let Some(old) = old.filter(|_| annex.is_none() || self.is_on_hold()) {
            new.backed_out = old.backed_out || (new.backed_out && !self.is_on_hold());
            new.payments = std::cmp::max_by_key(old.payments.clone(), new.payments, Vec::len);
            new.topped_up = new.topped_up.max(old.topped_up);
            new.miskeyed = new.miskeyed.or(old.miskeyed);
        }
        if Some(&new) != old {
            let all = self.memory.recollections.entry(hit.table.clone()).or_default();
            all.retain(|known| !(known.award == new.award && known.may_be_of(hit)));
            all.push(new);
            all.drain(..all.len().saturating_sub(RECOLLECTIONS_MAX));
            self.memories.recollections.insert(hit.table.clone(), all.clone());
        }
    }

    pub(super) fn recollection(&self, hit: &Hit) -> Option<&Recollection> {
        let award = hit.recalled_at(hit.award()?.amount);
        self.memory
            .recollections
            .get(&hit.table)?
            .iter()
            .rfind(|known| known.award == award && known.may_be_of(hit))
    }

    /// Every award that each table remembers.
    pub(crate) fn recollections(&self) -> BTreeMap<TableName, Vec<Recollection>> {
        let mut all = self.memory.recollections.clone();
        for (table, awards) in &self.paid {
            let known = all.entry(table.clone()).or_default();
            let bare = awards.iter().filter(|award| known.iter().all(|it| it.award != **award));
            known.extend(bare.copied().map(Recollection::of).collect::<Vec<_>>());
        }
        all
    }

    pub(crate) fn homecoming(&self) -> Option<Homecoming> {
        let (birth, epoch) = (self.memory.birth.as_ref()?, self.memory.bookmark?.epoch);
        let (outbox, remembers) = (Some(birth.id), birth.epoch != Some(epoch));
        Some(Homecoming { pit: self.name.clone(), epoch, outbox, remembers })
    }

    /// The slot of the next event, once no table has a window that it can send.
    pub(crate) fn end_of_backlog(&self) -> Option<Slot> {
        self.recoveries.values().all(|it| it.backlog() == 0).then_some(self.next_slot)
    }

    pub(crate) fn has_delivered_up_to(&self, end: Slot) -> bool {
        self.tables.values().filter_map(|table| table.pending.front()).all(|it| it.slot >= end)
    }
}
