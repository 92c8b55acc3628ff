//! Putting a round right afterwards: voids, back-outs, missed hits and top-ups.
//!
//! None of them rewrites the past. Each adds an entry, and takes effect behind every hit that is
//! already in the queue.

use pitlink_rules::{Card, Hand, Money, Pay};

use super::authority::Need;
use super::funds::require_amount;
use super::start::added;
use super::{Applier, Outcome};
use crate::cause::{self, decline};
use crate::limits::CORRECTIONS_MAX;
use crate::{
    Award, Books, Decision, Flow, Hit, HitAnnex, HitId, HitState, LinkKind, MarkState, MeterPath,
    Phase, Recall, Request, Reversal, Round, RoundNumber, Spot, Step, TableName, Voiding,
};

impl Applier<'_> {
    pub(super) fn void(
        &mut self,
        request: &Request,
        table: &TableName,
        number: RoundNumber,
    ) -> Outcome {
        self.entry().site = Some(self.table(table)?.spec.site.clone());
        self.authorize(request, Need::Void(table))?;
        let mut round = self.round(table, number)?;
        if round.phase == Phase::Voided {
            decline!(already_void(number, table));
        }
        if let Some(mark) = round.marks.iter().find(|m| m.is_standing() && !m.is_undecided()) {
            decline!(round_has_award(mark.spot, mark.hand));
        }

        for mark in round.marks.iter().filter(|mark| mark.is_undecided()) {
            self.authorize(request, Need::VoidHit(&self.marked_hit(mark)?))?;
        }

        let mut steps = Vec::new();
        let mut suspended = Books::default();
        for (stake, booking) in round.stakes.iter().zip(&round.bookings) {
            let Some(link) = &booking.link else {
                suspended += added(stake, None);
                continue;
            };
            for contribution in &booking.contributions {
                let path = MeterPath { link: link.clone(), meter: contribution.meter.clone() };
                let added = added(stake, Some(contribution));
                steps.push((self.meter_to_correct(&path)?, Step::Void(Voiding { added })));
            }
        }

        for (path, step) in steps {
            self.step(&path, step)?;
        }
        let before = self.ledger.head.suspense;
        let mut after = before;
        Step::Void(Voiding { added: suspended }).apply(&mut after);
        self.post_suspense(after - before);

        round.phase = Phase::Voided;
        let undecided: Vec<_> = round.marks.extract_if(.., |mark| mark.is_undecided()).collect();
        self.put_round(table, round)?;
        for mark in undecided {
            self.drop_hit(self.marked_hit(&mark)?, HitState::Voided)?;
        }
        Ok(())
    }

    pub(super) fn back_out(&mut self, request: &Request, id: HitId) -> Outcome {
        let (mut hit, award) = self.award_to_correct(request, id)?;
        let mut round = self.round(&hit.table, hit.round)?;
        let meter = hit.share().map(|(path, _)| path.meter).or(award.charged_to.clone());
        if let Some(meter) = meter {
            let path = self.meter_to_correct(&MeterPath { link: hit.link.clone(), meter })?;
            let mut house_money = award.topped_up;
            if hit.kind == LinkKind::House {
                house_money += award.amount;
            } else {
                let (seed, released) = self.reseed_to_undo(&hit, &award, &round)?;
                let cap = self.meter(&path)?.1.cap;
                let reversal = Reversal { award: award.amount, seed, released, cap };
                self.step(&path, Step::BackOut(reversal))?;
            }
            self.step(&path, Step::Flow(Flow::house_award(-house_money)))?;
        }
        round.set_mark(id, MarkState::BackedOut);
        self.put_round(&hit.table, round)?;
        hit.state = HitState::BackedOut(award);
        self.put_hit(hit)?;
        self.review_corrected(id)
    }

    pub(super) fn missed_hit(
        &mut self,
        request: &Request,
        table: &TableName,
        number: RoundNumber,
        spot: Spot,
        hand: Hand,
        cards: &[Card],
    ) -> Outcome {
        let site = self.table(table)?.spec.site.clone();
        let by = self.authorize(request, Need::Correct(&site))?;
        let missed = Recall { round: number, spot, hand, amount: Money::ZERO };
        if let Some(claimed) = self.claim_missed(table, missed)? {
            return self.book_missed(table, &claimed, cards, by);
        }
        self.require_unbooked(table, number, spot)?;
        let round = self.round(table, number)?;
        if round.phase == Phase::Voided {
            decline!(void_has_no_winners(number, table));
        }
        let mut mark = round.mark(spot, hand, cards, &self.link_played(&round, spot)?.spec)?;
        mark.state = MarkState::Missed;
        let mut hit = self.new_hit(table, &round, &mark, false)?;
        hit.cards = cards.to_vec();
        hit.missed = true;
        hit.decision = Some(Decision { by, at: self.at });
        self.enter_hit(round, mark, hit.clone(), HitAnnex::blank(hit.id))?;
        match hit.pay {
            Pay::Fixed(_) => self.charge_fixed_pay(hit),
            Pay::Share { .. } => self.confirm_hit(hit),
        }
    }

    pub(super) fn top_up(
        &mut self,
        request: &Request,
        id: HitId,
        amount: Option<Money>,
    ) -> Outcome {
        let (mut hit, mut award) = self.award_to_correct(request, id)?;
        let left = award.shortfall - award.topped_up;
        let Some((path, _)) = hit.share().filter(|_| left > Money::ZERO) else {
            decline!(no_shortfall(id));
        };
        let amount = amount.unwrap_or(left);
        require_amount(amount)?;
        if amount > left || !amount.is_whole_cents() {
            decline!(beyond_shortfall(id, left));
        }
        let path = self.meter_to_correct(&path)?;
        self.step(&path, Step::Flow(Flow::house_award(amount)))?;
        award.topped_up += amount;
        hit.state = HitState::Payable(award);
        self.put_owed(hit, amount)?;
        self.review_corrected(id)
    }

    fn award_to_correct(&mut self, request: &Request, id: HitId) -> Outcome<(Hit, Award)> {
        let hit = self.hit(id)?;
        self.concerns(&hit);
        self.authorize(request, Need::Correct(&hit.site))?;
        let HitState::Payable(award) = hit.state.clone() else {
            return Err(self.or_cancel(&hit, cause::not_payable(id, hit.status())).into());
        };
        Ok((hit, award))
    }

    /// The seed and released reserve that go back with an award. Winners who split a meter share
    /// one reseed, which stands for as long as any of them does.
    fn reseed_to_undo(&self, hit: &Hit, award: &Award, round: &Round) -> Outcome<(Money, Money)> {
        let Some(own) = award.working else { return Ok(Default::default()) };
        let (mut seed, mut released) = (own.seed, own.released);
        for mark in round.marks.iter().filter(|mark| own.winners > 1 && mark.hit != Some(hit.id)) {
            let other = self.marked_hit(mark)?;
            let working = other.award().and_then(|award| award.working);
            let Some(theirs) = working.filter(|w| (w.place, w.share) == (own.place, own.share))
            else {
                continue;
            };
            if mark.is_standing() {
                return Ok(Default::default());
            }
            seed += theirs.seed;
            released += theirs.released;
        }
        Ok((seed, released))
    }

    /// The meter that takes a correction meant for `path`, if it can take one.
    fn meter_to_correct(&self, path: &MeterPath) -> Outcome<MeterPath> {
        let Some(open) = self.open_meter(path) else {
            decline!(no_successor_to_correct(&path.link));
        };
        self.require_room(&open.link)?;
        if self.meter(&open)?.0.corrections_waiting() >= CORRECTIONS_MAX {
            decline!(too_many_corrections(CORRECTIONS_MAX, &open));
        }
        Ok(open)
    }
}
