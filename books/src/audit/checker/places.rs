//! Where each percentage hit stands, and what its meter held there.
//!
//! A hit is paid from its meter as it stood at the round's place in the queue. If no award has
//! come between, that is the amount noted at the keying. Otherwise it is today's amount less all
//! that flowed in behind the place, unless a cap, a cover or a correction has *bent* that flow. In
//! that one case the amount is not known here, and the entry's own figure is taken.

use anyhow::{Context, ensure};
use pitlink_ledger::{
    Account, Books, ClusterTime, Entry, Fact, HitId, LinkKind, MeterPath, Operation, Spot, TrayPay,
    UserName, Working,
};
use pitlink_rules::{Hand, Money, Pay};

use super::dealt::Dealt;
use super::rounds::RoundKey;
use super::{Checker, FromTray};
use crate::accounts::Accounts;

pub(super) struct Keyed {
    pub round: RoundKey,
    pub spot: Spot,
    pub hand: Hand,
    pub confirmed_by: Option<UserName>,
    /// `None` if its round is too old to be remembered.
    pub place: Option<Place>,
    pub dealt: Option<Dealt>,
    /// On a house link, those that its round may have been dealt for.
    pub prizes: Vec<Money>,
    /// On a first-keyed link, its date, and the hit that first had its place.
    pub turn: Option<(ClusterTime, HitId)>,
}

#[derive(Clone)]
pub(super) struct Place {
    pub path: MeterPath,
    pub amount: Money,
    pub seed: Money,
    pub cap: Option<Money>,
    pub course: Course,
}

/// Running counts of what has happened to a meter.
#[derive(Clone, Copy, Default)]
pub(super) struct Course {
    pub awards: u64,
    pub bends: u64,
    /// The change to its amount by everything but percentage awards.
    pub flow_micros: i128,
}

#[derive(Default)]
pub(super) struct Queue {
    pub course: Course,
    /// The latest award, its place, and those paid so far from its share.
    pub latest: Option<(Working, Option<Place>, Vec<HitId>)>,
}

impl Checker {
    pub(super) fn key(
        &mut self,
        entry: &Entry,
        round: RoundKey,
        spot: Spot,
        hand: Hand,
    ) -> anyhow::Result<()> {
        let id = self.last_hit.next();
        ensure!(entry.hit == Some(id), "its hit should be number {id}");
        self.last_hit = id;
        // After a restore, a seat's second keying stands for the lost rejection of its first.
        if matches!(&entry.fact, Fact::Event(fact) if fact.resent) {
            self.unsettled.retain(|_, hit| (&hit.round, hit.spot) != (&round, spot));
        }
        let (mut place, mut dealt, mut prizes) = (None, None, Vec::new());
        if let Some(stakes) = self.rounds.get(&round) {
            let stake =
                stakes.iter().find(|s| s.sensor == spot.sensor && s.seats.contains(spot.seat));
            let link = stake.and_then(|stake| self.terms.taker(stake.link.as_ref()?));
            let spec =
                &link.with_context(|| format!("seat {spot} has no wager that can win"))?.spec;
            let pay = spec.paytable.pay(hand);
            let meter = match pay.with_context(|| format!("{hand} is not paid"))? {
                Pay::Share { meter, .. } => meter,
                &Pay::Fixed(times) => {
                    let (link, kind, wager) = (spec.name.clone(), spec.kind, spec.wager);
                    let amount = wager.checked_times(times).context("its pay is out of range")?;
                    self.from_tray = FromTray::Pay(TrayPay { link, kind, wager, times, amount });
                    return Ok(());
                }
            };
            let path = MeterPath { link: spec.name.clone(), meter: meter.clone() };
            let (meter, books) = (self.terms.meter(&path)?, self.books_of(&path));
            // A link that took over from the round's own has no past at this table.
            dealt = stake.filter(|it| it.link.as_ref() == Some(&spec.name)).map(|it| it.dealt);
            if spec.kind == LinkKind::House {
                let allowed = self.former_terms.allowed(spec, dealt).into_iter();
                prizes.extend(allowed.filter_map(|spec| Some(spec.meter(&path.meter)?.seed)));
            }
            let course = self.queues.entry(path.clone()).or_default().course;
            place = Some(Place {
                path,
                amount: books.amount,
                seed: meter.seed,
                cap: meter.cap,
                course,
            });
        } else {
            let recalled =
                round.1.is_stray() && self.recalls.amounts(&round.0, spot, hand).is_some();
            ensure!(
                recalled || self.rounds.has_forgotten(),
                "its round was never started, or is void"
            );
            self.from_tray = FromTray::Unknown;
        }
        self.unsettled.insert(
            id,
            Keyed { round, spot, hand, confirmed_by: None, place, dealt, prizes, turn: None },
        );
        self.newly_placed = Some(id);
        Ok(())
    }

    /// The new hit keeps the old one's place, if it is on the same meter.
    pub(super) fn amend(
        &mut self,
        entry: &Entry,
        id: HitId,
        spot: Spot,
        hand: Hand,
    ) -> anyhow::Result<()> {
        let old = self.unsettled.remove(&id).filter(|old| old.confirmed_by.is_none());
        let old = old.with_context(|| format!("hit {id} is not there to amend"))?;
        self.key(entry, old.round, spot, hand)?;
        let new =
            self.unsettled.get_mut(&self.last_hit).context("it amends a hit to a fixed pay")?;
        if old.place.as_ref().map(|it| &it.path) == new.place.as_ref().map(|it| &it.path) {
            (new.place, new.turn, self.newly_placed) = (old.place, old.turn, None);
        }
        Ok(())
    }

    pub(super) fn follow_queues(&mut self, entry: &Entry, posted: &Accounts) {
        let operation = match &entry.fact {
            Fact::Award(hit) if hit.share().is_some() => return,
            Fact::Request(request) => Some(&request.operation),
            _ => None,
        };
        let capped = |path: &MeterPath| self.terms.meter(path).is_ok_and(|spec| spec.cap.is_some());
        if matches!(operation, Some(Operation::ApplyFloor { .. })) {
            let queues = self.queues.iter_mut().filter(|(path, _)| capped(path));
            queues.for_each(|(_, queue)| queue.course.bends += 1);
        }
        let bends = matches!(entry.fact, Fact::Award(_))
            || matches!(operation, Some(Operation::Void { .. } | Operation::BackOut { .. }));
        for (account, change) in posted.iter() {
            let Account::Meter(path) = account else {
                continue;
            };
            let Some(Queue { course, .. }) = self.queues.get_mut(path) else {
                continue;
            };
            course.flow_micros += i128::from(change.amount.micros());
            course.bends += u64::from(bends || capped(path));
        }
    }

    pub(super) fn books_of(&self, path: &MeterPath) -> Books {
        self.accounts.get(&Account::Meter(path.clone()))
    }
}

impl Place {
    /// The meter at this place, now that all ahead of it is settled.
    pub fn amount_now(&self, live: Money, now: Course) -> Option<Money> {
        if now.awards == self.course.awards {
            return Some(self.amount);
        }
        let micros = i128::from(live.micros()) - (now.flow_micros - self.course.flow_micros);
        micros.try_into().ok().filter(|_| now.bends == self.course.bends).map(Money::from_micros)
    }
}
