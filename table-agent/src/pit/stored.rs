//! What must outlive the process.
//!
//! The next sequence number is not among it. A restored pit delivers its stored events under the
//! identities that they have, and gives new ones a new incarnation. So an outbox that was copied,
//! or put back from a backup, never gives one identity to two events.

use std::collections::BTreeMap;

use pitlink_ledger::{
    Action, Event, Incarnation, LinkName, LinkView, PitFloor, PitName, Recall, Spot, TableName,
    TableView, Timestamp,
};

use super::table::Pending;
use super::{Contact, Memo, Pit, Recovery, Slot, Window};

/// All but the retained events, which stay on the disk.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Stored {
    pub floor: Option<PitFloor>,
    pub last_contact: Option<Timestamp>,
    pub links: BTreeMap<LinkName, LinkView>,
    pub views: BTreeMap<TableName, TableView>,
    pub memos: BTreeMap<TableName, Memo>,
    pub events: BTreeMap<Slot, Event>,
    pub windows: BTreeMap<TableName, Window>,
    pub paid: BTreeMap<TableName, Vec<Recall>>,
}

/// Rows to write, all or none. In a map, `None` removes the row.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Changes {
    pub floor: Option<PitFloor>,
    pub last_contact: Option<Timestamp>,
    pub links: BTreeMap<LinkName, Option<LinkView>>,
    pub views: BTreeMap<TableName, Option<TableView>>,
    pub memos: BTreeMap<TableName, Option<Memo>>,
    pub events: BTreeMap<Slot, Option<Event>>,
    pub windows: BTreeMap<TableName, Window>,
    pub paid: BTreeMap<TableName, Vec<Recall>>,
    /// Answered events, by their table and their number in its [`Window`].
    pub retained: BTreeMap<(TableName, u64), Option<Event>>,
}

impl Changes {
    pub fn is_empty(&self) -> bool {
        *self == Changes::default()
    }

    /// Only events and awards need a sync. Even a restored cluster gives everything else again.
    pub fn needs_sync(&self) -> bool {
        self.adds_events() || !self.paid.is_empty()
    }

    /// Whether an event is new, or has a new identity.
    pub fn adds_events(&self) -> bool {
        self.events.values().any(Option::is_some)
    }
}

impl Stored {
    pub fn apply(&mut self, changes: Changes) {
        fn merge<K: Ord, V>(rows: &mut BTreeMap<K, V>, changes: BTreeMap<K, Option<V>>) {
            for (key, change) in changes {
                match change {
                    Some(row) => rows.insert(key, row),
                    None => rows.remove(&key),
                };
            }
        }
        self.floor = changes.floor.or(self.floor.take());
        self.last_contact = changes.last_contact.or(self.last_contact);
        merge(&mut self.links, changes.links);
        merge(&mut self.views, changes.views);
        merge(&mut self.memos, changes.memos);
        merge(&mut self.events, changes.events);
        self.windows.extend(changes.windows);
        self.paid.extend(changes.paid);
    }
}

impl Pit {
    /// Comes back cut off, with no sensor lit. `seed` is a new one, as for [`Pit::new`].
    pub fn restore(name: PitName, seed: Incarnation, stored: Stored) -> Pit {
        let mut pit = Pit::new(name, seed);
        pit.contact = Contact::cut_off_since(stored.last_contact);
        pit.links = stored.links;
        pit.depth = stored.events.len();
        for spec in stored.floor.iter().flat_map(|known| &known.floor.tables) {
            pit.table_or_new(&spec.name).spec = Some(spec.clone());
        }
        pit.floor = stored.floor;
        for (name, view) in stored.views {
            pit.table_or_new(&name).view = Some(view);
        }
        for (name, memo) in stored.memos {
            pit.table_or_new(&name).memo = memo;
        }
        for (slot, event) in stored.events {
            pit.next_slot = Slot(slot.0.saturating_add(1));
            let taken_at = event.round.started_at;
            pit.table_or_new(&event.id.table).pending.push_back(Pending { slot, event, taken_at });
        }
        for (name, _) in stored.windows.iter().filter(|(_, window)| window.recovering) {
            pit.table_or_new(name);
            pit.recoveries.insert(name.clone(), Recovery::default());
        }
        (pit.windows, pit.paid) = (stored.windows, stored.paid);
        pit
    }

    /// What has changed since the last call.
    pub fn take_changes(&mut self) -> Changes {
        std::mem::take(&mut self.changes)
    }

    /// Every row but the retained events, as changes to an empty store.
    pub fn snapshot(&self) -> Changes {
        let mut all = Changes { floor: self.floor.clone(), ..Changes::default() };
        all.last_contact = self.contact.last;
        (all.windows, all.paid) = (self.windows.clone(), self.paid.clone());
        all.links.extend(self.links.iter().map(|(name, view)| (name.clone(), Some(view.clone()))));
        for (name, table) in &self.tables {
            all.views.insert(name.clone(), table.view.clone());
            all.memos.insert(name.clone(), Some(table.memo.clone()));
            all.events.extend(table.pending.iter().map(|p| (p.slot, Some(p.event.clone()))));
        }
        all
    }

    /// Takes back the event in this slot and all later ones, because they could not be stored.
    /// None of them may have been sent.
    pub fn retract(&mut self, first: Slot) {
        (first.0..self.next_slot.0).for_each(|slot| self.unstamp(Slot(slot)));
        for (name, table) in &mut self.tables {
            while let Some(Pending { slot, event, .. }) =
                table.pending.pop_back_if(|p| p.slot >= first)
            {
                self.depth -= 1;
                self.changes.events.insert(slot, None);
                // The failed write may have reached the disk, so its identities stay used.
                table.labels = self.incarnations.fresh();
                let Action::Start(start) = event.action else { continue };
                for stake in start.stakes {
                    let sensor = stake.sensor;
                    table.lit.extend(stake.seats.iter().map(|seat| Spot { seat, sensor }));
                }
            }
            if table.pending.is_empty() && table.memo.outage.take().is_some() {
                self.changes.memos.insert(name.clone(), Some(table.memo.clone()));
            }
        }
    }
}
