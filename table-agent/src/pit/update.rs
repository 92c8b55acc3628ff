//! Taking in what the cluster says. Of two views of one thing, the higher version stands,
//! unless the epoch has changed.

use std::collections::BTreeSet;

use pitlink_ledger::{
    Answer, EventId, Hit, Ledger, LinkView, PitFloor, PitName, Position, Round, TableName,
    TableView, Timestamp,
};

use super::{Answered, Memo, Pit};

const AWARDS_MAX: usize = 20;

/// One message from the cluster.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Update {
    pub floor: Option<PitFloor>,
    pub links: Vec<LinkView>,
    pub tables: Vec<TableView>,
    /// No earlier than the views that their events changed.
    pub answers: Vec<(EventId, Answer)>,
    /// The sender has just checked with a quorum that it is up to date.
    pub pulse: bool,
}

impl Update {
    /// All that a ledger has to show a pit, with a pulse.
    pub fn of(ledger: &Ledger, pit: &PitName) -> Update {
        let known = ledger.pit_floor(pit);
        let (links, tables) = (known.floor.links.iter(), known.floor.tables.iter());
        Update {
            links: links.filter_map(|link| ledger.link_view(&link.name)).collect(),
            tables: tables.filter_map(|table| ledger.table_view(&table.name)).collect(),
            floor: Some(known),
            answers: Vec::new(),
            pulse: true,
        }
    }

    /// Views alone prove nothing: a node without a quorum has them too.
    pub fn proves_quorum(&self) -> bool {
        self.pulse || self.answers.iter().any(|(_, answer)| answer.position.is_some())
    }
}

impl Pit {
    /// Updates may come late, twice or out of order.
    pub fn receive(&mut self, update: Update, now: Timestamp) -> Vec<Answered> {
        if update.proves_quorum() {
            self.hear_from_quorum(now);
        }
        if let Some(floor) = update.floor {
            self.take_floor(floor, now);
        }
        for view in update.links {
            if self.links.get(&view.link).is_none_or(|known| known.version < view.version) {
                self.changes.links.insert(view.link.clone(), Some(view.clone()));
                self.links.insert(view.link.clone(), view);
            }
        }
        for view in update.tables {
            self.take_view(view);
        }
        self.take_answers(update.answers, now)
    }

    fn take_floor(&mut self, mut new: PitFloor, now: Timestamp) {
        let restored = self.epoch().is_some_and(|epoch| epoch != new.epoch);
        if restored {
            self.begin_recovery(now);
        }
        if let Some(old) = &self.floor {
            if !restored && (old.version > new.version || *old == new) {
                return;
            }
            // The cluster cannot know which links an undelivered round needs for its hits.
            let rounds = self.tables.values().filter_map(|table| self.fold(table).round);
            let stakes = rounds.filter(Round::is_open).flat_map(|round| round.stakes);
            for name in stakes.map(|stake| stake.link).collect::<BTreeSet<_>>() {
                if new.floor.link(&name).is_none() {
                    new.floor.links.extend(old.floor.link(&name).cloned());
                }
            }
        }
        for (name, _) in self.links.extract_if(.., |name, _| new.floor.link(name).is_none()) {
            self.changes.links.insert(name, None);
        }

        self.tables.values_mut().for_each(|table| table.spec = None);
        for spec in &new.floor.tables {
            let table = self.table_or_new(&spec.name);
            table.lit.retain(|spot| spot.seat <= spec.seats && spec.link(spot.sensor).is_some());
            table.spec = Some(spec.clone());
        }
        for name in self.tables.keys().cloned().collect::<Vec<_>>() {
            self.drop_if_gone(&name);
        }
        self.changes.floor = Some(new.clone());
        self.floor = Some(new);
    }

    pub(super) fn take_view(&mut self, view: TableView) {
        let name = view.table.clone();
        if let Some(recovery) = self.recoveries.get_mut(&name) {
            if recovery.view.as_ref().is_none_or(|known| known.version < view.version) {
                recovery.view = Some(view);
            }
            return;
        }
        let Some(table) = self.tables.get_mut(&name) else { return };
        if table.view.as_ref().is_some_and(|known| known.version >= view.version) {
            return;
        }
        if remember_awards(&mut table.memo, &view.hits) {
            self.changes.memos.insert(name.clone(), Some(table.memo.clone()));
        }
        table.view = Some(view.clone());
        // Only a clone of this agent can have used an identity that is still to be given out.
        if table.view_covers(&table.labels.peek(&name)) {
            table.labels = self.incarnations.fresh();
        }
        self.retain_awards(&name, &view.hits);
        self.changes.views.insert(name, Some(view));
    }

    /// Forgets a table that has left the floor, once its events are delivered.
    pub(super) fn drop_if_gone(&mut self, name: &TableName) {
        if self.tables.get(name).is_some_and(|t| t.spec.is_none() && t.pending.is_empty())
            && !self.is_recovering(name)
        {
            self.tables.remove(name);
            self.changes.views.insert(name.clone(), None);
            self.changes.memos.insert(name.clone(), None);
        }
    }

    /// A cluster that lacks events which it once answered counts its versions from further back,
    /// and all that it says would otherwise look old. A new epoch announces that; a sequence gap
    /// betrays it where data folders were put back by hand.
    pub(super) fn forget_versions(&mut self, table: &TableName) {
        let unknown = Position::default();
        let view = self.tables.get_mut(table).and_then(|table| table.view.as_mut());
        if let Some(view) = view.filter(|view| view.version != unknown) {
            view.version = unknown;
            self.changes.views.insert(table.clone(), Some(view.clone()));
        }
        for view in self.links.values_mut().filter(|view| view.version != unknown) {
            view.version = unknown;
            self.changes.links.insert(view.link.clone(), Some(view.clone()));
        }
    }
}

/// Says whether there was anything new.
fn remember_awards(Memo { awards, .. }: &mut Memo, hits: &[Hit]) -> bool {
    let mut changed = false;
    for hit in hits.iter().filter(|hit| hit.share().is_some() && hit.award().is_some()) {
        if !awards.contains(hit) {
            awards.retain(|known| known.id != hit.id);
            awards.push(hit.clone());
            changed = true;
        }
    }
    if changed {
        awards.sort_by_key(|hit| hit.award().map(|award| award.position));
        awards.drain(..awards.len().saturating_sub(AWARDS_MAX));
    }
    changed
}
