//! `pitlink staff`: the supervisors and executives, and their cards.

use std::fmt;

use pitlink_ledger::{Rank, SiteName, UserName};
use pitlink_office::staff::{self, Line};
use pitlink_proto::CardToken;
use serde::Serialize;

use crate::card::read_card;
use crate::client::ConnectArgs;
use crate::output::{Exit, Output, columns};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  pitlink staff add north-supervisor --role supervisor --site north
  pitlink staff add duty-executive --role executive --site north --site south --swipe
  pitlink staff revoke north-supervisor")]
pub struct Args {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    connect: ConnectArgs,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Issue a card. Its token is printed once, and stored only as a hash
    Add {
        /// The holder, as the journal will name them
        name: UserName,
        /// supervisor or executive
        #[arg(long)]
        role: Rank,
        /// A site at which the card is valid; give it once for each
        #[arg(long = "site", value_name = "SITE", required = true)]
        sites: Vec<SiteName>,
        /// Read an existing card from standard input, and generate no token
        #[arg(long)]
        swipe: bool,
    },
    /// List the staff
    List,
    /// Revoke a card
    Revoke {
        /// The card's holder
        name: UserName,
    },
}

#[derive(Serialize)]
struct Report {
    staff: Vec<Line>,
    /// The token of a card just generated.
    #[serde(skip_serializing_if = "Option::is_none")]
    card: Option<String>,
}

pub async fn run(args: Args, output: Output) -> anyhow::Result<Exit> {
    let client = args.connect.client()?;
    let report = match args.action {
        Action::Add { name, role, sites, swipe } => {
            let token =
                if swipe { read_card("Swipe the new card")? } else { CardToken::generate() };
            for site in staff::sites_without_tables(&client, &sites).await? {
                output.say(format!("warning: no table stands at a site named {site}"));
            }
            let card = (!swipe).then(|| token.expose().to_owned());
            Report { staff: vec![staff::add(&client, name, role, sites, token).await?], card }
        }
        Action::List => Report { staff: staff::list(&client).await?, card: None },
        Action::Revoke { name } => {
            Report { staff: Vec::from_iter(staff::revoke(&client, name).await?), card: None }
        }
    };
    output.report(&report)?;
    Ok(Exit::Success)
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.staff.is_empty() {
            return f.write_str(
                "There is no staff, so no hit can be confirmed. See `pitlink staff add`.",
            );
        }
        let rows = self.staff.iter().map(|line| {
            let sites: Vec<_> = line.sites.iter().map(SiteName::as_str).collect();
            let card = if line.revoked { "revoked" } else { "valid" };
            [line.name.to_string(), line.role.to_string(), sites.join(", "), card.to_owned()]
        });
        writeln!(f, "{}", columns(["NAME", "ROLE", "SITES", "CARD"], rows))?;
        match &self.card {
            Some(token) => {
                writeln!(f, "\nWrite this token to the card; it is not shown again: {token}")
            }
            None => Ok(()),
        }
    }
}
