//! `pitlink odds`: a paytable's exact chances, with a side bet's house edge or a jackpot's hold.

mod report;
mod side_bet;
mod side_bet_report;
mod terms;

use std::path::PathBuf;

use anyhow::{anyhow, bail};
use pitlink_ledger::{Floor, LinkSpec};
use pitlink_rules::odds::Odds;
use pitlink_rules::{Decks, Game, nearest};

use self::report::Report;
use self::side_bet::SideBetArgs;
use self::terms::TermsArgs;
use super::paytables::choice::{Choice, check_decks, only_game, refuse_unused};
use crate::floor_file::FloorFile;
use crate::output::{Exit, Output, Usage};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  pitlink odds blazing-7s-1 --decks 6
  pitlink odds blazing-7s-1 --decks 6 --seed 2000 --contribution 20% --reserve 4%
  pitlink odds blazing-7s-ml04 --decks 6 --wager 5 --seed major=10000 --seed minor=5000 \\
      --contribution major=14% --contribution minor=10%
  pitlink odds --floor floor.toml --link blazing --contribution 25%
  pitlink odds rm-01 --decks 1 --crown-treasure
  pitlink odds rm-10 --decks 6 --car 30000
  pitlink odds bust-1 --decks 6 --soft-17 stand")]
pub struct Args {
    /// A built-in paytable of a jackpot or a side bet, or one in the floor file
    #[arg(required_unless_present = "link", conflicts_with = "link")]
    paytable: Option<String>,
    /// Decks in the shoe
    #[arg(long, value_name = "N", required_unless_present = "link")]
    decks: Option<Decks>,
    /// The jackpot game, where the paytable suits several
    #[arg(long)]
    game: Option<Game>,
    /// A floor file with your own paytables, or with the link
    #[arg(long, value_name = "FILE")]
    floor: Option<PathBuf>,
    /// Take the terms of this link; other options replace single terms
    #[arg(long, value_name = "NAME", requires = "floor")]
    link: Option<String>,
    #[command(flatten)]
    terms: TermsArgs,
    #[command(flatten)]
    side_bet: SideBetArgs,
}

pub fn run(args: Args, output: Output) -> anyhow::Result<Exit> {
    let file = args.floor.map(FloorFile::read).transpose()?;
    let own = file.as_ref().map_or(Vec::new(), |file| file.paytables().to_vec());
    let floor = file.map(FloorFile::into_floor).transpose()?;
    let link = floor.as_ref().zip(args.link).map(|(f, name)| find_link(f, &name)).transpose()?;

    let (choice, decks) = match (link, args.paytable, args.decks) {
        (Some(link), _, decks) => {
            (Choice::Jackpot(link.paytable.clone()), decks.unwrap_or(link.decks))
        }
        (None, Some(name), Some(decks)) => (Choice::find(&name, &own)?, decks),
        (None, _, _) => bail!(Usage("name a paytable and give --decks".to_owned())),
    };
    let paytable = match choice.crowned(args.side_bet.crown_treasure)? {
        Choice::Jackpot(paytable) => paytable,
        Choice::SideBet(bet) => {
            refuse_unused(&bet.name(), &[("--game", args.game.is_some())])?;
            refuse_unused(&bet.name(), &args.terms.jackpot_options())?;
            args.side_bet.refuse_unused(&bet.name(), Some(bet))?;
            output.report(&args.side_bet.report(bet, decks, args.terms.wager)?)?;
            return Ok(Exit::Success);
        }
    };
    args.side_bet.refuse_unused(paytable.name.as_str(), None)?;
    let game = args.game.or(link.map(|link| link.game)).map_or_else(|| only_game(&paytable), Ok)?;
    let odds = Odds::of(&paytable, game, decks)?;
    check_decks(game, decks)?;

    let mut report = Report::new(&paytable, game, decks, &odds);
    if let Some(terms) = args.terms.resolve(&paytable, link)? {
        report.add_economics(&terms, odds.economics(&terms)?);
    }
    output.report(&report)?;
    Ok(Exit::Success)
}

fn find_link<'a>(floor: &'a Floor, typed: &str) -> anyhow::Result<&'a LinkSpec> {
    let is_meant = |link: &&LinkSpec| link.name.as_str().to_lowercase() == typed.to_lowercase();
    floor.links.iter().find(is_meant).ok_or_else(|| {
        let names: Vec<_> = floor.links.iter().map(|link| link.name.as_str()).collect();
        match nearest(typed, names.iter().copied()) {
            Some(name) => anyhow!("the floor has no link {typed}; did you mean {name}?"),
            None => anyhow!("the floor has no link {typed}; it has: {}", names.join(", ")),
        }
    })
}
