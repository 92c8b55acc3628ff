//! Each meter's amount through some gaming days, thinned to what a chart can show.

use std::collections::BTreeMap;

use pitlink_ledger::{Account, LinkKind, MeterPath, Timestamp};
use pitlink_rules::Money;
use serde::Serialize;

use super::walk::{Walk, span};
use crate::calendar::Day;
use crate::journal::Journal;
use crate::source::Source;

/// The entries are cut into this many stretches. Each keeps its highest, its lowest and its last
/// amount, so no award is smoothed away.
const STRETCHES: u64 = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Point {
    pub at: Timestamp,
    pub amount: Money,
}

/// The progressive meters, each from what it held at `begins`. Times never go back, though a
/// leader's clock may have.
pub async fn trend<S: Source>(
    journal: &Journal<'_, S>,
    days: &[Day],
    begins: Timestamp,
) -> anyhow::Result<BTreeMap<MeterPath, Vec<Point>>> {
    let range = span(days);
    let mut walk = Walk::over(journal, range.clone()).await?;
    let stride = (range.end.0 - range.start.0).div_ceil(STRETCHES).max(1);
    let opening = walk.accounts.iter().map(|(account, books)| {
        (account.clone(), vec![Point { at: begins, amount: books.amount }])
    });
    let (mut lines, mut at) = (opening.collect::<BTreeMap<_, _>>(), begins);
    let mut stretches = BTreeMap::<Account, Vec<Point>>::new();
    while let Some(entry) = walk.next_before(range.end).await? {
        at = at.max(entry.at);
        for posting in entry.postings.iter().filter(|it| it.change.amount != Money::ZERO) {
            let point = Point { at, amount: walk.accounts.get(&posting.account).amount };
            add(stretches.entry(posting.account.clone()).or_default(), point);
        }
        if entry.position.0.is_multiple_of(stride) || entry.position.next() == range.end {
            for (account, points) in std::mem::take(&mut stretches) {
                lines.entry(account).or_default().extend(points);
            }
        }
    }
    let mut meters = BTreeMap::new();
    for (account, points) in lines {
        if let (Some(LinkKind::Progressive), Account::Meter(path)) =
            (walk.terms.kind(&account)?, account)
        {
            meters.insert(path, points);
        }
    }
    Ok(meters)
}

fn add(stretch: &mut Vec<Point>, last: Point) {
    stretch.push(last);
    let amounts = || stretch.iter().map(|point| point.amount);
    let mut extremes = [amounts().min(), amounts().max()];
    stretch.pop();
    stretch.retain(|point| {
        let is = |extreme: &mut Option<Money>| extreme.take_if(|it| *it == point.amount).is_some();
        extremes.iter_mut().any(is)
    });
    stretch.push(last);
}
