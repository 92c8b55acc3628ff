//! That an award is the paytable's, and is paid once.

use anyhow::{Context, bail, ensure};
use pitlink_ledger::{Account, Books, Entry, Hit, HitId, HitState, MeterPath};
use pitlink_rules::{Money, Pay};

use super::Checker;
use crate::accounts::{Accounts, require_credible};

pub(super) struct Paid {
    pub path: MeterPath,
    pub amount: Money,
    pub shortfall: Money,
    pub topped_up: Money,
    /// The seed and the released reserve.
    pub reseed: (Money, Money),
    /// All who split this share.
    pub sharers: Vec<HitId>,
}

impl Checker {
    pub(super) fn check_award(
        &mut self,
        entry: &Entry,
        hit: &Hit,
        posted: &Accounts,
    ) -> anyhow::Result<()> {
        let (id, HitState::Payable(award)) = (hit.id, &hit.state) else {
            bail!("it has no amount")
        };
        ensure!(entry.hit == Some(id) && id <= self.last_hit, "hit {id} was never keyed");
        ensure!(entry.site.as_ref() == Some(&hit.site), "it names two sites");
        ensure!(self.paid.get_mut(&id).is_none(), "hit {id} is paid already");
        require_credible([award.amount, award.shortfall])?;
        let spec = &self.terms.link(&hit.link)?.spec;
        ensure!(
            (spec.paytable.pay(hit.hand), spec.wager, spec.kind)
                == (Some(&hit.pay), hit.wager, hit.kind),
            "{} on a wager of {} is not what link {} pays for {}",
            hit.pay,
            hit.wager.dollars(),
            hit.link,
            hit.hand
        );
        let (path, reseed, sharers) = match (hit.share(), award.working) {
            (Some((path, share)), Some(working))
                if working.share == share && self.is_recalled(hit, award.amount) =>
            {
                require_credible([working.seed, working.released])?;
                self.check_recalled(hit, (&path, award.amount), working, posted)?;
                (path, (working.seed, working.released), Vec::new())
            }
            (Some((path, share)), Some(working)) if working.share == share => {
                let sharers = self.check_share(hit, &path, award.amount, working, posted)?;
                (path, (working.seed, working.released), sharers)
            }
            (None, None) => {
                (self.check_fixed(hit, award.amount, posted)?, Default::default(), vec![])
            }
            _ => bail!("its arithmetic is not for {}", hit.pay),
        };
        for sharer in &sharers {
            if let Some(paid) = self.paid.get_mut(sharer) {
                (paid.reseed, paid.sharers) = (reseed, sharers.clone());
            }
        }
        let (amount, shortfall, topped_up) = (award.amount, award.shortfall, Money::ZERO);
        self.paid.insert(id, Paid { path, amount, shortfall, topped_up, reseed, sharers });
        Ok(())
    }

    fn check_fixed(
        &mut self,
        hit: &Hit,
        amount: Money,
        posted: &Accounts,
    ) -> anyhow::Result<MeterPath> {
        self.unsettled.remove(&hit.id);
        let due = |times| hit.wager.checked_times(times) == Some(amount);
        let right = matches!(hit.pay, Pay::Fixed(times) if due(times));
        ensure!(right, "{} is not {} of {}", amount.dollars(), hit.pay, hit.wager.dollars());
        let spec = &self.terms.taker(&hit.link).context("its link is closed")?.spec;
        let meter = spec.meters.first().context("its link has no meter")?.name.clone();
        let path = MeterPath { link: spec.name.clone(), meter };
        let mut draft = self.draft();
        draft.take(
            Account::Meter(path.clone()),
            Books { amount, awards: -amount, ..Books::default() },
        );
        draft.require(posted)?;
        Ok(path)
    }
}
