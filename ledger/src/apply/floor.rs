//! Applying a floor: all of it or none, and never by resetting a live meter.

use std::collections::BTreeSet;

use pitlink_rules::Money;

use super::{Applier, Outcome};
use crate::cause::{self, decline};
use crate::{
    Annex, Booking, Books, Finding, Floor, FloorAnnex, FloorVersion, Ledger, Link, LinkSpec, Meter,
    MeterPath, Stake, Subject, Table, TableName, TableSpec, level_zero,
};

/// A floor with more errors than this is refused with the first of them.
const ERRORS_TOLD_MAX: usize = 20;

impl Ledger {
    /// Every reason why this floor cannot be applied now.
    pub fn floor_errors(&self, floor: &Floor) -> Vec<Finding> {
        let mut errors = floor.errors();
        for (index, spec) in floor.links.iter().enumerate() {
            if let Some(link) = self.links.get(&spec.name) {
                self.check_link_change(floor, index, link, &mut errors);
            }
        }
        for link in self.links().filter(|l| !l.closed && floor.link(&l.spec.name).is_none()) {
            if let Some(tie) = self.tie(link) {
                let name = &link.spec.name;
                let message = format!(
                    "Link {name} is not in the floor, but {tie}. Keep it there until \
                     `pitlink link close` has closed it."
                );
                errors.push(Subject::Floor.finding("link", message));
            }
        }
        let kept: BTreeSet<_> = floor.tables.iter().map(|table| &table.name).collect();
        for table in self.tables().filter(|t| !t.retired && !kept.contains(&t.spec.name)) {
            let unsettled = |id| self.hits.get(id).is_some_and(|hit| !hit.is_settled());
            if table.round.as_ref().is_some_and(|r| r.is_open()) || table.hits.iter().any(unsettled)
            {
                let name = &table.spec.name;
                let message = format!(
                    "Table {name} is not in the floor, but has an open round or an unsettled hit. \
                     End or void the round first."
                );
                errors.push(Subject::Floor.finding("table", message));
            }
        }
        errors
    }

    /// What keeps a link from being dropped or put on other terms.
    fn tie(&self, link: &Link) -> Option<String> {
        if link.players_money() > Money::ZERO {
            return Some(format!("it holds {}", link.players_money().dollars()));
        }
        if let Some(hit) = self.unsettled_hits().find(|hit| hit.link == link.spec.name) {
            return Some(format!("hit {} on it is {}", hit.id, hit.status()));
        }
        let table = self.table_in_play(link)?;
        Some(format!("table {table} has an open round on it"))
    }

    /// A table whose open round has a wager that can still win from this link.
    pub(super) fn table_in_play(&self, link: &Link) -> Option<&TableName> {
        let plays = |(stake, booking): (&Stake, &Booking)| {
            let taker = booking.link.as_ref().and_then(|name| self.open_link(name));
            stake.seats.count() > 0
                && stake.terms == link.terms
                && taker.is_some_and(|taker| taker.spec.name == link.spec.name)
        };
        let in_play = |table: &&Table| {
            let mut open = table.round.iter().filter(|round| round.is_open());
            open.any(|round| round.stakes.iter().zip(&round.bookings).any(plays))
        };
        // A table that left the floor while it was cut off has nobody to end its last round.
        let gone = |table: &&Table| level_zero::later(self.level(), table.retired) == Some(true);
        self.tables().filter(|table| !gone(table)).find(in_play).map(|table| &table.spec.name)
    }

    fn check_link_change(&self, floor: &Floor, index: usize, link: &Link, out: &mut Vec<Finding>) {
        let (spec, subject) = (&floor.links[index], Subject::Link(index));
        let name = &spec.name;
        if link.closed {
            if let Some(table) = floor.tables.iter().find(|table| table.sensors.contains(name)) {
                let table = &table.name;
                let message = format!("Table {table} is on link {name}, which is closed for good.");
                out.push(subject.finding("name", message));
            }
            return;
        }
        for (key, old, new) in link.terms.differences(&spec.terms()) {
            let never = (key == "kind").then(|| "money never moves between kinds".to_owned());
            if let Some(tie) = never.or_else(|| self.tie(link)) {
                let message = format!(
                    "Link {name} cannot change its {key} from {old} to {new}: {tie}. \
                     Open a new link, and close this one."
                );
                out.push(subject.finding(key, message));
            }
        }
        let dropped = |live: &&Meter| spec.meter(&live.name).is_none();
        if let Some(live) = link.meters.iter().filter(dropped).find(|m| m.books != Books::default())
        {
            let message = format!(
                "Link {name} cannot drop its meter {}, which has entries in the journal. \
                 Open a new link, and close this one.",
                live.name
            );
            out.push(subject.finding("meters", message));
        }
        for (place, meter) in spec.meters.iter().enumerate() {
            let amount = link.meter(&meter.name).map(|live| live.books.amount);
            if let Some((cap, amount)) = meter.cap.zip(amount).filter(|(cap, amount)| cap < amount)
            {
                let (meter, cap, amount) = (&meter.name, cap.dollars(), amount.dollars());
                let message = format!(
                    "Meter {meter} of link {name} stands at {amount}; its cap cannot be {cap}. \
                     A cap is never set below the current amount."
                );
                out.push(Subject::Meter { link: index, meter: place }.finding("cap", message));
            }
        }
    }
}

