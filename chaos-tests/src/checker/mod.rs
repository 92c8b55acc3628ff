//! The judge of a [`History`]. It is written from the rules, and uses no code of the product.
//!
//! Searching for an order that explains a history takes exponential time. Here the cluster names
//! one, its journal, and the checker only has to try to refute it:
//!
//! 1. `delivery`: the journal holds what was acknowledged, once, and nothing that nobody did.
//! 2. `real_time`: its order agrees with what had finished before what began.
//! 3. `awards`: playing it through a `model` of the rules gives its awards, to the cent.
//! 4. `money` and `screens`: all that anybody was shown is a state of that model.
//! 5. `keying`: a first-keyed link pays in the order in which the dealers were seen to key.
//!
//! A call without an answer is unknown: the journal may have it or not.

mod awards;
mod corrections;
mod delivery;
mod funds;
mod gaps;
mod health;
mod hearing;
mod hit;
mod keying;
mod meter;
mod model;
mod money;
mod queue;
mod real_time;
mod screens;
mod totals;

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use crate::history::History;
pub use gaps::gaps;
pub use totals::{SiteTotals, Totals, Traffic};

/// One wrong award makes all later ones wrong, so the first few say it all.
const VIOLATIONS_PER_PROPERTY_MAX: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Property {
    NothingLost,
    CountedOnce,
    RoundRules,
    PaidOnce,
    /// Over all the lives of a cluster.
    NeverPaidTwice,
    AwardOrder,
    FirstKeyedFirstPaid,
    AwardAmount,
    MoneyConserved,
    PayableIsFinal,
    QuorumNamesMoney,
    RealTimeOrder,
    FreshReads,
    Displays,
    ReplicasAgree,
    Progress,
    Processes,
    BooksAgree,
    /// The run did too little to show anything.
    Coverage,
}

#[derive(Clone, Debug, Serialize)]
pub struct Violation {
    pub property: Property,
    pub detail: String,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {}", self.property, self.detail)
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Verdict {
    pub faults: usize,
    /// Table events, decisions and corrections that were answered with success.
    pub acknowledged: usize,
    pub violations: Vec<Violation>,
    pub faults_by_kind: BTreeMap<String, usize>,
    pub traffic: Traffic,
    pub totals: Totals,
}

pub fn check(history: &History) -> Verdict {
    let mut found = Findings::default();
    let acts = delivery::check(history, &mut found);
    real_time::check(history, &acts, &mut found);
    let model = awards::replay(history, &mut found);
    keying::check(history, &acts, &model, &mut found);
    money::check(history, &model, &mut found);
    screens::check(history, &acts, &model, &mut found);
    let traffic = Traffic::of(history, &model);
    health::check(history, &acts, &model, &traffic, &mut found);
    gaps::check(history, &mut found);

    let mut faults_by_kind = BTreeMap::new();
    for fault in &history.faults {
        *faults_by_kind.entry(fault.kind.clone()).or_default() += 1;
    }
    Verdict {
        faults: history.faults.len(),
        acknowledged: history.calls.iter().filter(|call| call.outcome.is_acknowledged()).count(),
        violations: found.0.into_values().flatten().collect(),
        faults_by_kind,
        traffic,
        totals: Totals::of(&model),
    }
}

#[derive(Default)]
struct Findings(BTreeMap<Property, Vec<Violation>>);

impl Findings {
    fn add(&mut self, property: Property, detail: String) {
        let list = self.0.entry(property).or_default();
        if list.len() < VIOLATIONS_PER_PROPERTY_MAX {
            list.push(Violation { property, detail });
        }
    }
}
