//! `pitlink meters`: what each meter holds, and the totals behind it.

use std::fmt;

use pitlink_ledger::{HitId, LinkKind};
use pitlink_office::meters::{Line, Meters, meters};
use pitlink_rules::Money;

use crate::client::ConnectArgs;
use crate::output::{Exit, Output, Print, columns};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  pitlink meters --config casino/operator/client.toml")]
pub struct Args {
    /// Include closed links
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    connect: ConnectArgs,
}

pub async fn run(args: Args, output: Output) -> anyhow::Result<Exit> {
    let mut report = meters(&args.connect.client()?).await?;
    report.meters.retain(|meter| args.all || !meter.closed);
    output.print(&report)?;
    Ok(Exit::Success)
}

impl Print for Meters {
    fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.meters.is_empty() {
            writeln!(f, "There are no meters. `pitlink apply FLOOR` opens them.")?;
        } else {
            let headings = ["METER", ">AMOUNT", ">RESERVE", ">WAGERS", ">AWARDED", "NOTES"];
            writeln!(f, "{}", columns(headings, self.meters.iter().map(row)))?;
        }
        if self.suspense.amount != Money::ZERO {
            let held = self.suspense.amount.dollars();
            writeln!(f, "\n{held} of wagers is held in suspense: see `pitlink release --help`.")?;
        }
        Ok(())
    }
}

fn row(meter: &Line) -> [String; 6] {
    let queue: Vec<_> = meter.queue.iter().map(HitId::to_string).collect();
    let notes = [
        meter.closed.then(|| "closed".to_owned()),
        (meter.kind == LinkKind::House).then(|| "house prize".to_owned()),
        meter.cap.map(|cap| format!("cap {}", cap.dollars())),
        (!queue.is_empty()).then(|| format!("hits waiting: {}", queue.join(", "))),
    ];
    [
        meter.path.to_string(),
        meter.amount.dollars().to_string(),
        meter.reserve.dollars().to_string(),
        meter.books.wagers.to_string(),
        meter.books.awards.dollars().to_string(),
        notes.into_iter().flatten().collect::<Vec<_>>().join("; "),
    ]
}
