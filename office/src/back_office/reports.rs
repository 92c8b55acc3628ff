//! The routes that read the journal by gaming day.

use anyhow::{bail, ensure};
use axum::Json;
use axum::extract::State;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use jiff::civil::Date;
use pitlink_books::calendar::Calendar;
use pitlink_books::export::Export;
use pitlink_books::journal::Journal;
use pitlink_books::listing::{self, Listing};
use pitlink_books::report::{self, Point, Report, Subject};
use pitlink_books::sheet::{Cell, Heading};
use pitlink_books::typed_time::date;
use pitlink_ledger::{MeterPath, TableName, Timestamp};
use pitlink_rules::Usage;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::charts::{Chart, Name, Tally};
use super::extract::{Answer, Failure, Parameters, Shared};
use crate::client::Client;

/// A page shows no more. Its charts and its CSV have all.
const ROWS_SHOWN_MAX: usize = 1_000;
const CSV_ROWS_MAX: usize = 500_000;

/// Gaming days, as they were typed.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Days {
    pub from: Option<String>,
    pub to: Option<String>,
}

impl Days {
    pub fn typed(&self) -> anyhow::Result<(Option<Date>, Option<Date>)> {
        let read = |typed: &Option<String>| {
            let named = |text| date(text).map_err(|cause| Usage(format!("{text}: {cause}")));
            typed.as_deref().map(named).transpose()
        };
        Ok((read(&self.from)?, read(&self.to)?))
    }

    /// The last is today, and the first is the last, unless they were typed.
    fn span(&self, calendar: &Calendar) -> anyhow::Result<(Date, Date)> {
        let (first, last) = self.typed()?;
        let last = last.map_or_else(|| calendar.day_of(jiff::Timestamp::now()), Ok)?;
        Ok((first.unwrap_or(last), last))
    }
}

pub(super) fn stamp(moment: jiff::Timestamp) -> Timestamp {
    Timestamp(moment.as_millisecond().try_into().unwrap_or(0))
}

async fn open(client: &Client) -> anyhow::Result<(Journal<'_, Client>, Calendar)> {
    let journal = Journal::pin(client).await?;
    let calendar = Calendar::new(&journal.closing.controls, jiff::tz::db())?;
    Ok((journal, calendar))
}

#[derive(Serialize)]
pub(super) struct Trend {
    /// The end of the last day, or now if that is sooner.
    ends: Timestamp,
    meters: Vec<Line>,
}

#[derive(Serialize)]
struct Line {
    #[serde(flatten)]
    path: MeterPath,
    points: Vec<Point>,
}

pub(super) async fn trend(
    State(desk): Shared,
    Parameters(days): Parameters<Days>,
) -> Answer<Trend> {
    let (journal, calendar) = open(&desk.client).await?;
    let (first, last) = days.span(&calendar)?;
    let days = calendar.days(&journal, first, last).await?;
    let meters = report::trend(&journal, &days, stamp(calendar.start_of(first)?)).await?;
    let ends = calendar.start_of(last.tomorrow().map_err(anyhow::Error::from)?)?;
    Ok(Json(Trend {
        ends: stamp(ends.min(jiff::Timestamp::now())),
        meters: meters.into_iter().map(|(path, points)| Line { path, points }).collect(),
    }))
}

/// Each report takes the options that its command has, and passes over the others.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Wanted {
    report: Name,
    from: Option<String>,
    to: Option<String>,
    #[serde(default)]
    jackpots: bool,
    #[serde(default)]
    flagged: bool,
    #[serde(default)]
    refused: bool,
    kind: Option<String>,
    table: Option<TableName>,
}

