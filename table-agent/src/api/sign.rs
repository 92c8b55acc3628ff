//! What a sign above the pit is shown. It is all for the public to see.

use pitlink_ledger::{CasinoName, LinkName, PitName, Winner};
use serde::Serialize;

use super::{MeterState, Terms};

#[derive(Serialize)]
pub(crate) struct Sign {
    pub pit: PitName,
    pub casino: Option<CasinoName>,
    /// The pit is cut off, and its meters may have moved.
    pub stale: bool,
    pub jackpots_closed: bool,
    /// Those that the pit's tables play.
    pub links: Vec<SignLink>,
}

#[derive(Serialize)]
pub(crate) struct SignLink {
    pub link: LinkName,
    pub unavailable: bool,
    pub terms: Option<Terms>,
    pub meters: Vec<MeterState>,
    /// Of all the link's tables, the last first.
    pub winners: Vec<Winner>,
}
