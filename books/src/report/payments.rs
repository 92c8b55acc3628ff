//! The money that was handed over or came back, on the day of its record, for the cage's own books.

use pitlink_ledger::{Counter, DuePosting, Fact, Operation, Payment};
use pitlink_rules::Money;

use super::walk::{Walk, span};
use crate::accounts::total;
use crate::calendar::{Calendar, Day};
use crate::journal::Journal;
use crate::sheet::{Cell, Columns};
use crate::source::Source;

pub(super) const COLUMNS: Columns = Columns(
    "[day] time [entry] kind hit [site] table round seat amount withheld method cage staff reference",
);

pub(super) async fn rows<S: Source>(
    journal: &Journal<'_, S>,
    (days, calendar): (&[Day], &Calendar),
    mut take: impl FnMut(Vec<Cell>) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let (mut walk, mut hits) = (Walk::over(journal, span(days)).await?, journal.hits());
    for day in days {
        while let Some(entry) = walk.next_before(day.entries.end).await? {
            let request = match &entry.fact {
                Fact::Request(request) => Some(request),
                _ => None,
            };
            let operation = request.map(|request| &request.operation);
            for &DuePosting { hit, change } in &walk.annex.dues {
                let amount = total([change.paid, change.owed_back])?;
                if amount == Money::ZERO {
                    continue;
                }
                let hit = hits.get(hit).await?.clone();
                let staff = request.and_then(|it| it.staff.as_ref());
                let recalled = hits
                    .annex(hit.id)
                    .into_iter()
                    .flat_map(|it| &it.payments)
                    .filter(|it| it.recalled);
                let lines = match operation {
                    Some(Operation::Pay { handover, .. }) => {
                        vec![("paid", amount, Some(handover), staff)]
                    }
                    Some(Operation::TakeBack { .. }) => vec![("taken-back", amount, None, staff)],
                    _ => match making_up(amount, &recalled.collect::<Vec<_>>()) {
                        Some(all) => all
                            .iter()
                            .map(|it| ("recalled", it.amount, Some(&it.handover), Some(&it.by)))
                            .collect(),
                        None => vec![("recalled", amount, None, None)],
                    },
                };
                for (kind, amount, handover, staff) in lines {
                    let cage = handover.and_then(|handover| match &handover.counter {
                        Counter::Cage(cage) => Some(cage),
                        Counter::Table(_) => None,
                    });
                    take(vec![
                        Cell::text(day.date),
                        Cell::Text(calendar.show_stamp(entry.at)),
                        Cell::number(entry.position.0),
                        Cell::text(kind),
                        Cell::number(hit.id.0),
                        Cell::text(&hit.site),
                        Cell::text(&hit.table),
                        Cell::number(hit.round.0),
                        Cell::number(hit.spot.seat.number()),
                        Cell::Money(amount),
                        Cell::money_if(handover.map(|it| it.withheld)),
                        Cell::text_if(handover.map(|it| it.method)),
                        Cell::text_if(cage),
                        Cell::text_if(staff),
                        Cell::text_if(handover.and_then(|it| it.reference.as_ref())),
                    ])?;
                }
            }
        }
    }
    Ok(())
}

/// The run of an award's payments that one entry brought back, unless they were taken back since.
fn making_up<'a>(amount: Money, payments: &[&'a Payment]) -> Option<Vec<&'a Payment>> {
    let mut runs = (1..=payments.len()).rev().flat_map(|length| payments.windows(length));
    runs.find(|run| total(run.iter().map(|it| it.amount)).is_ok_and(|sum| sum == amount))
        .map(<[_]>::to_vec)
}
