//! The reports' figures for a whole journal, to hold against books that were kept some other way.

use pitlink_ledger::{HitStatus, Position};
use pitlink_rules::Money;

use super::{Reading, Settlement, liability, meters, settlement, wins};
use crate::accounts::total;
use crate::calendar::Day;
use crate::journal::Journal;
use crate::source::Source;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    /// The last entry counted.
    pub position: Position,
    /// Each account that money ever reached. `change` is all its books.
    pub meters: Vec<Reading>,
    /// The percentage awards that stand, without their top-ups.
    pub jackpots: Tally,
    /// The fixed pays that stand, from the tray or from a meter.
    pub fixed_pays: Tally,
    /// The players' money held.
    pub liability: Money,
    pub settlement: Settlement,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub count: u64,
    pub amount: Money,
}

/// Runs the reports as if the journal were one day.
pub async fn totals<S: Source>(source: &S) -> anyhow::Result<Totals> {
    let journal = &Journal::pin(source).await?;
    let days = &[Day { date: jiff::civil::Date::MIN, entries: journal.all() }];
    let mut totals = Totals { position: journal.closing.position, ..Totals::default() };
    let take = |reading| {
        totals.meters.push(reading);
        Ok(())
    };
    meters(journal, days, take).await?;
    wins(journal, days, |win| {
        let tally = match win.award.working {
            Some(_) => &mut totals.jackpots,
            None => &mut totals.fixed_pays,
        };
        if win.hit.status() == HitStatus::Payable {
            *tally =
                Tally { count: tally.count + 1, amount: total([tally.amount, win.award.amount])? };
        }
        Ok(())
    })
    .await?;
    liability(journal, days, |day| {
        totals.liability = day.total.amount + day.total.reserve;
        Ok(())
    })
    .await?;
    totals.settlement = settlement(journal, days).await?;
    Ok(totals)
}
