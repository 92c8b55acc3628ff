//! A round's wagers at the rates then in force, and their return when it is voided.

use anyhow::{Context, ensure};
use pitlink_ledger::limits::WAGER_MAX;
use pitlink_ledger::{
    Account, Books, Code, Entry, LinkName, MeterPath, RoundNumber, Seats, Sensor, Stake, Start,
    TableName,
};
use pitlink_rules::Money;

use super::Checker;
use super::dealt::Dealt;
use crate::accounts::Accounts;
use crate::terms::Standing;

pub(super) type RoundKey = (TableName, RoundNumber);

/// Where one sensor's wagers went.
pub(super) struct Booked {
    pub sensor: Sensor,
    pub seats: Seats,
    /// `None` if they went to no link.
    pub link: Option<LinkName>,
    pub dealt: Dealt,
    added: Vec<(Account, Books)>,
}

#[derive(Clone, Copy)]
enum Route<'a> {
    Link(&'a Standing),
    Suspense,
    /// Even the suspense account was full.
    Nowhere,
}

impl Checker {
    pub(super) fn check_start(
        &mut self,
        entry: &Entry,
        round: RoundKey,
        start: &Start,
        posted: &Accounts,
    ) -> anyhow::Result<()> {
        let code = entry.refusal.as_ref().map(|refusal| refusal.code);
        let real = |wager: Money| {
            wager.is_whole_cents() && (Money::from_cents(1)..=WAGER_MAX).contains(&wager)
        };
        if !start.stakes.iter().all(|stake| real(stake.terms.wager))
            || !start.stakes.is_sorted_by(|a, b| a.sensor < b.sensor)
        {
            ensure!(code.is_some(), "it takes stakes that no table can have made");
            return self.draft().require(posted);
        }

        // A refusal tells that some stake strayed, but not which. There are two at most.
        let mut plans = vec![Vec::new()];
        for stake in &start.stakes {
            let routes = self.routes(stake, code);
            let extended = |plan: &Vec<_>| {
                routes.iter().map(|route| [&plan[..], &[*route]].concat()).collect::<Vec<_>>()
            };
            plans = plans.iter().flat_map(extended).collect();
        }
        let dealt = Dealt { seen: start.seen, booked: entry.position };
        let tries = plans.iter().map(|plan| self.book(&start.stakes, plan, dealt, posted));
        let booked = tries.reduce(|first, next| first.or_else(|error| next.map_err(|_| error)));
        let booked = booked.context("it takes wagers on terms that no open link offers")??;
        if entry.site.is_some() && code != Some(Code::RoundOutOfStep) {
            self.rounds.insert(round, booked);
        }
        Ok(())
    }

    fn routes(&self, stake: &Stake, code: Option<Code>) -> Vec<Route<'_>> {
        let named = self.terms.links.get(&stake.link);
        let named =
            named.filter(|link| link.terms == stake.terms && (code.is_some() || !link.closed));
        let link = named.and_then(|_| self.terms.taker(&stake.link)).map(Route::Link);
        let suspense = code.map(|_| Route::Suspense);
        let nowhere = (code == Some(Code::Overflow)).then_some(Route::Nowhere);
        [link, suspense, nowhere].into_iter().flatten().collect()
    }

    fn book(
        &self,
        stakes: &[Stake],
        plan: &[Route<'_>],
        dealt: Dealt,
        posted: &Accounts,
    ) -> anyhow::Result<Vec<Booked>> {
        let mut draft = self.draft();
        let mut round = Vec::new();
        for (stake, route) in stakes.iter().zip(plan) {
            let (wagers, wagered) = (stake.seats.count().into(), stake.total());
            let change = |amount, reserve| {
                let contributions = amount + reserve;
                Books { amount, reserve, contributions, wagers, wagered, ..Books::default() }
            };
            let mut booked = Booked {
                sensor: stake.sensor,
                seats: stake.seats,
                link: None,
                dealt,
                added: Vec::new(),
            };
            match route {
                Route::Link(Standing { spec, .. }) => {
                    booked.link = Some(spec.name.clone());
                    booked.added.reserve_exact(spec.meters.len());
                    for meter in &spec.meters {
                        let path = MeterPath { link: spec.name.clone(), meter: meter.name.clone() };
                        let added =
                            change(wagered.share(meter.contribution), wagered.share(meter.reserve));
                        draft.add_under(&path, added, meter.cap);
                        booked.added.push((Account::Meter(path), added));
                    }
                }
                Route::Suspense => {
                    let added = change(wagered, Money::ZERO);
                    *draft.books(Account::Suspense) += added;
                    booked.added = vec![(Account::Suspense, added)];
                }
                Route::Nowhere => {}
            }
            round.push(booked);
        }
        draft.require(posted)?;
        round.shrink_to_fit();
        Ok(round)
    }

    pub(super) fn check_void(&mut self, round: &RoundKey, posted: &Accounts) -> anyhow::Result<()> {
        self.unsettled.retain(|_, hit| hit.round != *round);
        let Some(booked) = self.rounds.remove(round) else {
            ensure!(self.rounds.has_forgotten(), "it voids a round that is not in play or history");
            return self.check_in_part(posted, |change| {
                let Books { contributions, wagers, wagered, house, .. } = change;
                Books { contributions, wagers, wagered, house, ..Books::default() }
            });
        };
        let mut draft = self.draft();
        for (account, added) in booked.into_iter().flat_map(|booked| booked.added) {
            let account = match account {
                Account::Meter(path) => Account::Meter(self.terms.heir(&path.link, &path)?),
                Account::Suspense => Account::Suspense,
            };
            draft.take(account, added);
        }
        draft.require(posted)
    }

    /// For an entry that undoes something too old to be remembered: it may change balances, and
    /// only the totals that `allowed` keeps.
    pub(super) fn check_in_part(
        &mut self,
        posted: &Accounts,
        allowed: impl Fn(Books) -> Books,
    ) -> anyhow::Result<()> {
        self.partly_checked += 1;
        let mut draft = self.draft();
        for (account, &change) in posted.iter() {
            let Books { amount, reserve, .. } = change;
            *draft.books(account.clone()) += Books { amount, reserve, ..allowed(change) };
        }
        draft.require(posted)
    }
}
