//! `pitlink audit journal`: the entries themselves, with who, when and where.

use pitlink_books::journal::Journal;
use pitlink_books::listing::{Filter, Kind, Listing};
use pitlink_ledger::{HitId, Position, TableName};

use crate::commands::books::calendar::DayArgs;
use crate::commands::books::sheet::{FormatArgs, Sheet};
use crate::commands::books::source::SourceArgs;
use crate::output::Exit;

#[derive(clap::Args)]
pub struct Args {
    /// Only from this moment on, such as 2026-03-08T21:30-07:00
    #[arg(long, value_name = "TIME")]
    since: Option<jiff::Timestamp>,
    /// Only before this moment
    #[arg(long, value_name = "TIME")]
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
    let format = args.format.format()?;
    let source = args.source.open()?;
    let journal = Journal::pin(&source).await?;
    let calendar = args.days.calendar(&journal.closing.controls)?;
    let filter = Filter {
        since: args.since,
        until: args.until,
        days: args.days.named(calendar.day_of(jiff::Timestamp::now())?),
        first_entry: args.entry,
        table: args.table,
        hit: args.hit,
        kinds: args.kind,
        refused: args.refused,
        limit: args.limit,
    };
    let listing = Listing::new(&journal, &calendar, filter).await?;
    let mut sheet = Sheet::on_stdout(format, listing.heading())?;
    listing.rows(|row| sheet.row(row)).await?;
    sheet.finish()?;
    Ok(Exit::Success)
}
