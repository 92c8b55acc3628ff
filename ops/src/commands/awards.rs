//! `pitlink awards`: hits and what they were paid, newest first.

use std::fmt;

use pitlink_ledger::{LinkName, TableName};
use pitlink_office::awards::{Awards, Filter, Which, awards_with_dues};
use pitlink_office::dues::HitWithDues;

use super::names::warn_of_unknown;
use crate::client::ConnectArgs;
use crate::output::{Exit, Output, Print};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  pitlink awards --jackpots
  pitlink awards --unsettled
  pitlink awards --owed")]
pub struct Args {
    /// Only hits that are unconfirmed or waiting
    #[arg(long)]
    unsettled: bool,
    /// Only awards whose payment is not recorded, and those that are owed back
    #[arg(long, conflicts_with = "unsettled")]
    owed: bool,
    /// Only percentage hits, without the fixed pays
    #[arg(long)]
    jackpots: bool,
    /// Only this table's
    #[arg(long)]
    table: Option<TableName>,
    /// Only this link's
    #[arg(long)]
    link: Option<LinkName>,
    /// How many to list
    #[arg(long, default_value_t = 50)]
    limit: usize,
    #[command(flatten)]
    connect: ConnectArgs,
}

pub async fn run(args: Args, output: Output) -> anyhow::Result<Exit> {
    let Args { unsettled, owed, jackpots, table, link, limit, connect } = args;
    let filter = Filter { unsettled, jackpots, table, link };
    let which = if owed { Which::Owed } else { Which::All };
    let client = connect.client()?;
    let awards = awards_with_dues(&client, &filter, which, limit).await?;
    output.print(&awards)?;
    if awards.awards.is_empty() && (filter.table.is_some() || filter.link.is_some()) {
        warn_of_unknown(&client.floor(None).await?.1, filter.table.as_ref(), filter.link.as_ref());
    }
    Ok(Exit::Success)
}

impl Print for Awards<HitWithDues> {
    fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.awards.is_empty() && !self.more {
            return f.write_str("No hits.");
        }
        writeln!(f, "{}", HitWithDues::table(&self.awards))?;
        if self.more {
            writeln!(f, "\nThere are older hits; --limit shows more.")?;
        }
        Ok(())
    }
}
