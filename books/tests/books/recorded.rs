//! A journal in memory, as a source that counts what is read from it.

use std::cell::Cell;

use pitlink_books::accounts::Accounts;
use pitlink_books::audit::{self, Head, Verification};
use pitlink_books::calendar::{Calendar, Day};
use pitlink_books::journal::Journal;
use pitlink_books::report::{Report, Subject};
use pitlink_books::source::{AnnexedHits, Closing, Row, Source};
use pitlink_ledger::{Entry, History, Hit, HitAnnex, HitId, Position, Timestamp};
use pitlink_miniature::ledger::{Casino, parse};
use pitlink_proto::{Annexed, JournalHash, Record};

#[derive(Clone)]
pub struct Recorded {
    pub rows: Vec<Row>,
    pub closing: Closing,
    pub hits: Vec<Hit>,
    pub annexes: Vec<HitAnnex>,
    pub rows_read: Cell<usize>,
}

pub fn moment(text: &str) -> Timestamp {
    Timestamp(parse::<jiff::Timestamp>(text).as_millisecond().try_into().unwrap())
}

impl Recorded {
    pub fn of(casino: &Casino) -> Recorded {
        let (ledger, history) = (&casino.replica.ledger, &casino.replica.history);
        let head = ledger.head();
        let accounts = Accounts::of_meters(ledger.meter_readings(), head.suspense);
        let row = |entry: &Entry| {
            let annex = casino.replica.annexes.get(&entry.position).cloned().unwrap_or_default();
            Row {
                bytes: Annexed { entry: entry.clone(), annex }.to_bytes(),
                hash: JournalHash::default(),
            }
        };
        let mut recorded = Recorded {
            rows: history.journal().iter().map(row).collect(),
            closing: Closing { position: head.position, accounts, controls: head.controls.clone() },
            // Through their bytes, as a node stores them.
            hits: history.hits().map(|hit| Hit::from_bytes(&hit.to_bytes()[..]).unwrap()).collect(),
            annexes: history.hits().filter_map(|hit| history.hit_annex(hit.id).unwrap()).collect(),
            rows_read: Cell::new(0),
        };
        recorded.rechain();
        recorded
    }

    pub fn rechain(&mut self) {
        let mut hash = JournalHash::default();
        for row in &mut self.rows {
            hash = hash.followed_by(&row.bytes);
            row.hash = hash;
        }
    }

    /// With one entry altered, and every hash worked out again to suit.
    pub fn forged(&self, position: Position, alter: impl FnOnce(&mut Entry)) -> Recorded {
        self.forged_whole(position, |annexed| alter(&mut annexed.entry))
    }

    pub fn forged_whole(&self, position: Position, alter: impl FnOnce(&mut Annexed)) -> Recorded {
        let mut forged = self.clone();
        let row = &mut forged.rows[usize::try_from(position.0).unwrap() - 1];
        let mut entry = Annexed::from_bytes(&row.bytes[..]).unwrap();
        alter(&mut entry);
        row.bytes = entry.to_bytes();
        forged.rechain();
        forged
    }

    pub async fn journal(&self) -> Journal<'_, Recorded> {
        Journal::pin(self).await.unwrap()
    }

    pub async fn verify(&self, expected: &[Head]) -> Verification {
        audit::verify(&self.journal().await, expected, |_| {}).await.unwrap()
    }

    /// By the floor's own controls.
    pub async fn days(&self, first: &str, last: &str) -> Vec<Day> {
        let calendar = Calendar::new(&self.closing.controls, jiff::tz::db()).unwrap();
        calendar.days(&self.journal().await, parse(first), parse(last)).await.unwrap()
    }

    /// A report of one day, as its JSON has the rows.
    pub async fn rows_of(&self, subject: Subject, day: &str) -> Vec<serde_json::Value> {
        let calendar = Calendar::new(&self.closing.controls, jiff::tz::db()).unwrap();
        let journal = self.journal().await;
        let report = Report::new(&journal, &calendar, subject, (parse(day), parse(day))).await;
        let (report, mut rows) = (report.unwrap(), Vec::new());
        report.rows(into(&mut rows)).await.unwrap();
        let names = || report.heading().unwrap().columns.names();
        let object = |row: Vec<pitlink_books::sheet::Cell>| {
            names().zip(row.iter().map(|it| it.for_json().unwrap())).collect()
        };
        rows.into_iter().map(object).collect()
    }

    pub async fn whole(&self) -> [Day; 1] {
        [Day { date: parse("1970-01-01"), entries: self.journal().await.all() }]
    }
}

impl Source for Recorded {
    async fn closing(&self) -> anyhow::Result<Closing> {
        Ok(self.closing.clone())
    }

    async fn rows(&self, from: Position, limit: usize) -> anyhow::Result<Vec<Row>> {
        // Shorter than asked for, as a node's page is when its entries are large.
        let rest = self.rows.get(usize::try_from(from.0)? - 1..).unwrap_or_default();
        let page = rest[..limit.min(700).min(rest.len())].to_vec();
        self.rows_read.set(self.rows_read.get() + page.len());
        Ok(page)
    }

    async fn hit_page(&self, before: HitId, limit: usize) -> anyhow::Result<Vec<Hit>> {
        Ok(self.hits.iter().rev().filter(|hit| hit.id < before).take(limit).cloned().collect())
    }

    async fn annexed_page(&self, before: HitId, limit: usize) -> anyhow::Result<AnnexedHits> {
        Ok((self.hit_page(before, limit).await?, self.annexes.clone()))
    }
}

/// Gathers what a report hands on.
pub fn into<T>(lines: &mut Vec<T>) -> impl FnMut(T) -> anyhow::Result<()> {
    |line| {
        lines.push(line);
        Ok(())
    }
}
