//! The commands that take a card and a reason: deciding a hit from afar, and correcting the books.

use std::fmt;

use anyhow::Context;
use pitlink_ledger::{
    Adjustment, AdjustmentKind, HitId, LinkName, MeterPath, Operation, PitName, RequestId,
    RoundNumber, Spot, TableName, Verdict,
};
use pitlink_office::dues::HitWithDues;
use pitlink_office::requests::{Correction, carry_out};
use pitlink_rules::{Card, Hand, Money};

use crate::card::read_card;
use crate::client::ConnectArgs;
use crate::output::{Exit, Output, Print};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Confirm or reject any table's hit, as an executive
    #[command(
        after_help = "Example:\n  pitlink decide 412 reject --reason 'Surveillance saw a six'"
    )]
    Decide {
        /// Its number, as `pitlink awards` lists it
        hit: HitId,
        /// confirm or reject
        verdict: Verdict,
        /// Affirm that just these seats have won a share of a meter in its round, such as 2,6/2
        #[arg(long, value_name = "SEATS", value_delimiter = ',')]
        winners: Option<Vec<Spot>>,
        #[command(flatten)]
        signed: Signed,
    },
    /// Put the right seat and hand in the place of an undecided hit, as an executive
    #[command(after_help = "On the same meter it keeps its place in the queue, under a new number.

Example:\n  pitlink amend 412 3 three-sevens-same-color --reason 'The dealer keyed suited'")]
    Amend {
        /// Its number, as `pitlink awards` lists it
        hit: HitId,
        /// Such as 3, or 3/2 for the second sensor
        seat: Spot,
        /// Such as three-sevens-suited
        hand: Hand,
        /// The cards, to be checked against the hand
        cards: Vec<Card>,
        #[command(flatten)]
        signed: Signed,
    },
    /// Stop a hit that was confirmed by mistake and still waits, as an executive
    Cancel {
        /// Its number, as `pitlink awards` lists it
        hit: HitId,
        #[command(flatten)]
        signed: Signed,
    },
    /// Record that what was owed back on an award has been returned, as an executive
    TakeBack {
        /// Its number, as `pitlink awards --owed` lists it
        hit: HitId,
        #[command(flatten)]
        signed: Signed,
    },
    /// Void a misdealt round that has no award, as a supervisor
    Void {
        /// The table's name
        table: TableName,
        /// The round's number at that table
        round: RoundNumber,
        #[command(flatten)]
        signed: Signed,
    },
    /// Reverse an award, as an executive. Later awards stand
    BackOut {
        /// Its number, as `pitlink awards` lists it
        hit: HitId,
        #[command(flatten)]
        signed: Signed,
    },
    /// Enter a hit that the dealer did not key, as an executive. It joins the tail of the queue
    #[command(
        after_help = "Example:\n  pitlink missed-hit N1 88 3/2 three-sevens --reason 'On camera'"
    )]
    MissedHit {
        /// The table's name
        table: TableName,
        /// The round's number at that table
        round: RoundNumber,
        /// Such as 3, or 3/2 for the second sensor
        seat: Spot,
        /// Such as three-sevens; `pitlink paytables NAME` lists them
        hand: Hand,
        /// The cards, to be checked against the hand
        cards: Vec<Card>,
        #[command(flatten)]
        signed: Signed,
    },
    /// Make good a cut-off table's shortfall from house money, as an executive
    TopUp {
        /// Its number, as `pitlink awards` lists it
        hit: HitId,
        /// How much to add [default: all of the shortfall]
        #[arg(long)]
        amount: Option<Money>,
        #[command(flatten)]
        signed: Signed,
    },
    /// Raise or lower a meter or its reserve, as an executive
    #[command(
        after_help = "Example:\n  pitlink adjust blazing/main --kind seed-recovery --reserve -500 --reason 'Third quarter'"
    )]
    Adjust {
        /// Such as blazing/main
        #[arg(value_name = "LINK/METER", value_parser = meter_path)]
        meter: MeterPath,
        /// malfunction, above-cap, seed-recovery, reserve-as-receipts or increase
        #[arg(long)]
        kind: AdjustmentKind,
        #[command(flatten)]
        parts: Parts,
        #[command(flatten)]
        signed: Signed,
    },
    /// Move money from one progressive meter to another, as an executive
    Transfer {
        /// The meter that gives the money
        #[arg(value_name = "FROM_LINK/METER", value_parser = meter_path)]
        from: MeterPath,
        /// The meter that gets it
        #[arg(value_name = "TO_LINK/METER", value_parser = meter_path)]
        to: MeterPath,
        #[command(flatten)]
        parts: Parts,
        #[command(flatten)]
        signed: Signed,
    },
    /// Act on a whole link, as an executive
    #[command(subcommand)]
    Link(LinkCommand),
    /// Take wagers out of the suspense account, as an executive
    Release {
        /// How much to take out
        amount: Money,
        /// The meter that gets the money
        #[arg(long, value_name = "LINK/METER", value_parser = meter_path)]
        #[arg(required_unless_present = "refund")]
        to: Option<MeterPath>,
        /// Return the money to the casino, to be refunded to the players
        #[arg(long, conflicts_with = "to")]
        refund: bool,
        #[command(flatten)]
        signed: Signed,
    },
    /// Let closed jackpots reopen without a pit that cannot return, as an executive
    #[command(
        after_help = "First check the pit's own records: an award that only it knew of is still on the meter.

