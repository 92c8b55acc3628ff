//! A hit as commands report it.

use pitlink_ledger::{
    Controls, Doubt, Hit, HitId, HitStatus, LinkName, Position, RoundNumber, Seat, Sensor,
    SiteName, TableName, Timestamp, UserName, WinFlags, Working,
};
use pitlink_rules::{Card, Hand, MeterName, Money};
use serde::Serialize;

use crate::columns;

pub(crate) const HEADINGS: [&str; 9] =
    [">HIT", "KEYED", "TABLE", ">ROUND", "SEAT", "HAND", "STATUS", ">AMOUNT", "NOTES"];

#[derive(Serialize)]
pub struct HitRecord {
    pub hit: HitId,
    pub site: SiteName,
    pub table: TableName,
    pub round: RoundNumber,
    pub seat: Seat,
    pub sensor: Sensor,
    pub link: LinkName,
    /// `None` for a fixed pay.
    pub meter: Option<MeterName>,
    pub wager: Money,
    pub hand: Hand,
    pub cards: Vec<Card>,
    pub status: HitStatus,
    pub amount: Option<Money>,
    pub arithmetic: Option<Working>,
    /// The journal entry that made it payable.
    pub position: Option<Position>,
    pub shortfall: Option<Money>,
    pub topped_up: Option<Money>,
    pub keyed_at: String,
    pub offline_seconds: Option<u64>,
    pub missed: bool,
    pub decided_by: Option<UserName>,
    pub doubt: Option<Doubt>,
    /// Only for an award, and only where the floor's thresholds are at hand.
    #[serde(flatten)]
    pub flags: Option<WinFlags>,
}

impl From<&Hit> for HitRecord {
    fn from(hit: &Hit) -> HitRecord {
        let award = hit.award();
        HitRecord {
            hit: hit.id,
            site: hit.site.clone(),
            table: hit.table.clone(),
            round: hit.round,
            seat: hit.spot.seat,
            sensor: hit.spot.sensor,
            link: hit.link.clone(),
            meter: hit.share().map(|(path, _)| path.meter),
            wager: hit.wager,
            hand: hit.hand,
            cards: hit.cards.clone(),
            status: hit.status(),
            amount: award.map(|award| award.amount),
            arithmetic: award.and_then(|award| award.working),
            position: award.map(|award| award.position),
            shortfall: award.map(|award| award.shortfall),
            topped_up: award.map(|award| award.topped_up),
            keyed_at: utc(hit.keyed_at),
            offline_seconds: hit.offline.map(|offline| offline.as_secs()),
            missed: hit.missed,
            decided_by: hit.decision.as_ref().map(|decision| decision.by.clone()),
            doubt: hit.doubt,
            flags: None,
        }
    }
}

impl HitRecord {
    pub fn flagged(hit: &Hit, controls: &Controls) -> HitRecord {
        let flags = hit.award().map(|won| controls.flags(won.amount + won.topped_up, hit.wager));
        HitRecord { flags, ..HitRecord::from(hit) }
    }

    pub fn table(records: &[HitRecord]) -> String {
        columns(HEADINGS, records.iter().map(|record| record.row(Vec::new())))
    }

    /// `notes` go before its own.
    pub(crate) fn row(&self, mut notes: Vec<String>) -> [String; 9] {
        notes.extend(self.notes());
        [
            self.hit.to_string(),
            self.keyed_at.clone(),
            self.table.to_string(),
            self.round.to_string(),
            pitlink_ledger::Spot { seat: self.seat, sensor: self.sensor }.to_string(),
            self.hand.to_string(),
            self.status.to_string(),
            self.amount.map(|amount| amount.dollars().to_string()).unwrap_or_default(),
            notes.join("; "),
        ]
    }

    fn notes(&self) -> Vec<String> {
        let arithmetic = self.arithmetic.map(|Working { share, before, winners, .. }| {
            let divided = if winners > 1 { format!(" among {winners}") } else { String::new() };
            format!("{share} of {}{divided}", before.floor_to_cent().dollars())
        });
        let some = |what: &str, amount: Option<Money>| {
            amount.filter(|amount| *amount > Money::ZERO).map(|a| format!("{what} {}", a.dollars()))
        };
        let doubt = self.doubt.map(|doubt| match doubt.paid {
            Some(paid) => format!("IN DOUBT: the table was told to pay {}", paid.dollars()),
            None => "IN DOUBT: it, or its meter, may have been paid before a restore".to_owned(),
        });
        let flags = self.flags.unwrap_or_default();
        let notes = [
            doubt,
            arithmetic,
            self.offline_seconds.map(|seconds| format!("cut off for {seconds} s")),
            some("short", self.shortfall),
            some("topped up", self.topped_up),
            self.missed.then(|| "missed hit".to_owned()),
            flags.camera.then(|| "camera".to_owned()),
            flags.tax_form.then(|| "tax form".to_owned()),
        ];
        notes.into_iter().flatten().collect()
    }
}

/// RFC 3339, to the second. A table's clock can say anything, so a wild time stays a number.
pub fn utc(time: Timestamp) -> String {
    let parsed = i64::try_from(time.0 / 1_000).ok().map(jiff::Timestamp::from_second);
    parsed.and_then(Result::ok).map_or_else(|| time.to_string(), |time| time.to_string())
}
