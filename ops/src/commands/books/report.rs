//! `pitlink report`: the books by gaming day.

use pitlink_books::journal::Journal;
pub use pitlink_books::report::{
    Exception, Liability, Party, Reading, Settlement, Share, Tally, Totals, Win, exceptions,
    liability, meters, settlement, totals, wins,
};
use pitlink_books::report::{Report, Subject};

use super::calendar::DayArgs;
use super::sheet::{FormatArgs, Sheet};
use super::source::SourceArgs;
use crate::output::Exit;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Each meter's opening, wagers, contributions, seeds, awards, adjustments and closing
    Meters(Args),
    /// A record of each award, with its arithmetic and its camera and tax-form flags
    Wins {
        /// Only percentage awards, without the fixed pays
        #[arg(long)]
        jackpots: bool,
        /// Only wins that call for the camera or a tax form
        #[arg(long)]
        flagged: bool,
        #[command(flatten)]
        args: Args,
    },
    /// Withdrawn hits, corrections, outages, wrong swipes and all else to look into
    Exceptions {
        /// Only these kinds, such as withdrawn,re-keyed
        #[arg(long, value_delimiter = ',')]
        kind: Vec<exceptions::Kind>,
        #[command(flatten)]
        args: Args,
    },
    /// Each payment that was recorded: where, how, by whom, and the tax withheld
    Payments(Args),
    /// The players' money held and the awards owed at each day's close, for the bank reconciliation
    Liability(Args),
    /// What each site, the house and the players' fund pay or are paid for the period
    Settlement(Args),
    /// What each table kept of its wagers, beside the theoretical hold and the range that chance allows
    Hold(Args),
}

#[derive(clap::Args)]
#[command(after_help = "Without --day or --from, the report is of the present gaming day.")]
pub struct Args {
    #[command(flatten)]
    format: FormatArgs,
    #[command(flatten)]
    days: DayArgs,
    #[command(flatten)]
    source: SourceArgs,
}

pub(super) async fn run(command: Command) -> anyhow::Result<Exit> {
    let (subject, args) = match command {
        Command::Meters(args) => (Subject::Meters, args),
        Command::Wins { jackpots, flagged, args } => (Subject::Wins { jackpots, flagged }, args),
        Command::Exceptions { kind, args } => (Subject::Exceptions(kind), args),
        Command::Payments(args) => (Subject::Payments, args),
        Command::Liability(args) => (Subject::Liability, args),
        Command::Settlement(args) => (Subject::Settlement, args),
        Command::Hold(args) => (Subject::Hold, args),
    };
    args.format.format()?;
    let source = args.source.open()?;
    let journal = Journal::pin(&source).await?;
    let calendar = args.days.calendar(&journal.closing.controls)?;
    let today = calendar.day_of(jiff::Timestamp::now())?;
    let days = args.days.named(today).unwrap_or((today, today));
    let report = Report::new(&journal, &calendar, subject, days).await?;
    let mut sheet = Sheet::on_stdout(&args.format, report.heading()?)?;
    report.rows(|row| sheet.row(row)).await?;
    sheet.finish()?;
    Ok(Exit::Success)
}
