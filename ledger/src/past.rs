//! What a table's rounds still need of floors that have been replaced.

use pitlink_rules::{MeterName, Money};

use crate::limits::STRAY_ROUNDS_FROM;
use crate::{LinkName, Order, PitName, Position, RoundId, RoundNumber, SiteName};

/// Each list is oldest first, and bounded. Most tables have no past.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Past {
    pub terms: Vec<FormerTerms>,
    pub pits: Vec<FormerPit>,
    pub strays: Vec<Stray>,
}

/// How a link paid until a floor changed that.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FormerTerms {
    pub link: LinkName,
    /// The entry of that floor.
    pub until: Position,
    /// The table's last round on these terms, and its last stray one.
    pub through: RoundNumber,
    pub through_stray: RoundNumber,
    pub order: Order,
    /// Of a house link.
    pub prizes: Vec<Prize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Prize {
    pub meter: MeterName,
    pub amount: Money,
}

/// A pit that the table was moved from, perhaps while that pit was cut off and dealt on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FormerPit {
    pub pit: PitName,
    pub site: SiteName,
    /// The entry of the move.
    pub until: Position,
    /// The last round that it dealt.
    pub through: RoundNumber,
    /// Another pit has spoken for the table since, and numbers its rounds.
    pub superseded: bool,
}

/// A round from a controller that no longer had the table, and the number that it is filed under.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stray {
    pub id: RoundId,
    pub number: RoundNumber,
}

impl RoundNumber {
    /// Whether the ledger gave this number, and no table.
    pub fn is_stray(self) -> bool {
        self.0 > STRAY_ROUNDS_FROM
    }
}

impl Past {
    pub(crate) fn last_stray(&self) -> RoundNumber {
        self.strays.last().map_or(RoundNumber(STRAY_ROUNDS_FROM), |stray| stray.number)
    }
}

impl FormerTerms {
    /// The terms among `all` that a round was dealt on, unless it was dealt on the present ones.
    pub fn of<'a>(all: &'a [Self], link: &LinkName, round: RoundNumber) -> Option<&'a Self> {
        all.iter().find(|terms| terms.link == *link && terms.cover(round))
    }

    pub(crate) fn cover(&self, round: RoundNumber) -> bool {
        round <= if round.is_stray() { self.through_stray } else { self.through }
    }
}

/// Adds to a list that forgets its oldest.
pub(crate) fn remember<T>(list: &mut Vec<T>, item: T, most: usize) {
    list.push(item);
    list.drain(..list.len().saturating_sub(most));
}
