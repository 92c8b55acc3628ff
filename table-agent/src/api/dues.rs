//! The bodies as the agent sends them: each has all the fields of the type that it holds, and more.

use pitlink_ledger::{CasinoName, Payment, PitName};
use pitlink_rules::Money;
use serde::{Deserialize, Serialize};

use super::{HitState, PitState, RoundState, TableState};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PitWithDues {
    #[serde(flatten)]
    pub pit: PitState<TableWithDues>,
    /// Another controller has the pit, so this one shows no table.
    pub fenced: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TableWithDues {
    #[serde(flatten)]
    pub table: TableState<HitWithDues>,
    /// Earlier rounds' fixed pays that are owed, or owed back.
    pub owed_from_tray: Vec<HitWithDues>,
    /// The latest fixed pays that call for the camera or a tax form, paid or not, oldest first.
    pub flagged_from_tray: Vec<HitWithDues>,
    pub casino: Option<CasinoName>,
    /// The books may lack a part of their history. Nothing is paid from a meter.
    pub jackpots_closed: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct HitWithDues {
    #[serde(flatten)]
    pub hit: HitState,
    /// The latest that is on record.
    pub payment: Option<Payment>,
    /// All of them, oldest first. There is a second only after a top-up.
    pub payments: Vec<Payment>,
    /// What to hand over, once its payment is recorded.
    pub owed: Option<Money>,
    /// How much of that is to be kept back as tax.
    pub withholding: Option<Money>,
    pub owed_back: Option<Money>,
    /// The books may have lost its payment, so only an executive pays it, at the cage.
    pub payment_in_doubt: bool,
    /// A supervisor put it in the place of a wrongly keyed hit.
    pub amended: bool,
    /// It came from a controller that no longer had the table, and takes an executive.
    pub stray: bool,
    /// It is undecided, and as the meter now stands no supervisor's card will do.
    pub needs_executive: bool,
    /// Its slip has been printed at this controller.
    pub printed: bool,
    /// Present while it waits for pits that may have an earlier hit.
    pub held: Option<HeldState>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct HeldState {
    /// The first 20.
    pub pits: Vec<PitName>,
    /// Until they are given up. Absent while the pit does not have the cluster's time.
    pub seconds_left: Option<u64>,
}

impl TableState {
    pub(crate) fn map<H>(self, change: impl Fn(HitState) -> H) -> TableState<H> {
        let all = |hits: Vec<HitState>| hits.into_iter().map(&change).collect();
        let round = self.round.map(
            |RoundState { number, phase, started_at, wagers, withdrawals, hits }| RoundState {
                number,
                phase,
                started_at,
                wagers,
                withdrawals,
                hits: all(hits),
            },
        );
        TableState {
            table: self.table,
            site: self.site,
            base_game: self.base_game,
            seats: self.seats,
            version: self.version,
            stale: self.stale,
            offline_seconds: self.offline_seconds,
            sensors: self.sensors,
            side_bets: self.side_bets,
            lit: self.lit,
            round,
            next_round: self.next_round,
            unsettled: all(self.unsettled),
            awards: all(self.awards),
            pending: self.pending,
            notices: self.notices,
        }
    }
}
