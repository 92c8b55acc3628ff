//! `pitlink pay`: record at the cage that an award is handed over.

use std::fmt;

use anyhow::bail;
use pitlink_ledger::{CageName, Counter, Handover, HitId, Method, Operation, RequestId};
use pitlink_office::requests::{Correction, correct_with_dues, withholding};
use pitlink_rules::{Money, Usage};
use serde::Serialize;

use crate::card::read_card;
use crate::client::ConnectArgs;
use crate::output::{Exit, Output, Print};

#[derive(clap::Args)]
#[command(
    after_help = "Record first, and hand over only if it succeeds. It takes the card of a supervisor of the
award's site, or of an executive, on standard input. A second payment is refused as already-paid.

Examples:
  pitlink pay 412
  pitlink pay 412 --method cheque --withheld 11999.81 --reference 'W-2G 0193'"
)]
pub struct Args {
    /// Its number, as `pitlink awards --owed` lists it
    hit: HitId,
    /// chips, cash, cheque or transfer
    #[arg(long, default_value = "cash")]
    method: Method,
    /// The tax kept back, which is part of the amount. Needed where the floor's withholding applies
    #[arg(long)]
    withheld: Option<Money>,
    /// Into the casino's own records. Give no player's personal data
    #[arg(long, value_name = "TEXT")]
    reference: Option<String>,
    /// Which cage pays
    #[arg(long, value_name = "NAME", default_value = "main")]
    cage: CageName,
    /// Pay only if just this much is owed
    #[arg(long)]
    amount: Option<Money>,
    /// Why, for the journal. An award from before a restore takes one, and an executive
    #[arg(long)]
    reason: Option<String>,
    /// Repeat a request whose outcome was unknown, so that it acts at most once
    #[arg(long, value_name = "ID")]
    request_id: Option<RequestId>,
    #[command(flatten)]
    connect: ConnectArgs,
}

#[derive(Serialize)]
struct Paid(Correction);

pub async fn run(args: Args, output: Output) -> anyhow::Result<Exit> {
    let Args { hit, method, withheld, reference, cage, amount, reason, request_id, connect } = args;
    let client = connect.client()?;
    if withheld.is_none()
        && let Some(tax) = withholding(&client, hit).await?.filter(|tax| *tax > Money::ZERO)
    {
        bail!(Usage(format!(
            "the floor withholds {} of hit {hit}. Give --withheld {tax}, or what applies to this player",
            tax.dollars()
        )));
    }
    let withheld = withheld.unwrap_or_default();
    let handover = Handover { counter: Counter::Cage(cage), method, withheld, reference };
    let pay = Operation::Pay { hit, amount, handover };
    let card = read_card("Swipe your card")?;
    let paid =
        correct_with_dues(&client, pay, card, reason.unwrap_or_default(), request_id).await?;
    output.print(&Paid(paid))?;
    Ok(Exit::Success)
}

impl Print for Paid {
    fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.print(f)?;
        self.0.instruction.iter().try_for_each(|it| write!(f, "\n\n{}", it.words))
    }
}
