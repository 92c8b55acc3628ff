//! Where each percentage hit stands, and what its meter held there.
//!
//! A hit is paid from its meter as it stood at the round's place in the queue. If no award has
//! come between, that is the amount noted at the keying. Otherwise it is today's amount less all
//! that flowed in behind the place, unless a cap, a cover or a correction has *bent* that flow. In
//! that one case the amount is not known here, and the entry's own figure is taken.

use anyhow::{Context, ensure};
use pitlink_ledger::{
    Account, Books, Entry, Fact, HitId, MeterPath, Operation, Spot, TrayPay, UserName, Working,
};
use pitlink_rules::{Hand, Money, Pay};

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
        let mut place = None;
        if let Some(stakes) = self.rounds.get_mut(&round) {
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
            let course = self.queues.entry(path.clone()).or_default().course;
            place = Some(Place {
                path,
                amount: books.amount,
                seed: meter.seed,
                cap: meter.cap,
                course,
            });
        } else {
            ensure!(self.rounds.has_forgotten(), "its round was never started, or is void");
            self.from_tray = FromTray::Unknown;
        }
        self.unsettled.insert(id, Keyed { round, spot, hand, confirmed_by: None, place });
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
