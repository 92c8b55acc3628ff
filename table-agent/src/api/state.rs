//! What consoles and displays are shown.

use pitlink_ledger::{
    Code, Epoch, HitId, HitStatus, LinkKind, LinkName, NodeId, Order, Phase, PitName, Position,
    RoundNumber, Seat, Sensor, SiteName, Spot, TableName, Timestamp, UserName, WinFlags,
};
use pitlink_rules::{
    BaseGame, Card, Decks, Game, Hand, MeterName, Money, PaytableName, Rate, id_enum,
};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PitState<T = TableState> {
    pub pit: PitName,
    pub connection: Connection,
    /// Changes when the cluster is restored from a backup. Versions compare only within one epoch.
    /// Absent until the pit first reaches the cluster.
    pub epoch: Option<Epoch>,
    /// How many events have no answer from the cluster yet.
    pub outbox_depth: usize,
    /// Why the outbox cannot be written, while that is so.
    pub outbox_failure: Option<String>,
    pub tables: Vec<T>,
}

id_enum! {
    pub enum ConnectionState as "state of a connection" {
        Connected = "connected",
        CutOff = "cut-off",
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Connection {
    pub state: ConnectionState,
    /// The node that serves the pit. Absent too for the moment that a move to another takes.
    pub node: Option<NodeId>,
    /// While cut off, the time since the last contact, if that is known.
    pub offline_seconds: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TableState<H = HitState> {
    pub table: TableName,
    pub site: SiteName,
    pub base_game: BaseGame,
    pub seats: Seat,
    /// Of the cluster's view.
    pub version: Position,
    /// The table is cut off, and its meters may have moved.
    pub stale: bool,
    pub offline_seconds: Option<u64>,
    pub sensors: Vec<SensorState>,
    pub side_bets: Vec<SideBetState>,
    pub lit: Vec<Spot>,
    /// The latest round, open or not.
    pub round: Option<RoundState<H>>,
    /// The number that START GAME would give.
    pub next_round: RoundNumber,
    /// Earlier rounds' hits that are unconfirmed or waiting.
    pub unsettled: Vec<H>,
    /// The latest percentage awards and all that are owed, in the order in which they became payable.
    pub awards: Vec<H>,
    /// How many of the table's events have no answer from the cluster yet.
    pub pending: usize,
    /// The latest events that the table took and the cluster then refused, oldest first.
    pub notices: Vec<NoticeState>,
}

/// A bet on the felt that is paid from the tray.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SideBetState {
    pub paytable: PaytableName,
    pub max_wager: Option<Money>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SensorState {
    pub sensor: Sensor,
    pub link: LinkName,
    /// It takes no wager: its offline limit is over, or its link is closed.
    pub unavailable: bool,
    /// Absent if the link is closed.
    pub terms: Option<Terms>,
    /// Of the meters.
    pub version: Position,
    pub meters: Vec<MeterState>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Terms {
    pub kind: LinkKind,
    pub game: Game,
    pub decks: Decks,
    pub wager: Money,
    pub order: Order,
    pub offline_limit_seconds: u64,
    pub executive_from: Option<Money>,
    pub paytable: PaytableName,
    pub pays: Vec<PayRow>,
}

/// A row of the paytable. It has either `amount`, or `meter` and `share`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PayRow {
    pub hand: Hand,
    pub label: String,
    /// A fixed pay, at the link's wager.
    pub amount: Option<Money>,
    pub meter: Option<MeterName>,
    pub share: Option<Rate>,
}

/// Amounts are what the cluster has committed, rounded down to the cent.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MeterState {
    pub meter: MeterName,
    pub amount: Money,
    pub cap: Option<Money>,
    /// While a hit is undecided anywhere on the link: the amount if all that wait were paid.
    pub would_remain: Option<Money>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RoundState<H = HitState> {
    pub number: RoundNumber,
    pub phase: Phase,
    pub started_at: Timestamp,
    pub wagers: Vec<Spot>,
    pub withdrawals: u32,
    /// In the order of keying, withdrawn and rejected ones included.
    pub hits: Vec<H>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct HitState {
    /// Absent until the cluster has the hit.
    pub id: Option<HitId>,
    pub round: RoundNumber,
    pub seat: Seat,
    pub sensor: Sensor,
    /// Absent, as is `wager`, only for an undelivered hit whose link has changed its terms.
    pub link: Option<LinkName>,
    pub wager: Option<Money>,
    pub hand: Hand,
    pub cards: Vec<Card>,
    /// Absent for a fixed pay, as is `share`.
    pub meter: Option<MeterName>,
    pub share: Option<Rate>,
    pub status: HitStatus,
    /// What to pay. Present only while the status is payable and the hit is not in doubt.
    pub amount: Option<Money>,
    /// Present if the hit may have been paid before a restore. Nothing is then to be paid.
    pub doubt: Option<DoubtState>,
    /// What `amount` calls for before it is paid.
    pub flags: WinFlags,
    /// How a percentage `amount` was reached.
    pub arithmetic: Option<Arithmetic>,
    /// When the cluster made `amount` payable.
    pub paid_at: Option<Timestamp>,
    /// How much more the amount that its cut-off table showed would have paid.
    pub shortfall: Option<Money>,
    /// Its turn, from 1, among its round's hits on one progressive meter.
    pub order: Option<u32>,
    pub waits_for: Option<Obstacle>,
    /// The cluster does not have its keying, or its withdrawal, yet.
    pub undelivered: bool,
    pub keyed_at: Timestamp,
    /// How long an outage kept it from the cluster, or has so far.
    pub offline_seconds: Option<u64>,
    pub decided_by: Option<UserName>,
    /// An executive entered it afterwards.
    pub missed: bool,
}

impl HitState {
    pub fn spot(&self) -> Spot {
        Spot { seat: self.seat, sensor: self.sensor }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DoubtState {
    /// What the table was told to pay before the restore, if it recalls that.
    pub paid: Option<Money>,
    /// What the books took off the meter when an executive settled the hit. Not to be paid.
    pub booked: Option<Money>,
}

/// `share` of `before`, divided among `winners`. The meter's figures are rounded down to the cent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Arithmetic {
    pub before: Money,
    pub share: Rate,
    pub winners: u32,
    /// What the house added afterwards.
    pub seed: Money,
    /// What then moved from the reserve onto the meter.
    pub released: Money,
    pub after: Money,
}

/// The undecided hit that holds up a confirmed one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Obstacle {
    pub table: TableName,
    pub seat: Seat,
    pub sensor: Sensor,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NoticeState {
    /// The refusal's entry in the journal.
    pub position: Position,
    pub at: Timestamp,
    pub round: RoundNumber,
    pub code: Code,
    pub message: String,
}
