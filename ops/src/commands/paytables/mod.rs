//! `pitlink paytables`: the paytables that are built in.

pub(super) mod choice;
mod side_bet;

use std::fmt;

use pitlink_rules::{
    Approval, Decks, Fingerprint, Game, MeterName, Paytable, PaytableName, Published, Row, SideBet,
};
use serde::Serialize;

use self::choice::Choice;
use self::side_bet::SideBetSheet;
use crate::output::{Exit, Output, columns};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  pitlink paytables
  pitlink paytables blazing-7s-ml03
  pitlink paytables rm-07")]
pub struct Args {
    /// Show this one's pays
    name: Option<String>,
}

#[derive(Serialize)]
struct Listing {
    paytables: Vec<Sheet>,
    side_bets: Vec<SideBetSheet>,
}

#[derive(Serialize)]
struct Sheet {
    name: PaytableName,
    fingerprint: Fingerprint,
    games: &'static [Game],
    designed_decks: &'static [Decks],
    published: Option<Published>,
    meters: Vec<MeterName>,
    pays: Vec<Row>,
}

pub fn run(args: Args, output: Output) -> anyhow::Result<Exit> {
    match args.name.map(|name| Choice::find(&name, &[])).transpose()? {
        Some(Choice::Jackpot(paytable)) => output.report(&Sheet::of(paytable))?,
        Some(Choice::SideBet(bet)) => output.report(&SideBetSheet::of(bet))?,
        None => {
            let paytables = Paytable::built_ins().into_iter().map(Sheet::of).collect();
            let side_bets = SideBet::built_ins().map(SideBetSheet::of).collect();
            output.report(&Listing { paytables, side_bets })?;
        }
    }
    Ok(Exit::Success)
}

impl Sheet {
    fn of(paytable: Paytable) -> Sheet {
        let Approval { games, designed_decks, published, .. } =
            paytable.approval().expect("a built-in paytable has an approval");
        Sheet {
            fingerprint: paytable.fingerprint(),
            meters: paytable.meters().into_iter().cloned().collect(),
            pays: paytable.rows,
            name: paytable.name,
            games,
            designed_decks,
            published,
        }
    }
}

fn joined(items: &[impl ToString], separator: &str) -> String {
    items.iter().map(ToString::to_string).collect::<Vec<_>>().join(separator)
}

impl fmt::Display for Listing {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.paytables.iter().map(|sheet| {
            let decks = sheet.games.first().map_or("", |game| game.deck_rule());
            let (games, meters) = (joined(sheet.games, ", "), joined(&sheet.meters, ", "));
            [sheet.name.to_string(), games, decks.to_owned(), meters]
        });
        writeln!(formatter, "{}", columns(["paytable", "games", "decks", "meters"], rows))?;
        let rows = self.side_bets.iter().map(SideBetSheet::summary);
        writeln!(formatter, "\n{}", columns(["side bet", "on the felt", "shoe", "option"], rows))?;
        writeln!(formatter, "\n`pitlink paytables NAME` shows the pays of one.")
    }
}

impl fmt::Display for Sheet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "{} (fingerprint {})\n", self.name, self.fingerprint)?;
        let rows = (self.pays.iter())
            .map(|Row { hand, pay }| [hand.to_string(), hand.label().to_owned(), pay.to_string()]);
        writeln!(formatter, "{}\n", columns(["hand", "shown as", "pays"], rows))?;
        for game in self.games {
            writeln!(formatter, "{game}: {}; {} decks.", game.cards_rule(), game.deck_rule())?;
        }
        if !self.designed_decks.is_empty() {
            writeln!(formatter, "Designed for {} decks.", joined(self.designed_decks, " or "))?;
        }
        if let Some(Published { hit_frequency, hold, .. }) = self.published {
            writeln!(formatter, "Published: hit frequency {hit_frequency}, hold {hold}.")?;
        }
        Ok(())
    }
}
