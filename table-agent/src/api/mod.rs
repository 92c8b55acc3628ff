//! The JSON bodies of the agent's HTTP API, for the server and for its clients.

mod dues;
mod requests;
mod side_bets;
mod sign;
mod state;

use pitlink_ledger::{Code, Refusal};
use serde::{Deserialize, Serialize};

pub use dues::{HeldState, HitWithDues, PitWithDues, TableWithDues};
pub(crate) use requests::{AffirmedRequest, LightsRequest, PrintedRequest};
pub use requests::{
    AmendRequest, DecideRequest, EndRequest, HitRequest, PaidRequest, SensorRequest, StartRequest,
    VoidRequest, WithdrawRequest,
};
pub use side_bets::{SideBetPaytable, SideBetRow, SideBets};
pub(crate) use sign::{Sign, SignLink};
pub use state::{
    Arithmetic, Connection, ConnectionState, DoubtState, HitState, MeterState, NoticeState,
    Obstacle, PayRow, PitState, RoundState, SensorState, SideBetState, TableState, Terms,
};

/// The body of every answer but 200.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Refused {
    #[serde(with = "RefusalFields")]
    pub refusal: Refusal,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Refusal")]
struct RefusalFields {
    code: Code,
    message: String,
}