impl Wanted {
    /// `begin` makes something of the heading, to which `take` then adds each row.
    async fn read<T>(
        self,
        client: &Client,
        begin: impl FnOnce(Heading, (Date, Date)) -> anyhow::Result<T>,
        take: impl Fn(&mut T, Vec<Cell>) -> anyhow::Result<()>,
    ) -> anyhow::Result<T> {
        let (journal, calendar) = open(client).await?;
        let days = Days { from: self.from, to: self.to }.span(&calendar)?;
        let subject = match self.report {
            Name::Meters => Subject::Meters,
            Name::Wins => Subject::Wins { jackpots: self.jackpots, flagged: self.flagged },
            Name::Payments => Subject::Payments,
            Name::Exceptions => Subject::Exceptions(kinds(self.kind)?),
            Name::Liability => Subject::Liability,
            Name::Settlement => Subject::Settlement,
            Name::Hold => Subject::Hold,
            Name::Journal => {
                let (first, last) = days;
                if first > last {
                    bail!(Usage(format!("the first day, {first}, is after the last, {last}")));
                }
                let (table, kinds, refused) = (self.table, kinds(self.kind)?, self.refused);
                let filter = listing::Filter {
                    days: Some(days),
                    table,
                    kinds,
                    refused,
                    ..Default::default()
                };
                let listing = Listing::new(&journal, &calendar, filter).await?;
                let mut made = begin(listing.heading(), days)?;
                return listing.rows(|row| take(&mut made, row)).await.map(|()| made);
            }
        };
        let report = Report::new(&journal, &calendar, subject, days).await?;
        let mut made = begin(report.heading()?, days)?;
        report.rows(|row| take(&mut made, row)).await.map(|()| made)
    }
}

fn kinds<K: std::str::FromStr<Err: std::fmt::Display>>(
    typed: Option<String>,
) -> Result<Vec<K>, Usage> {
    let each = typed.iter().flat_map(|typed| typed.split(','));
    each.map(|kind| kind.parse().map_err(|cause: K::Err| Usage(cause.to_string()))).collect()
}

#[derive(Serialize)]
pub(super) struct Shown {
    title: String,
    from: String,
    to: String,
    columns: Vec<Column>,
    rows: Vec<Vec<Value>>,
    /// How many there are in all.
    count: usize,
    charts: Vec<Chart>,
}

#[derive(Serialize)]
struct Column {
    name: &'static str,
    /// Whether the command's table for people has it.
    brief: bool,
    money: bool,
}

pub(super) async fn report(
    State(desk): Shared,
    Parameters(it): Parameters<Wanted>,
) -> Answer<Shown> {
    let name = it.report;
    let begin = |Heading { columns, title, .. }, (from, to): (Date, Date)| {
        let brief: Vec<_> = columns.brief(columns.names()).collect();
        let column = |name| Column { name, brief: brief.contains(&name), money: false };
        let shown = Shown {
            title,
            from: from.to_string(),
            to: to.to_string(),
            columns: columns.names().map(column).collect(),
            rows: Vec::new(),
            count: 0,
            charts: Vec::new(),
        };
        Ok((shown, Tally::all_of(name, columns)))
    };
    let take = |(shown, tallies): &mut (Shown, Vec<Tally>), row: Vec<Cell>| {
        shown.count += 1;
        if shown.rows.len() < ROWS_SHOWN_MAX {
            for (column, cell) in shown.columns.iter_mut().zip(&row) {
                column.money |= matches!(cell, Cell::Money(_));
            }
            shown.rows.push(row.iter().map(Cell::for_json).collect::<Result<_, _>>()?);
        }
        tallies.iter_mut().try_for_each(|tally| tally.add(&row))
    };
    let (shown, tallies) = it.read(&desk.client, begin, take).await?;
    Ok(Json(Shown { charts: tallies.into_iter().filter_map(Tally::chart).collect(), ..shown }))
}

/// With a byte-order mark, since it is most often opened in Excel.
pub(super) async fn csv(
    State(desk): Shared,
    Parameters(it): Parameters<Wanted>,
) -> Result<Response, Failure> {
    let begin = |heading: Heading, _| Ok((Export::csv(Vec::from("\u{feff}"), heading.columns)?, 0));
    let take = |(export, rows): &mut (Export<_>, usize), row: Vec<Cell>| {
        *rows += 1;
        let advice = "choose fewer days, or ask at a terminal";
        ensure!(*rows <= CSV_ROWS_MAX, Usage(format!("it has over {CSV_ROWS_MAX} rows; {advice}")));
        export.row(&row)
    };
    let (file, _) = it.read(&desk.client, begin, take).await?;
    Ok(([(CONTENT_TYPE, "text/csv; charset=utf-8")], file.into_inner()).into_response())
}
