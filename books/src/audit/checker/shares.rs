//! That a percentage award was keyed and confirmed, and is the right share of the right amount.

use anyhow::{Context, ensure};
use pitlink_ledger::{Account, Books, Hit, HitId, LinkKind, MeterPath, Order, Working};
use pitlink_rules::{Money, Rate};

use super::Checker;
use super::places::Keyed;
use crate::accounts::{Accounts, require_credible};

impl Checker {
    pub(super) fn take_confirmed(&mut self, hit: &Hit, path: &MeterPath) -> anyhow::Result<Keyed> {
        let round = (hit.table.clone(), hit.round);
        let keyed = self.unsettled.remove(&hit.id).context("its hit does not wait to be paid")?;
        let confirmer = hit.decision.as_ref().map(|decision| &decision.by);
        ensure!(
            (&keyed.round, keyed.spot, keyed.hand) == (&round, hit.spot, hit.hand),
            "its hit was keyed otherwise"
        );
        ensure!(
            confirmer.is_some() && keyed.confirmed_by.as_ref() == confirmer,
            "its hit was not so confirmed"
        );
        ensure!(
            keyed.place.as_ref().is_none_or(|own| own.path == *path),
            "its hit is not on {path}"
        );
        Ok(keyed)
    }

    /// Returns those who have so far been paid from this share.
    pub(super) fn check_share(
        &mut self,
        hit: &Hit,
        path: &MeterPath,
        amount: Money,
        working: Working,
        posted: &Accounts,
    ) -> anyhow::Result<Vec<HitId>> {
        let Working { before, share, winners, seed, released, after, .. } = working;
        require_credible([before, seed, released, after])?;
        let due = before.share(share).divided_among(winners);
        ensure!(
            winners > 0 && amount == due,
            "it pays {}, but {share} of {} among {winners} is {}",
            amount.dollars(),
            before.dollars(),
            due.dollars()
        );
        let round = (hit.table.clone(), hit.round);
        let first = self.unsettled.get(&working.place).filter(|first| first.round == round);
        let first = first.map(|first| first.place.clone());
        self.check_turn(path, working.place)?;
        let keyed = self.take_confirmed(hit, path)?;

        if hit.kind == LinkKind::House {
            ensure!(winners == 1, "a house prize is not divided");
            self.partly_checked += u64::from(keyed.place.is_none());
            let prize =
                keyed.prizes.iter().find(|prize| **prize == before).or(keyed.prizes.first());
            require_before(path, before, prize.copied())?;
            let mut draft = self.draft();
            draft.house_award(path, amount);
            return draft.require(posted).map(|()| Vec::new());
        }

        let allowed = self.former_terms.allowed(&self.terms.link(&path.link)?.spec, keyed.dealt);
        let splits = allowed.iter().any(|spec| spec.order == Order::Split);
        ensure!(winners == 1 || splits, "link {} does not split its awards", path.link);
        let live = self.books_of(path).amount;
        let queue = self.queues.entry(path.clone()).or_default();
        let course = queue.course;
        queue.course.awards += 1;
        let (stood, place, mut sharers) = match queue.latest.take() {
            Some((latest, place, sharers)) if latest.place == working.place => {
                if sharers.len() < latest.winners as usize {
                    ensure!(
                        (latest.share, latest.winners) == (share, winners),
                        "it breaks a split"
                    );
                    (Some(latest.before), place, sharers)
                } else {
                    (Some(latest.after), place, Vec::new())
                }
            }
            _ => {
                let place = first.context("it is paid at a place that its round does not hold")?;
                (place.as_ref().and_then(|place| place.amount_now(live, course)), place, Vec::new())
            }
        };
        require_before(path, before, stood)?;

        let left_before = before - amount.times(sharers.len().try_into()?);
        sharers.push(hit.id);
        let emptied = share == Rate::WHOLE && sharers.len() == winners as usize;
        let due_seed = place.as_ref().map_or(seed, |place| place.seed);
        ensure!(
            if emptied { seed == due_seed } else { (seed, released) == Default::default() },
            "its reseed of {} and {} from the reserve is not due",
            seed.dollars(),
            released.dollars()
        );
        let due_after = left_before - amount + seed + released;
        let cap = place.as_ref().map_or(Some(after), |place| place.cap).filter(|_| emptied);
        let due_after = cap.map_or(due_after, |cap| due_after.min(cap));
        ensure!(after == due_after, "it leaves {}, not {}", after.dollars(), due_after.dollars());

        let mut change = Books { awards: amount, seeds: seed, ..Books::default() };
        change.amount = after - left_before;
        change.reserve = seed - amount - change.amount;
        if place.as_ref().is_none_or(|place| place.course.bends != course.bends) {
            // What lies behind the place is played again on the new amount, and may bend otherwise.
            self.partly_checked += 1;
            let Books { amount, reserve, seeds, house, .. } =
                posted.get(&Account::Meter(path.clone()));
            change = Books { amount, reserve, seeds, house, ..change };
        }
        let mut draft = self.draft();
        *draft.meter(path) += change;
        draft.require(posted)?;
        self.queues.entry(path.clone()).or_default().latest =
            Some((working, place, sharers.clone()));
        Ok(sharers)
    }
}

fn require_before(path: &MeterPath, before: Money, stood: Option<Money>) -> anyhow::Result<()> {
    let stood = stood.unwrap_or(before);
    let (named, found) = (before.dollars(), stood.dollars());
    ensure!(before == stood, "it pays from {named}, but {path} stood at {found}");
    Ok(())
}
