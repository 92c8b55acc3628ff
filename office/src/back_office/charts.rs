//! The bar charts of each report, added up from all its rows.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use anyhow::Context;
use pitlink_books::sheet::{Cell, Columns};
use pitlink_rules::Money;
use serde::{Deserialize, Serialize};

/// Beyond this the smallest are left out; of days, the earliest.
const BARS_MAX: usize = 31;

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Name {
    Meters,
    Wins,
    Payments,
    Exceptions,
    Liability,
    Settlement,
    Hold,
    Journal,
}

#[derive(Clone, Copy)]
struct Plan {
    title: &'static str,
    /// The columns that name a bar.
    by: &'static [&'static str],
    /// The column of money to add up. Without one the rows are counted.
    sum: Option<&'static str>,
    /// Only the rows that have this in this column.
    only: Option<(&'static str, &'static str)>,
}

impl Name {
    fn plans(self) -> Vec<Plan> {
        let count = |title, by| Plan { title, by, sum: None, only: None };
        let sum = |title, by, column| Plan { sum: Some(column), ..count(title, by) };
        let standing =
            |title, by| Plan { only: Some(("status", "payable")), ..sum(title, by, "amount") };
        match self {
            Name::Meters => vec![sum("Contributions by day", &["day"], "contributions")],
            Name::Wins => vec![
                standing("Won by table", &["table"]),
                standing("Won by hand", &["hand"]),
                standing("Won by day", &["day"]),
            ],
            Name::Payments => vec![sum("Paid by method", &["method"], "amount")],
            Name::Exceptions => vec![count("By kind", &["kind"]), count("By table", &["table"])],
            Name::Liability => {
                let held = sum("Players’ money held at the close", &["day"], "held");
                vec![Plan { only: Some(("account", "total")), ..held }]
            }
            Name::Settlement => vec![sum("Pays in, or draws", &["party", "site"], "pays")],
            Name::Hold => vec![sum("Kept by table", &["table"], "kept")],
            Name::Journal => vec![count("By kind", &["kind"])],
        }
    }
}

#[derive(Serialize)]
pub(super) struct Chart {
    title: &'static str,
    bars: Vec<Bar>,
    left_out: usize,
}

#[derive(Default, Serialize)]
struct Bar {
    label: String,
    rows: u64,
    /// Absent where the chart counts rows.
    amount: Option<Money>,
}

pub(super) struct Tally {
    plan: Plan,
    columns: Columns,
    bars: BTreeMap<String, Bar>,
}

impl Tally {
    pub fn all_of(name: Name, columns: Columns) -> Vec<Tally> {
        name.plans()
            .into_iter()
            .map(|plan| Tally { plan, columns, bars: BTreeMap::new() })
            .collect()
    }

    pub fn add(&mut self, row: &[Cell]) -> anyhow::Result<()> {
        let columns = self.columns;
        let cell = |wanted: &str| row.get(columns.names().position(|name| name == wanted)?);
        let text = |column: &str| match cell(column) {
            Some(Cell::Text(text)) => Some(text.as_str()),
            _ => None,
        };
        let label =
            self.plan.by.iter().filter_map(|column| text(column)).collect::<Vec<_>>().join(" ");
        if label.is_empty() || self.plan.only.is_some_and(|(column, is)| text(column) != Some(is)) {
            return Ok(());
        }
        let bar = self.bars.entry(label.clone()).or_insert(Bar { label, ..Bar::default() });
        bar.rows += 1;
        if let Some(Cell::Money(more)) = self.plan.sum.and_then(cell) {
            let sum = bar.amount.unwrap_or_default().checked_add(*more);
            bar.amount = Some(sum.context("a total is more than any books hold")?);
        }
        Ok(())
    }

    /// One bar compares nothing, and makes no chart.
    pub fn chart(self) -> Option<Chart> {
        let mut bars: Vec<_> = self.bars.into_values().collect();
        let left_out = bars.len().saturating_sub(BARS_MAX);
        if self.plan.by == ["day"] {
            bars.drain(..left_out);
        } else {
            bars.sort_by_key(|bar| Reverse((bar.amount, bar.rows)));
            bars.truncate(BARS_MAX);
        }
        (bars.len() > 1).then_some(Chart { title: self.plan.title, bars, left_out })
    }
}
