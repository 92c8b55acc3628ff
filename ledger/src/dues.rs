//! What is owed on an award, and the record of its being handed over.
//!
//! `payable` says what a player has won. A [`Payment`] says that the player has got it. No payment
//! moves a meter: the award did that.

use std::ops::{Add, Sub};

use pitlink_rules::{Hand, Money, id_enum};
use serde::{Deserialize, Serialize};

use crate::{
    CageName, Dating, Hit, HitId, HitState, Position, Spot, TableName, Timestamp, UserName,
    WinFlags, Withholding,
};

id_enum! {
    pub enum Method as "way of paying" {
        Chips = "chips",
        Cash = "cash",
        Cheque = "cheque",
        Transfer = "transfer",
    }
}

/// Where money is handed over.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Counter {
    Table(TableName),
    Cage(CageName),
}

impl std::fmt::Display for Counter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Counter::Table(name) => write!(f, "table {name}"),
            Counter::Cage(name) => write!(f, "cage {name}"),
        }
    }
}

/// What the person who pays tells of a payment.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Handover {
    #[serde(flatten)]
    pub counter: Counter,
    pub method: Method,
    /// The tax kept back, which is part of the amount.
    pub withheld: Money,
    /// Into the casino's own records.
    pub reference: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Payment {
    pub amount: Money,
    pub by: UserName,
    pub at: Timestamp,
    #[serde(flatten)]
    pub handover: Handover,
    /// Its own entry was lost, and the books have it on its pit's word.
    pub recalled: bool,
}

/// Of one award or of all, or a change to them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Dues {
    pub owed: Money,
    /// On awards that stand.
    pub paid: Money,
    /// Paid on awards that were then backed out.
    pub owed_back: Money,
}

impl Dues {
    /// Whether somebody has yet to hand something over.
    pub fn are_open(&self) -> bool {
        self.owed.max(self.owed_back) > Money::ZERO
    }

    /// The totals of all links together have no bound of their own.
    fn fieldwise(self, other: Dues, combine: fn(i64, i64) -> i64) -> Dues {
        let part =
            |one: Money, other: Money| Money::from_micros(combine(one.micros(), other.micros()));
        Dues {
            owed: part(self.owed, other.owed),
            paid: part(self.paid, other.paid),
            owed_back: part(self.owed_back, other.owed_back),
        }
    }
}

impl Add for Dues {
    type Output = Dues;

    fn add(self, other: Dues) -> Dues {
        self.fieldwise(other, i64::saturating_add)
    }
}

impl Sub for Dues {
    type Output = Dues;

    fn sub(self, other: Dues) -> Dues {
        self.fieldwise(other, i64::saturating_sub)
    }
}

id_enum! {
    pub enum PaymentStatus as "state of payment" {
        Owed = "owed",
        Paid = "paid",
        OwedBack = "owed-back",
        /// It is from before payments were recorded.
        NotRecorded = "not-recorded",
    }
}

impl PaymentStatus {
    /// `None` for a hit on which nothing is, or ever was, to be recorded.
    pub fn of(hit: &Hit, flags: WinFlags, dues: Option<Dues>) -> Option<PaymentStatus> {
        let takes_record = hit.share().is_some() || flags != WinFlags::default();
        match dues {
            Some(dues) if dues.owed > Money::ZERO => Some(PaymentStatus::Owed),
            Some(dues) if dues.owed_back > Money::ZERO => Some(PaymentStatus::OwedBack),
            Some(dues) => (dues.paid > Money::ZERO).then_some(PaymentStatus::Paid),
            None => (takes_record && hit.award().is_some()).then_some(PaymentStatus::NotRecorded),
        }
    }
}

/// What one journal entry did to one award's dues.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DuePosting {
    pub hit: HitId,
    pub change: Dues,
}

/// What level 1 keeps of a hit besides its record. Most fixed pays have none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct HitAnnex {
    pub hit: HitId,
    /// That of its hit.
    pub version: Position,
    /// How much of its award and top-ups takes a record of payment.
    pub to_record: Money,
    /// Oldest first. There is a second only after a top-up.
    pub payments: Vec<Payment>,
    pub dues: Dues,
    /// The wrongly keyed hit that it was put in the place of.
    pub amended_from: Option<HitId>,
    /// It came from a controller that no longer had the table, so it may have been keyed twice.
    pub stray: bool,
    pub miskeyed: Option<Miskeying>,
    /// On a first-keyed link.
    pub dating: Option<Dating>,
}

/// What the dealer keyed for a hit that was then amended. A restore brings that back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Miskeying {
    pub spot: Spot,
    pub hand: Hand,
}

impl HitAnnex {
    pub fn blank(hit: HitId) -> HitAnnex {
        HitAnnex { hit, ..HitAnnex::default() }
    }

    pub(crate) fn handed_over(&self) -> Money {
        self.payments.iter().map(|payment| payment.amount).sum()
    }

    /// The tax that its payments kept back.
    pub fn withheld(&self) -> Money {
        self.payments.iter().map(|payment| payment.handover.withheld).sum()
    }

    pub(crate) fn dues_in(&self, state: &HitState) -> Dues {
        let paid = self.handed_over();
        match state {
            HitState::Payable(_) => {
                Dues { owed: (self.to_record - paid).max(Money::ZERO), paid, ..Dues::default() }
            }
            _ => Dues { owed_back: paid, ..Dues::default() },
        }
    }
}

impl Hit {
    /// Whether a lost stretch of the journal may have held its payment, given where the jackpots
    /// were last reopened.
    pub fn may_have_been_paid(&self, reopened: Position) -> bool {
        self.doubt.is_some() || self.award().is_some_and(|award| award.position < reopened)
    }
}

impl Withholding {
    /// From what is now owed on a hit. A top-up bears what the whole win lacks, as far as it can.
    /// An award from before payments were recorded counts as taxed.
    pub fn of_owed(&self, hit: &Hit, annex: &HitAnnex) -> Option<Money> {
        let award = hit.award().filter(|_| annex.dues.owed > Money::ZERO)?;
        let won = award.amount + award.topped_up;
        let unrecorded = self.of(won - annex.to_record, hit.wager).unwrap_or_default();
        let lacking = self.of(won, hit.wager)? - unrecorded - annex.withheld();
        Some(lacking.clamp(Money::ZERO, annex.dues.owed))
    }
}
