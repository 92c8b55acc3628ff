//! A hit as the model knows it.

use super::meter::Reseed;
use crate::history::{Act, Date, HitNumber, Micros, Order, Round, Spot};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// A fixed pay that stands.
    Tray,
    Unconfirmed,
    Confirmed,
    Paid,
    Rejected,
    /// Or amended into another.
    Withdrawn,
    Voided,
    Cancelled,
    BackedOut,
}

impl State {
    pub fn is_queued(self) -> bool {
        matches!(self, State::Unconfirmed | State::Confirmed)
    }

    pub fn stands(self) -> bool {
        self.is_queued() || matches!(self, State::Tray | State::Paid)
    }
}

#[derive(Clone)]
pub struct Hit {
    pub round: Round,
    pub spot: Spot,
    pub hand: String,
    /// None for a fixed pay.
    pub meter: Option<String>,
    pub percent: i64,
    /// As its round was dealt, as is the next.
    pub order: Order,
    /// On a house link.
    pub prize: Option<Micros>,
    /// None for a missed hit.
    pub keying: Option<Keying>,
    pub state: State,
    pub award: Option<Micros>,
    pub handed_over: bool,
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

/// What the dealer keyed, before any amendment.
#[derive(Clone)]
pub struct Keying {
    pub act: Act,
    pub number: HitNumber,
    /// It has since been amended to another meter.
    pub moved: bool,
}

impl Hit {
    /// Whether the two are paid at one place. A missed hit stands alone.
    pub fn is_with(&self, other: &Hit) -> bool {
        self.round == other.round && self.keying.is_some() && other.keying.is_some()
    }

    /// The first decision on a round's hits on a meter closes them. Entering a missed one is none.
    pub fn closes(&self) -> bool {
        match self.state {
            _ if self.prize.is_some() => false,
            State::Confirmed | State::Paid => self.keying.is_some(),
            State::Rejected | State::Cancelled | State::BackedOut => true,
            State::Tray | State::Unconfirmed | State::Withdrawn | State::Voided => false,
        }
    }
}
