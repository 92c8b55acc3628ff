//! Exact odds of a paytable, and what a jackpot costs and earns.
//!
//! Every chance is a count of deals from a full shoe, out of all of them; nothing is sampled.
//! Floats appear only in methods that say they are for display. In `blazing-7s-player` a player
//! with two sevens is taken to draw or split always, which gives the odds of the up-card game.
//!
//! ```
//! use pitlink_rules::odds::{Funding, MeterTerms, Odds, Terms};
//! use pitlink_rules::{Decks, Game, Money, Paytable};
//!
//! let paytable = Paytable::built_in("blazing-7s-1").unwrap();
//! let odds = Odds::of(&paytable, Game::Blazing7sDealerUp, Decks::new(6).unwrap())?;
//! assert_eq!(odds.hit_frequency().ratio().to_string(), "14.82%");
//!
//! let main = MeterTerms {
//!     name: "main".parse()?,
//!     seed: Money::from_dollars(2_000),
//!     contribution: "20%".parse()?,
//!     reserve: "4%".parse()?,
//! };
//! let wager = Money::from_dollars(1);
//! let terms = Terms { wager, funding: Funding::Progressive, meters: vec![main] };
//! assert_eq!(odds.economics(&terms)?.hold.to_string(), "24.78%");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod economics;
mod ratio;
mod side_bet;
mod terms;

pub use economics::{BreakEven, Economics, MeterEconomics};
pub use ratio::{Chance, Ratio};
pub use side_bet::{Conditions, HandOdds, NoOdds, SideBetOdds, Soft17};
pub use terms::{Funding, MeterTerms, Terms, TermsError};

use crate::census::Census;
use crate::{Decks, Game, Hand, Pay, Paytable};

/// How often each row of a paytable wins.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Odds {
    paytable: Paytable,
    deals: u64,
    /// Beside `paytable.rows`.
    wins: Vec<u64>,
}

/// A row, and the chance that it is the one that wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RowOdds<'a> {
    pub hand: Hand,
    pub pay: &'a Pay,
    pub chance: Chance,
}

/// A paytable has no odds in a game that it cannot be played with.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", faults.join(". "))]
pub struct Unplayable {
    /// As [`Paytable::faults`] gives them.
    pub faults: Vec<String>,
}

impl Odds {
    /// Counts every deal. A shoe that the game does not allow is counted all the same, and a row
    /// that it is too small to deal has a chance of zero.
    pub fn of(paytable: &Paytable, game: Game, decks: Decks) -> Result<Self, Unplayable> {
        let faults = paytable.faults(game);
        if !faults.is_empty() {
            return Err(Unplayable { faults });
        }
        let census = Census::of(game, decks);
        let wins = census.wins(paytable.rows.iter().map(|row| row.hand));
        Ok(Self { paytable: paytable.clone(), deals: census.deals(), wins })
    }

    /// The paytable's rows, from the top.
    pub fn rows(&self) -> impl Iterator<Item = RowOdds<'_>> {
        self.paytable.rows.iter().zip(&self.wins).map(|(row, &ways)| RowOdds {
            hand: row.hand,
            pay: &row.pay,
            chance: Chance { ways, deals: self.deals },
        })
    }

    /// The chance that a wager wins anything.
    pub fn hit_frequency(&self) -> Chance {
        self.chance_of(|_| true)
    }

    /// What the fixed pays give back, for each unit wagered.
    pub fn fixed_return(&self) -> Ratio {
        Ratio::new(self.fixed_wagers(), self.deals.into())
    }

    /// The chance that a wager wins a row whose pay `counts`.
    pub fn chance_of(&self, counts: impl Fn(&Pay) -> bool) -> Chance {
        let ways = self.rows().filter(|row| counts(row.pay)).map(|row| row.chance.ways).sum();
        Chance { ways, deals: self.deals }
    }

    /// The wagers paid out as fixed pays when every deal is played once.
    fn fixed_wagers(&self) -> i128 {
        let paid = self.rows().map(|row| match *row.pay {
            Pay::Fixed(times) => i128::from(times) * i128::from(row.chance.ways),
            Pay::Share { .. } => 0,
        });
        paid.sum()
    }
}
