//! What a card's holder asks for from a desk, as JSON. Each has its command's name and arguments.

use std::collections::BTreeSet;

use pitlink_ledger::{
    Adjustment, AdjustmentKind, CageName, Counter, Handover, HitId, LinkName, MeterPath, Method,
    Operation, PitName, RoundNumber, Spot, TableName, Verdict,
};
use pitlink_rules::{Card, Hand, MeterName, Money};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "action", rename_all = "kebab-case", deny_unknown_fields)]
pub enum Deed {
    Decide {
        hit: HitId,
        verdict: Verdict,
        winners: Option<BTreeSet<Spot>>,
    },
    Amend {
        hit: HitId,
        spot: Spot,
        hand: Hand,
        #[serde(default)]
        cards: Vec<Card>,
    },
    Cancel {
        hit: HitId,
    },
    Pay {
        hit: HitId,
        /// What the payer was shown as owed.
        amount: Money,
        cage: CageName,
        method: Method,
        #[serde(default)]
        withheld: Money,
        reference: Option<String>,
    },
    TakeBack {
        hit: HitId,
    },
    Void {
        table: TableName,
        round: RoundNumber,
    },
    BackOut {
        hit: HitId,
    },
    MissedHit {
        table: TableName,
        round: RoundNumber,
        spot: Spot,
        hand: Hand,
        #[serde(default)]
        cards: Vec<Card>,
    },
    TopUp {
        hit: HitId,
        amount: Option<Money>,
    },
    Adjust {
        meter: Meter,
        kind: AdjustmentKind,
        #[serde(default)]
        amount: Money,
        #[serde(default)]
        reserve: Money,
    },
    Transfer {
        from: Meter,
        to: Meter,
        #[serde(default)]
        amount: Money,
        #[serde(default)]
        reserve: Money,
    },
    CloseLink {
        link: LinkName,
        into: Option<LinkName>,
    },
    Release {
        amount: Money,
        to: Option<Meter>,
    },
    WriteOff {
        pit: PitName,
    },
    GiveUp {
        pit: PitName,
    },
    Overrule {
        pit: PitName,
    },
    Reopen {},
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Meter {
    pub link: LinkName,
    pub meter: MeterName,
}

impl From<Meter> for MeterPath {
    fn from(Meter { link, meter }: Meter) -> MeterPath {
        MeterPath { link, meter }
    }
}

impl From<Deed> for Operation {
    fn from(deed: Deed) -> Operation {
        match deed {
            Deed::Decide { hit, verdict, winners } => Operation::decision(hit, verdict, winners),
            Deed::Amend { hit, spot, hand, cards } => Operation::Amend { hit, spot, hand, cards },
            Deed::Cancel { hit } => Operation::Cancel { hit },
            Deed::Pay { hit, amount, cage, method, withheld, reference } => {
                let handover =
                    Handover { counter: Counter::Cage(cage), method, withheld, reference };
                Operation::Pay { hit, amount: Some(amount), handover }
            }
            Deed::TakeBack { hit } => Operation::TakeBack { hit },
            Deed::Void { table, round } => Operation::Void { table, round },
            Deed::BackOut { hit } => Operation::BackOut { hit },
            Deed::MissedHit { table, round, spot, hand, cards } => {
                Operation::MissedHit { table, round, spot, hand, cards }
            }
            Deed::TopUp { hit, amount } => Operation::TopUp { hit, amount },
            Deed::Adjust { meter, kind, amount, reserve } => {
                Operation::Adjust(Adjustment { meter: meter.into(), kind, amount, reserve })
            }
            Deed::Transfer { from, to, amount, reserve } => {
                Operation::Transfer { from: from.into(), to: to.into(), amount, reserve }
            }
            Deed::CloseLink { link, into } => Operation::CloseLink { link, successor: into },
            Deed::Release { amount, to } => {
                Operation::ReleaseSuspense { to: to.map(Into::into), amount }
            }
            Deed::WriteOff { pit } => Operation::WriteOff(pit),
            Deed::GiveUp { pit } => Operation::GiveUp(pit),
            Deed::Overrule { pit } => Operation::Overrule(pit),
            Deed::Reopen {} => Operation::Reopen,
        }
    }
}
