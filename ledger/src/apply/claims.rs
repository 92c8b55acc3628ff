//! What tables recall of a history that the books have lost, and getting it back into them.
//!
//! A pit's word moves no money. An award that it recalls and the books lack is a [`Claim`], which
//! keeps the jackpots closed until an executive books it or overrules the pit. It is booked at the
//! amount that the table was told to pay, and ahead of every other hit: that money has left.

use pitlink_rules::{Card, Money, Rate};

use super::recognition::{is_award_of, stands_for};
use super::{Applier, Outcome};
use crate::cause::{self, Denial, decline};
use crate::limits::{AMOUNT_MAX, CLAIMS_MAX, PAYMENTS_RECALLED_MAX, PITS_NAMED_MAX};
use crate::{
    Account, Award, Booking, Claim, Decision, Doubt, Hit, HitAnnex, HitId, HitState, HitStatus,
    MarkState, Order, Phase, PitName, Position, Recall, Recollection, Round, RoundId, Stake,
    TableName, UserName, arbitration, level_zero,
};

impl Applier<'_> {
    pub(super) fn recall(&mut self, pit: &PitName, table: &TableName, recall: Recall) -> Outcome {
        self.take_recollection(pit, table, &Recollection::of(recall))?;
        let Some(mut hits) = self.unbooked(table, recall)? else { return Ok(()) };
        hits.retain(|hit| hit.doubt.is_some() && hit.state != HitState::Rejected);
        // From level 1 an award at another amount does not stand for this one, which is a claim.
        hits.retain(|hit| {
            !self.keeps_supplement() || hit.award().is_none() || stands_for(hit, recall)
        });
        let mut hit = hits.pop().ok_or_else(|| self.award_lost(table, recall))?;
        self.concerns(&hit);
        hit.doubt = Some(Doubt { paid: Some(recall.amount) });
        self.put_hit(hit)
    }

    /// From a table that the agent may not speak for, as when it was added or moved after the
    /// backup. It changes no hit.
    pub(super) fn foreign_recall(
        &mut self,
        pit: &PitName,
        (table, recall): (&TableName, Recall),
        why: Denial,
    ) -> Outcome {
        self.take_recollection(pit, table, &Recollection::of(recall))?;
        Err(self.unbooked(table, recall)?.map_or(why, |_| self.award_lost(table, recall)).into())
    }

    pub(super) fn recollect(
        &mut self,
        pit: &PitName,
        table: &TableName,
        awards: &[Recollection],
    ) -> Outcome {
        if self.ledger.supplement.hold.is_none() {
            decline!(not_awaited(pit));
        }
        awards.iter().try_for_each(|award| self.take_recollection(pit, table, award))
    }

    fn take_recollection(
        &mut self,
        pit: &PitName,
        table: &TableName,
        it: &Recollection,
    ) -> Outcome {
        let Recollection { award, from_tray, payments, backed_out, link, .. } = it;
        if !self.keeps_supplement() || ![award.amount, it.shortfall].into_iter().all(is_credible) {
            return Ok(());
        }
        let payments = &payments[..payments.len().min(PAYMENTS_RECALLED_MAX)];
        let closed = self.closed_claim(table, it).map(|closed| closed.hit);
        let booked = match closed {
            Some(None) => return Ok(()),
            Some(Some(id)) => Some(self.hit(id)?),
            None => self.hits_of(table, it)?.into_iter().rfind(|hit| {
                // It may have been entered again after its back-out, for the same amount.
                let again = link.is_some() && !backed_out && hit.status() == HitStatus::BackedOut;
                stands_for(hit, *award) && !again
            }),
        };
        let recollection = Recollection { payments: payments.to_vec(), ..it.clone() };
        let claim = Claim::new(pit.clone(), table.clone(), recollection);
        let Some(hit) = booked else {
            // Unless it was paid, neither of these has left the cage or a meter for good.
            let harmless = (*from_tray || *backed_out) && payments.is_empty();
            let booked = self.awarded_otherwise(table, it)?;
            return if harmless { Ok(()) } else { self.open_claim(Claim { booked, ..claim }) };
        };
        if self.has_held(pit, table) {
            if closed.is_none() && hit.round != award.round && it.keyed_at.is_some() {
                // Once it is paid it leaves the memory, and nothing else would lead to it.
                self.close_claim(table, it, Some(hit.id));
            }
            self.recall_payments(hit.clone(), payments)?;
            // A fixed pay needs no executive, so its keying may have come after its claim.
            let keyed_since = |open: &Claim| open.recollection.from_tray && open.is_for(table, it);
            if self.drop_claims(|it| it.booked.is_none() && keyed_since(it)).is_some() {
                self.settle_all()?;
            }
        }
        claim.rest(&hit).map_or(Ok(()), |claim| self.open_claim(claim))
    }

    /// For a new hit, whose claim may have come first: another controller can hold its keying.
    pub(super) fn match_claims(&mut self, id: HitId) -> Outcome {
        let Some(hold) = &self.ledger.supplement.hold else { return Ok(()) };
        let hit = self.hit(id)?;
        let its = |it: &&Claim| it.table == hit.table && it.recollection.may_be_of(&hit);
        let claims: Vec<_> = hold.claims.iter().filter(its).cloned().collect();
        claims
            .iter()
            .try_for_each(|it| self.take_recollection(&it.pit, &it.table, &it.recollection))
    }

    /// Returns the last of them.
    fn drop_claims(&mut self, which: impl Fn(&Claim) -> bool) -> Option<Claim> {
        self.hold()?.claims.extract_if(.., |claim| which(claim)).last()
    }

    pub(super) fn open_claim(&mut self, claim: Claim) -> Outcome {
        if self.ledger.supplement.hold.is_none() {
            self.close_jackpots()?;
        }
        let (table, told) = (claim.table.clone(), claim.recollection.clone());
        let award = told.award;
        let own = self.has_held(&claim.pit, &table);
        let Some(claims) = self.hold().map(|hold| &mut hold.claims) else { return Ok(()) };
        match claims.iter().position(|it| it.is_for(&table, &told)) {
            // A bare recall adds nothing to a whole recollection.
            Some(index) if !own && claims[index].pit != claim.pit => {}
            Some(_) if claim.recollection == Recollection::of(award) => {}
            Some(index) => claims[index].absorb(claim),
            None if claims.len() < CLAIMS_MAX => claims.push(claim),
            None => return Ok(()),
        }
        let mut hits = self.hits_of(&table, &told)?.into_iter();
        match hits.rfind(|hit| own && hit.doubt.is_some() && !hit.is_settled()) {
            Some(hit) => {
                self.put_hit(Hit { doubt: Some(Doubt { paid: Some(award.amount) }), ..hit })
            }
            None => Ok(()),
        }
    }

    /// A pit's word on any other table is a claim at most, and changes no hit.
    fn has_held(&self, pit: &PitName, table: &TableName) -> bool {
        let mut formers =
            self.ledger.supplement.pasts.get(table).into_iter().flat_map(|it| &it.pits);
        self.ledger.table(table).is_some_and(|it| it.spec.pit == *pit)
            || formers.any(|former| former.pit == *pit)
    }

    /// For a floor that may have given pits the tables that they claim for.
    pub(super) fn review_claims(&mut self) -> Outcome {
        let claims = self.ledger.supplement.hold.iter().flat_map(|hold| hold.claims.clone());
        claims.collect::<Vec<_>>().into_iter().try_for_each(|claim| self.open_claim(claim))
    }

    /// The amount to book for a hit that an executive confirms, if its table recalls one.
    pub(super) fn recalled_amount(&self, hit: &Hit) -> Option<Money> {
        let amount = hit.doubt?.paid.filter(|amount| is_credible(*amount) && !hit.is_settled());
        level_zero::later(self.ledger.level(), amount?)
    }

    /// The house would cover what a meter lacks, and the wagers of a pit that is still away, or an
    /// award that has yet to be backed out, would then be won a second time.
    pub(super) fn require_recallable(&self, hit: &Hit, amount: Money) -> Outcome {
        let (Some(path), Some(hold)) = (hit.queue(), &self.ledger.supplement.hold) else {
            return Ok(());
        };
        if self.meter(&path)?.0.books.held() >= amount {
            return Ok(());
        }
        let pits: Vec<_> = hold.missing().map(|(pit, _)| pit).take(PITS_NAMED_MAX).collect();
        if !pits.is_empty() {
            decline!(pits_awaited(&pits));
        }
        for id in hold.claims.iter().filter_map(Claim::back_out) {
            if self.hit(id)?.share().is_some_and(|(meter, _)| meter == path) {
                decline!(back_out_first(id));
            }
        }
        Ok(())
    }

    /// Takes the claim that confirming this hit books off the list.
    pub(super) fn take_claim_of(&mut self, hit: &Hit) -> Option<Claim> {
        let claims = &mut self.hold()?.claims;
        let fitting = claims.iter().enumerate().filter(|(_, it)| it.is_booked_by(hit));
        let (index, _) = fitting.max_by_key(|(_, it)| {
            (it.recollection.is_of(hit), it.recollection.award.round == hit.round)
        })?;
        Some(claims.remove(index))
    }

    /// Makes a confirmed hit's award the amount that its table was told to pay.
    pub(super) fn book_recalled(
        &mut self,
        hit: Hit,
        amount: Money,
        claim: Option<Claim>,
    ) -> Outcome {
        let id = hit.id;
        self.hold().into_iter().for_each(|hold| hold.proven = true);
        let shortfall = claim.as_ref().map_or(Money::ZERO, |it| it.recollection.shortfall);
        if let Some(claim) = claim
            .as_ref()
            .filter(|it| hit.round.is_stray() || it.recollection.award.round.is_stray())
        {
            self.close_claim(&hit.table, &claim.recollection, Some(id));
        }
        match hit.queue() {
            _ if hit.share().is_none() => {}
            Some(path) => {
                let reseeds = self.empties_meter(&hit)?;
                // Sent again, the wagers that paid for it may have landed behind its hit.
                let place = self.meter(&path)?.0.places().iter().find(|it| it.hit == id);
                let seed = place.filter(|_| reseeds).map_or(Money::ZERO, |place| place.seed);
                self.meter_mut(&path)?.gather(amount - seed);
                let payment = arbitration::recalled(self.meter(&path)?.0, &hit, amount, reseeds);
                let payment = payment.ok_or_else(|| super::missing("the place of hit", &id))?;
                self.record_award(hit, |this| Award {
                    shortfall,
                    ..this.award(payment.amount, Some(payment.working))
                })?;
                let change = self.meter_mut(&path)?.rewrite_head(payment.books);
                self.post(Account::Meter(path.clone()), change);
                self.meter_mut(&path)?.leave(id);
            }
            None => self.pay_prize(hit, Some(amount))?,
        }
        if let Some(claim) = claim {
            self.recall_payments(self.hit(id)?, &claim.recollection.payments)?;
            self.keep_rest_of(claim, id)?;
        }
        self.note_rivals(&self.hit(id)?.table)?;
        if self.hit(id)?.share().is_none() {
            self.charge_fixed_pay(self.hit(id)?)?;
        }
        self.settle_all()
    }

    /// Whether a reseed is due. Winners who split a meter share one.
    fn empties_meter(&self, hit: &Hit) -> Outcome<bool> {
        let whole = hit.share().is_some_and(|(_, share)| share == Rate::WHOLE);
        if !whole || self.ledger.order_for(hit, self.link(&hit.link)?.spec.order) != Order::Split {
            return Ok(whole);
        }
        let round = self.round(&hit.table, hit.round)?;
        let hits = round.marks.iter().map(|mark| self.marked_hit(mark));
        let shares = |other: &Hit| other.share() == hit.share() && other.award().is_some();
        Ok(!hits.collect::<Outcome<Vec<_>>>()?.iter().any(shares))
    }

    /// The claim that a missed hit would be, unless the books have its hit.
    pub(super) fn claim_missed(
        &self,
        table: &TableName,
        missed: Recall,
    ) -> Outcome<Option<Recollection>> {
        let claims = self.ledger.supplement.hold.iter().flat_map(|hold| &hold.claims);
        let mut denial = None;
        for Claim { recollection, booked, .. } in claims.filter(|it| it.table == *table) {
            if (Recall { amount: missed.amount, ..recollection.award }) != missed {
                continue;
            }
            let standing = |hit: &Hit| match hit.status() {
                HitStatus::Rejected | HitStatus::BackedOut => false,
                status => {
                    hit.doubt.is_some() || (status == HitStatus::Payable && recollection.is_of(hit))
                }
            };
            let mut hits = self.hits_of(table, recollection)?.into_iter();
            let hit = booked.or(hits.find(standing).map(|hit| hit.id));
            let hit = hit.or(self.awarded_otherwise(table, recollection)?);
            let Some(hit) = hit else { return Ok(Some(recollection.clone())) };
            denial = Some(cause::claim_has_hit(hit));
        }
        denial.map_or(Ok(None), |denial| Err(denial.into()))
    }

    /// Books a claim that has no hit. Its round may be lost too, so it gets a round of its own.
    pub(super) fn book_missed(
        &mut self,
        table: &TableName,
        claimed: &Recollection,
        cards: &[Card],
        by: UserName,
    ) -> Outcome {
        let Recall { round: number, spot, hand, amount } = claimed.award;
        let Some(name) = claimed.link.as_ref().or(self.table(table)?.spec.link(spot.sensor)) else {
            decline!(no_wager(spot, number));
        };
        let (link, sensor) = (self.link(name)?, spot.sensor);
        let seats = [spot.seat].into_iter().collect();
        let stake = Stake { sensor, seats, link: name.clone(), terms: link.terms };
        let mut round = Round::open(RoundId { number, started_at: self.at }, vec![stake]);
        round.bookings.push(Booking {
            sensor,
            link: Some(name.clone()),
            contributions: Vec::new(),
        });
        round.phase = Phase::Ended;
        let mut mark = round.mark(spot, hand, cards, &link.spec)?;
        mark.state = MarkState::Missed;
        let mut hit = self.new_hit(table, &round, &mark, false)?;
        if hit.share().is_none() != claimed.from_tray {
            decline!(hand_not_paid(link.spec.paytable.name.as_str(), hand));
        }
        if let Some(miskeyed) = self.miskeyed(table, claimed)? {
            decline!(amended_since(miskeyed, spot, hand));
        }
        self.require_recallable(&hit, amount)?;

        let round = self.file_stray(table, round, Position(0))?;
        (hit.round, hit.cards, hit.missed) = (round.id.number, cards.to_vec(), true);
        hit.doubt = hit.share().map(|_| Doubt { paid: Some(amount) });
        hit.decision = Some(Decision { by, at: self.at });
        hit.keyed_at = claimed.keyed_at.unwrap_or(hit.keyed_at);
        let annex = HitAnnex { miskeyed: claimed.miskeyed, ..HitAnnex::blank(hit.id) };
        self.enter_hit(round, mark, hit.clone(), annex)?;
        let claim =
            self.drop_claims(|claim| claim.table == *table && claim.recollection == *claimed);
        self.book_recalled(hit, amount, claim)
    }

    /// For an award that has just been backed out or topped up.
    pub(super) fn review_corrected(&mut self, id: HitId) -> Outcome {
        let claims = self.hold().into_iter();
        let claims = claims.flat_map(|hold| hold.claims.extract_if(.., |it| it.booked == Some(id)));
        let claims: Vec<_> = claims.collect();
        if claims.is_empty() {
            return Ok(());
        }
        self.hold().into_iter().for_each(|hold| hold.proven = true);
        let hit = self.hit(id)?;
        for claim in claims {
            if is_award_of(&hit, claim.recollection.award) {
                self.keep_rest_of(claim, id)?;
                continue;
            }
            if let HitState::BackedOut(award) = &hit.state {
                // Its table may go on recalling that amount too.
                let own = Recollection::of(hit.recalled_at(award.amount));
                self.close_claim(
                    &hit.table,
                    &Recollection { keyed_at: Some(hit.keyed_at), ..own },
                    Some(id),
                );
            }
            let booked = self.awarded_otherwise(&claim.table, &claim.recollection)?;
            self.open_claim(Claim { booked, ..claim })?;
        }
        self.settle_all()
    }

    /// An award that has just been booked may be for the hand of another claim.
    fn note_rivals(&mut self, table: &TableName) -> Outcome {
        let claims = self.ledger.supplement.hold.iter().flat_map(|hold| &hold.claims);
        let open = claims.filter(|it| it.table == *table && it.booked.is_none());
        for claim in open.cloned().collect::<Vec<_>>() {
            if let booked @ Some(_) = self.awarded_otherwise(table, &claim.recollection)? {
                let claims = self.hold().into_iter().flat_map(|hold| &mut hold.claims);
                claims.filter(|it| **it == claim).for_each(|it| it.booked = booked);
            }
        }
        Ok(())
    }

    fn keep_rest_of(&mut self, claim: Claim, booked: HitId) -> Outcome {
        let rest = claim.rest(&self.hit(booked)?);
        self.hold().into_iter().zip(rest).for_each(|(hold, rest)| hold.claims.push(rest));
        Ok(())
    }

    pub(super) fn dismiss_claims(&mut self, pit: &PitName) -> Outcome {
        let claims = self.hold().into_iter();
        let claims = claims.flat_map(|hold| hold.claims.extract_if(.., |claim| claim.pit == *pit));
        for Claim { table, recollection, .. } in claims.collect::<Vec<_>>() {
            self.close_claim(&table, &recollection, None);
            for hit in self.hits_of(&table, &recollection)? {
                if self.recalled_amount(&hit) == Some(recollection.award.amount) {
                    self.put_hit(Hit { doubt: Some(Doubt::default()), ..hit })?;
                }
            }
        }
        Ok(())
    }

    /// The hits that a recalled award may be, or `None` if it needs nothing more.
    fn unbooked(&self, table: &TableName, recall: Recall) -> Outcome<Option<Vec<Hit>>> {
        let bare = Recollection::of(recall);
        let hits = self.hits_of(table, &bare)?;
        let booked = |hit: &Hit| hit.doubt.is_none() && stands_for(hit, recall);
        Ok((!hits.iter().any(booked) && self.closed_claim(table, &bare).is_none()).then_some(hits))
    }

    fn award_lost(&self, table: &TableName, Recall { round, spot, amount, .. }: Recall) -> Denial {
        let claimed = cause::award_claimed(table, spot, amount, round);
        level_zero::later(self.ledger.level(), claimed)
            .unwrap_or_else(|| cause::award_lost(table, spot, amount, round))
    }
}

fn is_credible(amount: Money) -> bool {
    (Money::ZERO..=AMOUNT_MAX).contains(&amount) && amount.is_whole_cents()
}
