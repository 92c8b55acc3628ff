//! A hit as the model knows it.

use super::meter::Reseed;
use crate::history::{Date, HitNumber, Micros, Round, Spot};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// A fixed pay that stands.
    Tray,
    Unconfirmed,
    Confirmed,
    Paid,
    Rejected,
    Withdrawn,
    BackedOut,
}

impl State {
    pub fn is_queued(self) -> bool {
        matches!(self, State::Unconfirmed | State::Confirmed)
    }
}

pub struct Hit {
    pub round: Round,
    pub spot: Spot,
    pub hand: String,
    /// None for a fixed pay.
    pub meter: Option<String>,
    pub percent: i64,
    pub state: State,
    pub award: Option<Micros>,
    pub reseed: Reseed,
    /// Those who divided its award, itself included.
    pub winners: Vec<HitNumber>,
    pub queued_behind_another: bool,
    pub shared_its_round: bool,
    /// On a first-keyed link, as are the next two.
    pub date: Option<Date>,
    pub went_ahead: bool,
    /// The pits that were given up when it was paid.
    pub passed_over: Vec<String>,
}
