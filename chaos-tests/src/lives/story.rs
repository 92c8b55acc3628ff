//! What people were told over all the lives of a cluster, and its judge.
//!
//! No journal spans those lives, so this goes by what was said at consoles and cages alone. The one
//! meter has no seed and no reserve, and every hit takes all of it. So the awards can add up to no more
//! than its opening and the wagers' contributions, and whatever is beyond that was promised twice.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use crate::checker::{Property, Violation};
use crate::history::{Micros, Round};

pub const OPENING: Micros = 50_000_000_000;
/// Of one wager.
pub const CONTRIBUTION: Micros = 20_000_000;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Story {
    pub accidents: BTreeMap<String, usize>,
    /// Those that a console showed as taken.
    pub wagers: i64,
    #[serde(skip)]
    pub orders: BTreeSet<Order>,
    /// Each payment that was answered with success, by its round. A round has one hit.
    #[serde(skip)]
    pub payments: Vec<Round>,
    /// Tries at a payment that were refused as `already-paid`.
    pub second_tries: usize,
    /// The last life's books.
    #[serde(skip)]
    pub closing: Closing,
}

/// Somebody was told to pay the winner of a round.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Order {
    pub round: Round,
    pub amount: Micros,
    pub teller: Teller,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Teller {
    Console,
    /// The console of a copy that was started beside a running controller.
    Clone,
    Cage,
}

#[derive(Clone, Debug, Default)]
pub struct Closing {
    pub meter: Micros,
    pub wagers: i64,
    /// What `pitlink audit verify` found wrong.
    pub audit: Option<String>,
}

impl Story {
    pub fn awards(&self) -> usize {
        self.orders.iter().map(|order| &order.round).collect::<BTreeSet<_>>().len()
    }

    pub fn check(&self) -> Vec<Violation> {
        let mut found = Vec::new();
        let mut add = |property, detail| found.push(Violation { property, detail });
        let mut told = BTreeMap::<_, Vec<_>>::new();
        self.orders.iter().for_each(|order| told.entry(&order.round).or_default().push(order));
        for (round, orders) in &told {
            if orders.iter().any(|order| order.amount != orders[0].amount) {
                add(Property::PayableIsFinal, format!("{round} has several amounts: {orders:?}"));
            }
            let by = |teller| orders.iter().any(|order| order.teller == teller);
            if by(Teller::Clone) && by(Teller::Console) {
                add(Property::NeverPaidTwice, format!("two controllers said to pay {round}"));
            }
        }
        // A round that was given a second amount was promised both.
        let promises = BTreeSet::from_iter(self.orders.iter().map(|it| (&it.round, it.amount)));
        let promised: Micros = promises.iter().map(|(_, amount)| amount).sum();
        let (funded, Closing { meter, wagers, audit }) =
            (OPENING + self.wagers * CONTRIBUTION, &self.closing);
        if promised + meter > funded {
            let detail =
                format!("{promised} were promised and {meter} are left, of {funded} millionths");
            add(Property::NeverPaidTwice, detail);
        }
        let mut paid = BTreeSet::new();
        for round in self.payments.iter().filter(|round| !paid.insert(*round)) {
            add(Property::NeverPaidTwice, format!("a payment for {round} was recorded twice"));
        }
        if *wagers != self.wagers {
            let property =
                if *wagers < self.wagers { Property::NothingLost } else { Property::CountedOnce };
            add(property, format!("the books have {wagers} wagers of {}", self.wagers));
        }
        if let Some(fault) = audit {
            add(Property::BooksAgree, fault.clone());
        }
        if self.payments.is_empty() {
            add(Property::Coverage, "no payment was recorded".to_owned());
        }
        found
    }
}
