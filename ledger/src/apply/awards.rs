//! Deciding hits, and booking the awards that [`crate::arbitration`] finds due.

use std::collections::BTreeSet;

use pitlink_rules::{Money, Pay};

use super::authority::Need;
use super::{Applier, Outcome};
use crate::cause::{self, decline};
use crate::{
    Account, Annex, Award, Decision, Fact, FixedPays, Flow, Hit, HitId, HitState, Hold, MeterPath,
    Request, Round, Spot, Step, Verdict, Working, arbitration,
};

impl Applier<'_> {
    pub(super) fn decide(
        &mut self,
        request: &Request,
        id: HitId,
        verdict: Verdict,
        winners: Option<&BTreeSet<Spot>>,
    ) -> Outcome {
        let mut hit = self.hit(id)?;
        self.concerns(&hit);
        let by = self.authorize(request, Need::Decide(&hit))?;
        let recalled = self.recalled_amount(&hit).filter(|_| verdict == Verdict::Confirm);
        match recalled {
            Some(amount) => self.require_recallable(&hit, amount)?,
            None => self.require_undecided(&hit)?,
        }
        if hit.doubt.is_some() && recalled.is_none() && verdict == Verdict::Confirm {
            self.require_unbooked(&hit.table, hit.round, hit.spot)?;
            self.require_unamended(&hit)?;
        }

        let mut round = self.round(&hit.table, hit.round)?;
        self.take_affirmation(&hit, &round, winners)?;
        round.decide(id, verdict);
        self.put_round(&hit.table, round)?;
        hit.decision = Some(Decision { by, at: self.at });
        match (verdict, recalled) {
            (Verdict::Confirm, Some(amount)) => {
                let claim = self.take_claim_of(&hit);
                self.book_recalled(hit, amount, claim)
            }
            (Verdict::Confirm, None) => self.confirm_hit(hit),
            (Verdict::Reject, _) => self.drop_hit(hit, HitState::Rejected),
        }
    }

    /// Only a decision that closes its round's hits on a meter can cost a winner their place. A hit in
    /// doubt is decided long after its cards are gone.
    fn take_affirmation(
        &mut self,
        hit: &Hit,
        round: &Round,
        affirmed: Option<&BTreeSet<Spot>>,
    ) -> Outcome {
        let mut own = round.marks.iter().filter(|mark| mark.hit == Some(hit.id));
        let closes =
            own.any(|mark| round.require_not_closed(mark, cause::closed_to_keying).is_ok());
        let in_play = round.is_open() && self.table(&hit.table)?.round_number() == hit.round;
        if !(closes && in_play && hit.queue().is_some() && hit.doubt.is_none()) {
            return Ok(());
        }
        let Some(affirmed) = affirmed else {
            if self.ledger.supplement.floor.affirm_winners {
                decline!(not_affirmed(hit.id));
            }
            return Ok(());
        };
        let shares = round.marks.iter().filter(|it| matches!(it.pay, Pay::Share { .. }));
        let keyed: BTreeSet<_> = shares.filter(|it| it.is_standing()).map(|it| it.spot).collect();
        if keyed != *affirmed {
            decline!(other_winners(&Vec::from_iter(affirmed.clone()), &Vec::from_iter(keyed)));
        }
        self.annex(self.position(), Annex { winners: keyed, ..Annex::default() });
        Ok(())
    }

    pub(super) fn confirm_hit(&mut self, mut hit: Hit) -> Outcome {
        if let Some(path) = hit.queue() {
            hit.state = HitState::Waiting;
            self.put_hit(hit)?;
            return self.settle(&path);
        }
        self.pay_prize(hit, None)
    }

    /// Makes a house hit payable, at its share of the prize unless its table recalls another amount.
    pub(super) fn pay_prize(&mut self, hit: Hit, recalled: Option<Money>) -> Outcome {
        let (Some((path, share)), Some(shown)) = (hit.share(), hit.shown) else {
            return Err(super::missing("the prize of hit", &hit.id).into());
        };
        let (prize, seed, released) = (shown.amount, Money::ZERO, Money::ZERO);
        let amount = recalled.unwrap_or(prize.share(share).floor_to_cent());
        let working = Working {
            place: hit.id,
            before: prize,
            share,
            winners: 1,
            seed,
            released,
            after: prize,
        };
        self.record_award(hit, |this| this.award(amount, Some(working)))?;
        self.step(&path, Step::Flow(Flow::house_award(amount)))
    }

    /// Ends a hit without an award. Those behind it may now be due.
    pub(super) fn drop_hit(&mut self, mut hit: Hit, state: HitState) -> Outcome {
        let (id, queue) = (hit.id, hit.queue());
        hit.state = state;
        self.put_hit(hit)?;
        let Some(path) = queue else { return Ok(()) };
        self.meter_mut(&path)?.leave(id);
        self.settle(&path)
    }

    /// For when a hold may have come out of the dark.
    pub(super) fn settle_all(&mut self) -> Outcome {
        self.queued_meters().collect::<Vec<_>>().iter().try_for_each(|path| self.settle(path))
    }

    pub(super) fn queued_meters(&self) -> impl Iterator<Item = MeterPath> {
        self.ledger.links().flat_map(|link| {
            let queued = link.meters.iter().filter(|meter| meter.queue.is_some());
            queued
                .map(|meter| MeterPath { link: link.spec.name.clone(), meter: meter.name.clone() })
        })
    }

    /// Pays every round that has come to the front of the queue with all its hits decided, and
    /// that no pit holds.
    pub(super) fn settle(&mut self, path: &MeterPath) -> Outcome {
        let order = self.link(&path.link)?.spec.order;
        while !self.ledger.supplement.hold.as_ref().is_some_and(Hold::is_in_the_dark) {
            let order_of = |hit: &Hit| self.ledger.order_for(hit, order);
            let payments = arbitration::due(self.meter(path)?.0, order_of, &self.ledger.hits);
            if payments.is_empty() || self.ledger.front_holdup(self.meter(path)?.0).is_some() {
                break;
            }
            for payment in &payments {
                self.record_award(self.hit(payment.hit)?, |this| Award {
                    shortfall: payment.shortfall,
                    ..this.award(payment.amount, Some(payment.working))
                })?;
                let change = self.meter_mut(path)?.rewrite_head(payment.books);
                self.post(Account::Meter(path.clone()), change);
            }
            let meter = self.meter_mut(path)?;
            payments.iter().for_each(|payment| meter.leave(payment.hit));
        }

        // Those who still wait may now be waiting for somebody else.
        let waiting: Vec<_> = self.meter(path)?.0.places().iter().map(|place| place.hit).collect();
        for id in waiting {
            let table = self.hit(id)?.table;
            self.table_mut(&table)?;
        }
        Ok(())
    }

    /// Takes a round's standing fixed pays off the meter, where the link has them paid from there.
    pub(super) fn charge_fixed_pays(&mut self, round: &Round) -> Outcome {
        let fixed = round.marks.iter().filter(|mark| matches!(mark.pay, Pay::Fixed(_)));
        for mark in fixed.filter(|mark| mark.is_standing()) {
            self.charge_fixed_pay(self.marked_hit(mark)?)?;
        }
        Ok(())
    }

    pub(super) fn charge_fixed_pay(&mut self, hit: Hit) -> Outcome {
        let link = self.ledger.open_link(&hit.link).filter(|link| link.has_room());
        let link = link.filter(|link| link.spec.fixed_pays == FixedPays::Meter);
        let (Some(link), HitState::Payable(award)) = (link, &hit.state) else { return Ok(()) };
        let Some(meter) = link.meters.first().filter(|_| award.charged_to.is_none()) else {
            return Ok(());
        };
        let path = MeterPath { link: link.spec.name.clone(), meter: meter.name.clone() };
        let award = Award { charged_to: Some(path.meter.clone()), ..award.clone() };
        let step = Step::Flow(Flow::covered_award(award.amount));
        self.record_award(hit, |_| award)?;
        self.step(&path, step)
    }

    /// An award as of the current journal entry.
    pub(super) fn award(&self, amount: Money, working: Option<Working>) -> Award {
        let (shortfall, topped_up) = (Money::ZERO, Money::ZERO);
        let (position, at) = (self.position(), self.at);
        Award { amount, position, at, working, charged_to: None, shortfall, topped_up }
    }

    /// Makes a hit payable in a journal entry of its own, to which the postings then go.
    pub(super) fn record_award(
        &mut self,
        mut hit: Hit,
        award: impl FnOnce(&Self) -> Award,
    ) -> Outcome {
        self.open_entry(Fact::Award(Box::new(hit.clone())));
        self.concerns(&hit);
        hit.state = HitState::Payable(award(self));
        hit.version = self.position();
        self.entry().fact = Fact::Award(Box::new(hit.clone()));
        // A fixed pay comes here only to be taken off its meter.
        let owed = hit.award().filter(|_| hit.share().is_some()).map(|award| award.amount);
        self.put_owed(hit, owed.unwrap_or_default())
    }
}
