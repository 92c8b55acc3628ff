//! That an award which is booked at a recalled amount is one that a table did recall.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::ensure;
use pitlink_ledger::{
    Account, Books, Hit, Level, LinkKind, MeterPath, Recall, Spot, TableName, Working,
};
use pitlink_rules::{Hand, Money, Rate};

use super::Checker;
use crate::accounts::Accounts;

/// The round is left out, since an award whose own was lost is booked under another.
#[derive(Default)]
pub(super) struct Recalls(BTreeMap<(TableName, Spot, Hand), BTreeSet<Money>>);

impl Recalls {
    pub fn add(&mut self, table: &TableName, Recall { spot, hand, amount, .. }: Recall) {
        self.0.entry((table.clone(), spot, hand)).or_default().insert(amount);
    }

    pub fn amounts(&self, table: &TableName, spot: Spot, hand: Hand) -> Option<&BTreeSet<Money>> {
        self.0.get(&(table.clone(), spot, hand))
    }
}

impl Checker {
    pub(super) fn is_recalled(&self, hit: &Hit, amount: Money) -> bool {
        self.level > Level::ZERO && hit.doubt.is_some_and(|doubt| doubt.paid == Some(amount))
    }

    /// What its meter then held is in the history that was lost, so only the sums are checked.
    pub(super) fn check_recalled(
        &mut self,
        hit: &Hit,
        (path, amount): (&MeterPath, Money),
        working: Working,
        posted: &Accounts,
    ) -> anyhow::Result<()> {
        let recalled = self.recalls.amounts(&hit.table, hit.spot, hit.hand);
        ensure!(recalled.is_some_and(|all| all.contains(&amount)), "no table recalls that award");
        let keyed = self.take_confirmed(hit, path)?;
        if hit.kind == LinkKind::House {
            let mut draft = self.draft();
            draft.house_award(path, amount);
            return draft.require(posted);
        }
        let seed = keyed.place.map_or(self.terms.meter(path)?.seed, |place| place.seed);
        let reseeds = working.share == Rate::WHOLE && working.seed == seed;
        ensure!(reseeds || working.seed == Money::ZERO, "its reseed is not due");
        let queue = self.queues.entry(path.clone()).or_default();
        (queue.course.awards, queue.course.bends) =
            (queue.course.awards + 1, queue.course.bends + 1);
        queue.latest = None;
        self.partly_checked += 1;
        let Books { amount: left, reserve, seeds, house, .. } =
            posted.get(&Account::Meter(path.clone()));
        let mut draft = self.draft();
        *draft.meter(path) +=
            Books { amount: left, reserve, seeds, house, awards: amount, ..Books::default() };
        draft.require(posted)
    }
}