Example:\n  pitlink write-off north-1 --reason 'The controller burnt; the pit log shows no jackpot'"
    )]
    WriteOff {
        /// The pit's name, as `pitlink status` lists it
        pit: PitName,
        #[command(flatten)]
        signed: Signed,
    },
    /// Stop waiting for a silent pit on first-keyed links, as an executive
    #[command(
        after_help = "Until it is heard again, no award waits for it. A hit that it then delivers goes behind what has been paid.

Example:\n  pitlink give-up south-1 --reason 'Its shift manager reports no jackpot'"
    )]
    GiveUp {
        /// The pit's name, as `pitlink status` lists it
        pit: PitName,
        #[command(flatten)]
        signed: Signed,
    },
    /// Set aside a pit's false claim that the books lack something, as an executive
    Overrule {
        /// The pit's name, as `pitlink status` lists it
        pit: PitName,
        #[command(flatten)]
        signed: Signed,
    },
    /// Reopen the jackpots after a restore, as an executive
    #[command(after_help = "It is refused until all that `pitlink status` lists is done.

Example:\n  pitlink reopen --reason 'All pits are back, and the cage agrees'")]
    Reopen {
        #[command(flatten)]
        signed: Signed,
    },
}

#[derive(clap::Subcommand)]
pub enum LinkCommand {
    /// Close a link that no table is on any more
    Close {
        /// The link's name
        link: LinkName,
        /// The link that takes its money, and any wagers that arrive late
        #[arg(long, value_name = "LINK")]
        into: Option<LinkName>,
        #[command(flatten)]
        signed: Signed,
    },
}

#[derive(clap::Args)]
#[group(required = true)]
pub struct Parts {
    /// For the meter itself
    #[arg(long, allow_hyphen_values = true)]
    amount: Option<Money>,
    /// For its reserve
    #[arg(long, allow_hyphen_values = true)]
    reserve: Option<Money>,
}

#[derive(clap::Args)]
pub struct Signed {
    /// Why, for the journal. The card is read from standard input
    #[arg(long)]
    reason: String,
    /// Repeat a request whose outcome was unknown, so that it acts at most once
    #[arg(long, value_name = "ID")]
    request_id: Option<RequestId>,
    #[command(flatten)]
    connect: ConnectArgs,
}

fn meter_path(text: &str) -> anyhow::Result<MeterPath> {
    let (link, meter) =
        text.rsplit_once('/').context("write it as LINK/METER, such as blazing/main")?;
    Ok(MeterPath { link: link.parse()?, meter: meter.parse()? })
}

impl Command {
    fn into_parts(self) -> (Operation, Signed) {
        let both =
            |parts: Parts| (parts.amount.unwrap_or_default(), parts.reserve.unwrap_or_default());
        match self {
            Command::Decide { hit, verdict, winners, signed } => {
                (Operation::decision(hit, verdict, winners.map(FromIterator::from_iter)), signed)
            }
            Command::Void { table, round, signed } => (Operation::Void { table, round }, signed),
            Command::BackOut { hit, signed } => (Operation::BackOut { hit }, signed),
            Command::MissedHit { table, round, seat, hand, cards, signed } => {
                (Operation::MissedHit { table, round, spot: seat, hand, cards }, signed)
            }
            Command::TopUp { hit, amount, signed } => (Operation::TopUp { hit, amount }, signed),
            Command::Adjust { meter, kind, parts, signed } => {
                let (amount, reserve) = both(parts);
                (Operation::Adjust(Adjustment { meter, kind, amount, reserve }), signed)
            }
            Command::Transfer { from, to, parts, signed } => {
                let (amount, reserve) = both(parts);
                (Operation::Transfer { from, to, amount, reserve }, signed)
            }
            Command::Link(LinkCommand::Close { link, into, signed }) => {
                (Operation::CloseLink { link, successor: into }, signed)
            }
            Command::Release { amount, to, refund: _, signed } => {
                (Operation::ReleaseSuspense { to, amount }, signed)
            }
            Command::Amend { hit, seat, hand, cards, signed } => {
                (Operation::Amend { hit, spot: seat, hand, cards }, signed)
            }
            Command::Cancel { hit, signed } => (Operation::Cancel { hit }, signed),
            Command::TakeBack { hit, signed } => (Operation::TakeBack { hit }, signed),
            Command::WriteOff { pit, signed } => (Operation::WriteOff(pit), signed),
            Command::GiveUp { pit, signed } => (Operation::GiveUp(pit), signed),
            Command::Overrule { pit, signed } => (Operation::Overrule(pit), signed),
            Command::Reopen { signed } => (Operation::Reopen, signed),
        }
    }
}

pub async fn run(command: Command, output: Output) -> anyhow::Result<Exit> {
    let (operation, signed) = command.into_parts();
    // Nobody is asked for a card that cannot be sent.
    signed.connect.client()?;
    let (card, Signed { reason, request_id, connect }) = (read_card("Swipe your card")?, signed);
    output.print(&carry_out(&connect, operation, card, reason, request_id).await?)?;
    Ok(Exit::Success)
}

impl Print for Correction {
    fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "Done: journal entry {}.", self.position)?;
        match self.hit.as_slice() {
            [] => Ok(()),
            hit => write!(f, "\n{}", HitWithDues::table(hit)),
        }
    }
}