impl Applier<'_> {
    pub(super) fn apply_floor(
        &mut self,
        floor: &Floor,
        annex: Option<&FloorAnnex>,
        over: FloorVersion,
    ) -> Outcome {
        let current = self.ledger.head.floor_version;
        if over != current {
            decline!(floor_changed(current, over));
        }
        let annex = annex.unwrap_or(&self.ledger.supplement.floor).within(floor);
        let errors = [self.ledger.floor_errors(floor), annex.errors(floor)].concat();
        if !errors.is_empty() {
            let told = errors.iter().take(ERRORS_TOLD_MAX);
            let (keys, messages): (Vec<_>, Vec<_>) = told.map(|e| (e.key, &*e.message)).unzip();
            return Err(cause::floor_invalid(errors.len(), &keys)
                .told_as(messages.join("\n"))
                .into());
        }

        self.keep_terms(floor)?;
        let open = self.ledger.links().filter(|link| !link.closed).map(|link| &link.spec.name);
        let dropped: Vec<_> = open.filter(|name| floor.link(name).is_none()).cloned().collect();
        for name in dropped {
            self.retire_link(&name, None)?;
        }
        for spec in &floor.links {
            self.put_link(spec)?;
        }
        let kept: BTreeSet<_> = floor.tables.iter().map(|table| &table.name).collect();
        let in_use = self.ledger.tables().filter(|table| !table.retired).map(|t| &t.spec.name);
        for name in in_use.filter(|name| !kept.contains(name)).cloned().collect::<Vec<_>>() {
            self.table_mut(&name)?.retired = true;
        }
        for spec in &floor.tables {
            self.keep_pit(spec);
            self.put_table(spec)?;
        }

        let head = &mut self.ledger.head;
        head.floor_version = current.next();
        head.profile = floor.profile;
        head.max_wager = floor.max_wager;
        head.controls = floor.controls.clone();
        self.ledger.changes.floor = true;
        self.ledger.index_pits();
        self.put_floor_annex(annex)?;
        self.hold_new_floor()
    }

    fn put_floor_annex(&mut self, annex: FloorAnnex) -> Outcome {
        if annex != FloorAnnex::default() {
            self.annex(self.position(), Annex { floor: Some(annex.clone()), ..Annex::default() });
        } else if self.ledger.supplement.floor == annex {
            return Ok(());
        }
        self.supplement().into_iter().for_each(|supplement| supplement.floor = annex.clone());
        // An award may have waited for a pit that its link no longer has, or no longer waits for.
        self.settle_all()
    }

    fn put_link(&mut self, spec: &LinkSpec) -> Outcome {
        let path = |meter: &_| MeterPath { link: spec.name.clone(), meter: Clone::clone(meter) };
        let link = self.ledger.links.entry(spec.name.clone()).or_insert_with(|| Link {
            spec: LinkSpec { meters: Vec::new(), ..spec.clone() },
            terms: spec.terms(),
            meters: Vec::new(),
            closed: false,
            successor: None,
            version: Default::default(),
        });
        if link.closed || link.spec == *spec {
            return Ok(());
        }
        let had: Vec<_> = link.meters.iter().map(|meter| meter.name.clone()).collect();

        let link = self.link_mut(&spec.name)?;
        let live = |name| link.meter(name).cloned().unwrap_or_else(|| Meter::empty(name.clone()));
        link.meters = spec.meters.iter().map(|meter| live(&meter.name)).collect();
        link.spec = spec.clone();
        link.terms = spec.terms();
        for meter in &spec.meters {
            // For a live meter this moves nothing now, but holds those who wait to the new cap.
            let opening = if had.contains(&meter.name) { Money::ZERO } else { meter.opening };
            let path = path(&meter.name);
            self.move_money(&path, Books { amount: opening, opening, ..Books::default() })?;
            self.set_prize(&path, meter.seed)?;
        }
        Ok(())
    }

    fn put_table(&mut self, spec: &TableSpec) -> Outcome {
        match self.ledger.tables.get(&spec.name) {
            Some(table) if table.spec == *spec && !table.retired => return Ok(()),
            Some(_) => {}
            None => drop(self.ledger.tables.insert(spec.name.clone(), Table::new(spec.clone()))),
        }
        let table = self.table_mut(&spec.name)?;
        for link in std::mem::replace(&mut table.spec, spec.clone()).sensors {
            if !table.has_fed(&link) {
                table.former_links.push(link);
            }
        }
        table.retired = false;
        Ok(())
    }
}
