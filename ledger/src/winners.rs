//! A link's latest awards from a meter, for the signs in all its pits.

use pitlink_rules::{Hand, MeterName, Money};
use serde::{Deserialize, Serialize};

use crate::limits::WINNERS_MAX;
use crate::{Hit, HitId, HitState, Position, Seat, SiteName, TableName, Timestamp};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Winners {
    /// The entry that last changed them.
    pub version: Position,
    /// The last to become payable comes first.
    pub latest: Vec<Winner>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Winner {
    pub hit: HitId,
    pub site: SiteName,
    pub table: TableName,
    pub seat: Seat,
    pub hand: Hand,
    pub meter: MeterName,
    pub amount: Money,
    pub at: Timestamp,
}

impl Winners {
    /// For each change to an award. One that is booked after a restore is old news, and is left out.
    pub(crate) fn follow(&mut self, hit: &Hit) {
        let before = self.latest.clone();
        match (&hit.state, hit.share()) {
            (HitState::Payable(award), Some((path, _))) if hit.doubt.is_none() => {
                if award.position == hit.version {
                    let winner = Winner {
                        hit: hit.id,
                        site: hit.site.clone(),
                        table: hit.table.clone(),
                        seat: hit.spot.seat,
                        hand: hit.hand,
                        meter: path.meter,
                        amount: award.amount,
                        at: award.at,
                    };
                    self.latest.retain(|known| known.hit != hit.id);
                    self.latest.insert(0, winner);
                    self.latest.truncate(WINNERS_MAX);
                }
            }
            _ => self.latest.retain(|known| known.hit != hit.id),
        }
        if self.latest != before {
            self.version = hit.version;
        }
    }
}
