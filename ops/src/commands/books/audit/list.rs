//! `pitlink audit journal`: the entries themselves, with who, when and where.

use pitlink_books::journal::Journal;
use pitlink_books::listing::{Filter, Kind, Listing};
use pitlink_books::typed_time::moment;
use pitlink_ledger::{HitId, Position, TableName};

use crate::commands::books::calendar::DayArgs;
use crate::commands::books::sheet::{FormatArgs, Sheet};
use crate::commands::books::source::SourceArgs;
use crate::commands::names;
use crate::output::Exit;

#[derive(clap::Args)]
pub struct Args {
    /// Only from this moment on, such as 2026-03-08T21:30-07:00
    #[arg(long, value_name = "TIME", value_parser = moment)]
    since: Option<jiff::Timestamp>,
    /// Only before this moment
    #[arg(long, value_name = "TIME", value_parser = moment)]
    until: Option<jiff::Timestamp>,
    /// Only from this entry on
    #[arg(long, value_name = "POSITION")]
    entry: Option<Position>,
    /// Only this table's
    #[arg(long)]
    table: Option<TableName>,
    /// Only this hit's
    #[arg(long)]
    hit: Option<HitId>,
    /// Only these kinds, such as hit,confirm,award
    #[arg(long, value_delimiter = ',')]
    kind: Vec<Kind>,
    /// Only what was refused
    #[arg(long)]
    refused: bool,
    /// Stop after this many
    #[arg(long)]
    limit: Option<u64>,
    #[command(flatten)]
    format: FormatArgs,
    #[command(flatten)]
    days: DayArgs,
    #[command(flatten)]
    source: SourceArgs,
}

pub(super) async fn run(args: Args) -> anyhow::Result<Exit> {
    args.format.format()?;
    let source = args.source.open()?;
    let journal = Journal::pin(&source).await?;
    let calendar = args.days.calendar(&journal.closing.controls)?;
    let filter = Filter {
        since: args.since,
        until: args.until,
        days: args.days.named(calendar.day_of(jiff::Timestamp::now())?),
        first_entry: args.entry,
        table: args.table.clone(),
        hit: args.hit,
        kinds: args.kind,
        refused: args.refused,
        limit: args.limit,
    };
    let listing = Listing::new(&journal, &calendar, filter).await?;
    let mut sheet = Sheet::on_stdout(&args.format, listing.heading())?;
    let mut is_empty = true;
    listing.rows(|row| sheet.row(row).map(|()| is_empty = false)).await?;
    sheet.finish()?;
    if let Some(table) = args.table.filter(|_| is_empty) {
        names::warn_of_unknown(&source.floor().await?, Some(&table), None);
    }
    Ok(Exit::Success)
}
