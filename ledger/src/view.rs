//! What agents and operators are shown. Each view has a version, so none need run backwards.

use std::collections::BTreeSet;

use pitlink_rules::{MeterName, Money};

use crate::limits::{OWED_LISTED_MAX, PITS_NAMED_MAX};
use crate::{
    Books, Briefing, Cursor, Epoch, Floor, FloorVersion, FormerTerms, Hit, HitAnnex, HitId,
    HitState, Holdup, Ledger, LinkKind, LinkName, MeterPath, PitName, Position, Presence, Roll,
    Round, Spot, Supplement, Table, TableName, arbitration,
};

/// The part of the floor that one pit needs: its tables and their links.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PitFloor {
    pub epoch: Epoch,
    pub version: FloorVersion,
    pub floor: Floor,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LinkView {
    pub link: LinkName,
    pub version: Position,
    pub meters: Vec<MeterView>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MeterView {
    pub meter: MeterName,
    /// Everything committed, less the awards that are payable.
    pub amount: Money,
    pub reserve: Money,
    /// While a hit is undecided: the amount if every hit that waits were paid.
    pub would_remain: Option<Money>,
}

/// A meter with its books, for operators.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MeterReading {
    pub path: MeterPath,
    pub kind: LinkKind,
    pub closed: bool,
    pub books: Books,
    pub cap: Option<Money>,
    /// The hits in its queue, in order.
    pub queue: Vec<HitId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TableView {
    pub table: TableName,
    pub version: Position,
    pub cursor: Option<Cursor>,
    pub round: Option<Round>,
    /// The latest round's hits, and earlier ones that are unsettled or news to the table.
    pub hits: Vec<Hit>,
    pub waits: Vec<Wait>,
}

/// What level 1 tells an agent with each view of a table, unless there is nothing to tell.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TableAnnex {
    pub table: TableName,
    /// That of the view.
    pub version: Position,
    /// Of the view's hits and of `owed`.
    pub hits: Vec<HitAnnex>,
    /// The oldest awards that are owed or owed back. `None` if the agent has been told already.
    pub owed: Option<Vec<Hit>>,
    /// Those that the view's rounds were dealt on.
    pub terms: Vec<FormerTerms>,
    /// Of the view's hits. Each names the first of its pits.
    pub holdups: Vec<Holdup>,
}

/// Why a confirmed hit has no amount yet: the hit at this table and spot is undecided.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wait {
    pub hit: HitId,
    pub table: TableName,
    pub spot: Spot,
}

impl Ledger {
    /// The open links and the tables in use.
    pub fn floor(&self) -> Floor {
        let tables = self.tables().filter(|table| !table.retired);
        self.floor_of(tables, |_| true)
    }

    pub fn pit_tables(&self, pit: &PitName) -> impl Iterator<Item = &Table> {
        self.pits.get(pit).into_iter().flatten().filter_map(|name| self.tables.get(name))
    }

    /// Includes the link of an open round whose table has since been moved to another.
    pub fn pit_floor(&self, pit: &PitName) -> PitFloor {
        let uses = |table: &Table, link: &LinkName| {
            let open = table.round.iter().filter(|round| round.is_open());
            table.spec.sensors.contains(link)
                || open.flat_map(|round| &round.stakes).any(|stake| stake.link == *link)
        };
        let used = |link: &LinkName| self.pit_tables(pit).any(|table| uses(table, link));
        let floor = self.floor_of(self.pit_tables(pit), used);
        PitFloor { epoch: self.head.epoch, version: self.head.floor_version, floor }
    }

