//! What the person who has recorded a payment is to do with the money.

use pitlink_ledger::{Handover, Hit, Payment, Position};
use pitlink_rules::Money;
use serde::Serialize;

use crate::hit_record::utc;

#[derive(Serialize)]
pub struct Instruction {
    pub kind: Kind,
    pub words: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    HandOver,
    /// An earlier try had recorded it, and whoever made that may have handed it over.
    Repeated,
    /// The books may have lost an earlier payment of the award.
    InDoubt,
    /// The request was a repeat, and the hit has changed since the first try. Its latest payment may be
    /// another, or it may be backed out.
    Overtaken,
}

impl Instruction {
    /// For a payment that was entered at `position`, with its hit and that one's `latest` payment as
    /// they now stand.
    pub(crate) fn of(
        (hit, latest): (&Hit, Option<&Payment>),
        position: Position,
        reopened: Position,
        repeated: bool,
    ) -> Instruction {
        let Some(payment) = latest.filter(|_| hit.version == position) else {
            let words = format!(
                "Give nothing yet: hit {} has changed since this payment was recorded. First see \
                 what is paid and owed on it now.",
                hit.id
            );
            return Instruction { kind: Kind::Overtaken, words };
        };
        let Handover { method, withheld, .. } = payment.handover;
        let mut money = format!("{} by {method}", (payment.amount - withheld).dollars());
        if withheld > Money::ZERO {
            money +=
                &format!(" ({} less {} withheld)", payment.amount.dollars(), withheld.dollars());
        }
        if hit.may_have_been_paid(reopened) {
            let words = format!(
                "Give nothing if the cage's or the pit's records show that it was paid: the books \
                 may have lost that. Only if they do not, give {money}."
            );
            return Instruction { kind: Kind::InDoubt, words };
        }
        if repeated {
            let Payment { by, at, handover: Handover { counter, .. }, .. } = payment;
            let words = format!(
                "An earlier try recorded it, by {by} at {counter}, {}. Only if the player has not \
                 had it yet, give {money}.",
                utc(*at)
            );
            return Instruction { kind: Kind::Repeated, words };
        }
        Instruction { kind: Kind::HandOver, words: format!("Hand over {money}.") }
    }
}
