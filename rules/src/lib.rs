//! Cards, hands, paytables, exact odds and money.
//!
//! A [`Game`] says which cards count and which [`Hand`]s they can make. A [`Paytable`] says what
//! each hand pays. A [`SideBet`] is both in one, for a bet that touches no meter. Everything here
//! is a plain function of its arguments, with no I/O, so the replicated ledger can call it and
//! every replica gets the same answer.

mod card;
mod census;
mod decks;
mod game;
mod hand;
mod id;
mod money;
mod money_text;
mod name;
pub mod odds;
mod paytable;
mod rate;
mod shoe;
pub mod side_bet;
mod text;
mod wager;

pub use card::{Card, CardError, Rank, Suit};
pub use decks::{Decks, DecksError};
pub use game::{BaseGame, Game};
pub use hand::Hand;
pub use id::UnknownId;
pub use money::Money;
pub use money_text::{Dollars, MoneyError};
pub use name::{MeterName, NameError, PaytableName};
pub use paytable::{Approval, CardsError, Fingerprint, Pay, Paytable, Published, Row};
pub use rate::{Rate, RateError};
pub use shoe::Shoe;
pub use side_bet::SideBet;
pub use text::{Usage, counted, nearest};
pub use wager::{Wager, WagerError};

/// What the exported macros expand to, so that their users need no dependencies of their own.
#[doc(hidden)]
pub mod macro_support {
    pub use crate::id::position_of_id;
    pub use crate::name::checked_name;
    pub use serde;
    pub use smol_str::SmolStr;
}