    fn floor_of<'a>(
        &self,
        tables: impl Iterator<Item = &'a Table>,
        wanted: impl Fn(&LinkName) -> bool,
    ) -> Floor {
        let links = self.links().filter(|link| !link.closed && wanted(&link.spec.name));
        Floor {
            profile: self.head.profile,
            max_wager: self.head.max_wager,
            controls: self.head.controls.clone(),
            links: links.map(|link| link.spec.clone()).collect(),
            tables: tables.map(|table| table.spec.clone()).collect(),
        }
    }

    pub fn link_view(&self, name: &LinkName) -> Option<LinkView> {
        let link = self.links.get(name)?;
        let meters = link.meters.iter().map(|meter| MeterView {
            meter: meter.name.clone(),
            amount: meter.books.amount,
            reserve: meter.books.reserve,
            would_remain: (meter.queue.is_some()).then(|| {
                arbitration::remainder(
                    meter,
                    |hit| self.order_for(hit, link.spec.order),
                    &self.hits,
                )
            }),
        });
        Some(LinkView { link: name.clone(), version: link.version, meters: meters.collect() })
    }

    pub fn meter_readings(&self) -> impl Iterator<Item = MeterReading> {
        self.links().flat_map(|link| {
            link.meters.iter().zip(&link.spec.meters).map(|(meter, spec)| MeterReading {
                path: MeterPath { link: link.spec.name.clone(), meter: meter.name.clone() },
                kind: link.spec.kind,
                closed: link.closed,
                books: meter.books,
                cap: spec.cap,
                queue: meter.places().iter().map(|place| place.hit).collect(),
            })
        })
    }

    pub fn table_view(&self, name: &TableName) -> Option<TableView> {
        let table = self.tables.get(name)?;
        let hits: Vec<_> = table.hits.iter().filter_map(|id| self.hits.get(id)).cloned().collect();
        Some(TableView {
            table: name.clone(),
            version: table.version,
            cursor: table.cursor,
            round: table.round.clone(),
            waits: hits.iter().filter_map(|hit| self.wait(hit)).collect(),
            hits,
        })
    }

    /// The entry that last changed what is owed at a table. Zero while nothing is.
    pub fn dues_version(&self, name: &TableName) -> Position {
        self.supplement.open_dues.get(name).map(|open| open.version).unwrap_or_default()
    }

    /// `None` where it would say nothing.
    pub fn table_annex(&self, name: &TableName, list_owed: bool) -> Option<TableAnnex> {
        let table = self.tables.get(name)?;
        let open = self.supplement.open_dues.get(name).filter(|_| list_owed);
        let owed = || open.into_iter().flat_map(|open| &open.hits).take(OWED_LISTED_MAX);
        let ids = table.hits.iter().chain(owed().filter(|id| !table.hits.contains(id)));
        let hits: Vec<_> = ids.filter_map(|id| self.hit_annexes.get(id)).cloned().collect();
        let rounds = || {
            let of_hits = table.hits.iter().filter_map(|id| Some(self.hits.get(id)?.round));
            of_hits.chain([table.round_number()])
        };
        let terms = self.supplement.pasts.get(name).into_iter().flat_map(|past| &past.terms);
        let terms: Vec<_> =
            terms.filter(|it| rounds().any(|round| it.cover(round))).cloned().collect();
        let holdups = table.hits.iter().filter_map(|id| self.holdup(self.hits.get(id)?));
        let mut holdups: Vec<_> = holdups.collect();
        holdups.iter_mut().for_each(|holdup| holdup.pits.truncate(PITS_NAMED_MAX));
        (list_owed || !hits.is_empty() || !terms.is_empty()).then(|| TableAnnex {
            table: name.clone(),
            version: table.version,
            owed: list_owed.then(|| owed().filter_map(|id| self.hits.get(id)).cloned().collect()),
            hits,
            terms,
            holdups,
        })
    }

    pub fn briefing(&self, pit: &PitName) -> Briefing {
        let Supplement { hold, reopened, .. } = &self.supplement;
        let attendance = hold.as_ref().and_then(|hold| hold.pits.get(pit));
        let cards = self.staff().flat_map(|member| {
            member.former_cards.iter().chain(member.revoked.then_some(&member.card))
        });
        Briefing {
            level: self.level(),
            on_hold: self.head.reconciling,
            awaited: attendance.is_some_and(|it| it.state() != Presence::Back),
            reopened: *reopened,
            first_keyed: self.first_keyed_links(pit).next().is_some(),
            casino: self.supplement.floor.casino.clone(),
            withholding: self.supplement.floor.withholding,
            awaits_floor: hold.as_ref().is_some_and(|hold| hold.floor_witness().is_some()),
            roll: Roll {
                cards: cards.map(|card| card.print()).collect(),
                certificates: self.revocations().cloned().collect(),
                pits: self.known_pits().into_iter().cloned().collect(),
            },
        }
    }

    /// Those that have tables, have had a controller, or are awaited.
    pub(crate) fn known_pits(&self) -> BTreeSet<&PitName> {
        let Supplement { controllers, hold, .. } = &self.supplement;
        let awaited = hold.iter().flat_map(|hold| hold.pits.keys());
        self.pits.keys().chain(controllers.keys()).chain(awaited).collect()
    }

    fn wait(&self, hit: &Hit) -> Option<Wait> {
        let path = hit.queue().filter(|_| hit.state == HitState::Waiting)?;
        let meter = self.links.get(&path.link)?.meter(&path.meter)?;
        let obstacle = arbitration::obstacle(meter, hit, &self.hits)?;
        Some(Wait { hit: hit.id, table: obstacle.table.clone(), spot: obstacle.spot })
    }
}
