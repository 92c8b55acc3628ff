//! What somebody should look into. The ledger cannot see the cards, so it shows what it can see.

mod odds;
mod patterns;
mod single;

use jiff::civil::Date;
use pitlink_ledger::{
    Annex, Entry, Hit, HitId, Position, RoundNumber, SiteName, TableName, Timestamp, UserName,
};
use pitlink_rules::{Money, id_enum};

use super::walk::{Walk, span};
use crate::calendar::{Calendar, Day};
use crate::describe::describe;
use crate::journal::Journal;
use crate::sheet::{Cell, Columns};
use crate::source::Source;
use odds::FixedPays;
use patterns::{Keyings, Outages};

pub(super) const COLUMNS: Columns =
    Columns("[day] time entry kind [site] table round hit amount [origin] staff detail reason");

/// How far before its first day a report starts to watch, for the rounds that were then open.
const LEAD_IN_ENTRIES: u64 = 10_000;

id_enum! {
    pub enum Kind as "kind of exception" {
        Withdrawn = "withdrawn",
        Rekeyed = "re-keyed",
        Rejected = "rejected",
        MostSeatsKeyed = "most-seats-keyed",
        KeyedOffline = "keyed-offline",
        FixedPaysAboveOdds = "fixed-pays-above-odds",
        Void = "void",
        BackOut = "back-out",
        MissedHit = "missed-hit",
        Adjustment = "adjustment",
        Transfer = "transfer",
        Shortfall = "shortfall",
        TopUp = "top-up",
        Offline = "offline",
        Suspense = "suspense",
        StaleTerms = "stale-terms",
        RefusedEvent = "refused-event",
        WrongSwipe = "wrong-swipe",
        Security = "security",
        Restore = "restore",
        InDoubt = "in-doubt",
        AwardLost = "award-lost",
        EventsLost = "events-lost",
        Amended = "amended",
        Cancelled = "cancelled",
        TakeBack = "take-back",
        SecondPayment = "second-payment",
        Stray = "stray",
        GiveUp = "give-up",
        TimeUnproved = "time-unproved",
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exception {
    pub day: Date,
    pub at: Timestamp,
    pub position: Position,
    pub kind: Kind,
    pub site: Option<SiteName>,
    pub table: Option<TableName>,
    pub round: Option<RoundNumber>,
    pub hit: Option<HitId>,
    pub amount: Option<Money>,
    pub origin: Option<String>,
    pub staff: Option<UserName>,
    pub detail: String,
    pub reason: Option<String>,
}

/// An entry, with its day and the hit that it concerns as that now stands.
#[derive(Clone, Copy)]
struct Seen<'a> {
    day: Date,
    entry: &'a Entry,
    hit: Option<&'a Hit>,
    annex: &'a Annex,
}

impl Seen<'_> {
    fn exception(self, kind: Kind) -> Exception {
        let (entry, description) = (self.entry, describe(self.entry, self.hit));
        Exception {
            day: self.day,
            at: entry.at,
            position: entry.position,
            kind,
            site: entry.site.clone(),
            table: description.table,
            round: description.round,
            hit: entry.hit,
            amount: None,
            origin: description.origin,
            staff: description.staff,
            detail: entry.refusal.as_ref().map_or(description.detail, |r| r.message.clone()),
            reason: description.reason,
        }
    }

    fn detailed(self, kind: Kind, detail: String) -> Exception {
        Exception { detail, ..self.exception(kind) }
    }
}

/// In the journal's order, but that an offline period comes when it ends and the tables that are
/// above the odds come last.
pub async fn exceptions<S: Source>(
    journal: &Journal<'_, S>,
    days: &[Day],
    mut take: impl FnMut(Exception) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let (Some(first), range) = (days.first(), span(days)) else {
        return Ok(());
    };
    let lead_in = Position(range.start.0.saturating_sub(LEAD_IN_ENTRIES).max(1));
    let (mut walk, mut hits) = (Walk::over(journal, lead_in..range.end).await?, journal.hits());
    let (mut keyings, mut outages) = (Keyings::default(), Outages::default());
    let mut fixed_pays = FixedPays::default();

    while let Some(entry) = walk.next_before(range.start).await? {
        keyings.watch(Seen {
            day: first.date,
            entry: &entry,
            hit: hits.of(&entry).await?,
            annex: &walk.annex,
        });
    }
    for day in days {
        while let Some(entry) = walk.next_before(day.entries.end).await? {
            let seen = Seen {
                day: day.date,
                entry: &entry,
                hit: hits.of(&entry).await?,
                annex: &walk.annex,
            };
            fixed_pays.watch(seen, &walk.terms);
            let found = outages.watch(seen).into_iter().chain(single::exceptions(seen)?);
            found.chain(keyings.watch(seen)).try_for_each(&mut take)?;
        }
    }
    outages.unfinished().chain(fixed_pays.above_odds()).try_for_each(take)
}

impl Exception {
    pub(super) fn cells(self, calendar: &Calendar) -> Vec<Cell> {
        vec![
            Cell::text(self.day),
            Cell::Text(calendar.show_stamp(self.at)),
            Cell::number(self.position.0),
            Cell::text(self.kind),
            Cell::text_if(self.site),
            Cell::text_if(self.table),
            Cell::number_if(self.round.map(|round| round.0)),
            Cell::number_if(self.hit.map(|hit| hit.0)),
            Cell::money_if(self.amount),
            Cell::text_if(self.origin),
            Cell::text_if(self.staff),
            Cell::Text(self.detail),
            Cell::text_if(self.reason),
        ]
    }
}
