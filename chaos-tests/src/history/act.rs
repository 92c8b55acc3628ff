//! What people do. A call and the journal entry that it caused have the same act.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{HitNumber, Micros, Round, Spot, Tariff};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Act {
    /// The spots are in ascending order.
    Start {
        round: Round,
        spots: Vec<Spot>,
    },
    Key {
        round: Round,
        spot: Spot,
        hand: String,
    },
    Withdraw {
        round: Round,
        spot: Spot,
    },
    End {
        round: Round,
    },
    Confirm {
        hit: HitNumber,
    },
    Reject {
        hit: HitNumber,
    },
    BackOut {
        hit: HitNumber,
    },
    Void {
        round: Round,
    },
    /// A winner whom the dealer did not key.
    Missed {
        round: Round,
        spot: Spot,
        hand: String,
    },
    Amend {
        hit: HitNumber,
        spot: Spot,
        hand: String,
    },
    Cancel {
        hit: HitNumber,
    },
    Pay {
        hit: HitNumber,
    },
    TakeBack {
        hit: HitNumber,
    },
    Adjust {
        meter: String,
        sums: Sums,
    },
    Transfer {
        from: String,
        to: String,
        sums: Sums,
    },
    /// A new floor, in place of version `over`.
    Revise {
        over: u64,
        tariff: Tariff,
    },
}

/// What is added to a meter and to its reserve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Sums {
    pub amount: Micros,
    pub reserve: Micros,
}

impl Act {
    /// The round of an act that goes through a table's outbox.
    pub fn round(&self) -> Option<&Round> {
        match self {
            Act::Start { round, .. }
            | Act::Key { round, .. }
            | Act::Withdraw { round, .. }
            | Act::End { round } => Some(round),
            _ => None,
        }
    }

    /// Whether the checker's arithmetic is safe from overflow.
    pub(super) fn is_sane(&self) -> bool {
        match self {
            Act::Adjust { sums, .. } | Act::Transfer { sums, .. } => {
                [sums.amount, sums.reserve].iter().all(|sum| sum.unsigned_abs() <= 1_000_000_000)
            }
            Act::Revise { tariff, .. } => tariff.is_sane(),
            _ => true,
        }
    }
}

impl fmt::Display for Act {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Act::Start { round, spots } => write!(f, "the {} wagers of {round}", spots.len()),
            Act::Key { round, spot, hand } => write!(f, "{hand} at {spot} in {round}"),
            Act::Withdraw { round, spot } => write!(f, "the withdrawal at {spot} in {round}"),
            Act::End { round } => write!(f, "the end of {round}"),
            Act::Confirm { hit } => write!(f, "the confirmation of hit {hit}"),
            Act::Reject { hit } => write!(f, "the rejection of hit {hit}"),
            Act::BackOut { hit } => write!(f, "the back-out of hit {hit}"),
            Act::Void { round } => write!(f, "the void of {round}"),
            Act::Missed { round, spot, hand } => write!(f, "a missed {hand} at {spot} in {round}"),
            Act::Amend { hit, spot, hand } => write!(f, "hit {hit} amended to {hand} at {spot}"),
            Act::Cancel { hit } => write!(f, "the cancellation of hit {hit}"),
            Act::Pay { hit } => write!(f, "a payment on hit {hit}"),
            Act::TakeBack { hit } => write!(f, "the return of the payment on hit {hit}"),
            Act::Adjust { meter, sums } => write!(f, "the adjustment of {meter} by {sums:?}"),
            Act::Transfer { from, to, sums } => write!(f, "{sums:?} moved from {from} to {to}"),
            Act::Revise { over, .. } => write!(f, "a floor over version {over}"),
        }
    }
}
