//! Recording that an award was handed over, and keeping the dues in step with every hit.

use pitlink_rules::Money;

use super::authority::Need;
use super::{Applier, Outcome};
use crate::cause::{self, decline};
use crate::limits::REFERENCE_BYTES_MAX;
use crate::{
    Annex, Counter, DuePosting, Handover, Hit, HitAnnex, HitId, HitState, MarkState, Origin,
    Payment, Request,
};

impl Applier<'_> {
    pub(super) fn pay(
        &mut self,
        request: &Request,
        id: HitId,
        expected: Option<Money>,
        handover: &Handover,
    ) -> Outcome {
        let hit = self.hit(id)?;
        self.concerns(&hit);
        let by = self.authorize(request, Need::Pay(&hit))?;
        match (&handover.counter, &request.origin) {
            (Counter::Table(table), _) if *table != hit.table => {
                decline!(hit_elsewhere(id, &hit.table, table))
            }
            (Counter::Cage(_), Origin::Pit(_)) => decline!(not_for_agents()),
            _ => {}
        }
        let mut annex = self.annex_of(id)?;
        let amount = annex.dues.owed;
        if amount == Money::ZERO {
            return Err(nothing_owed(&hit, &annex).into());
        }
        if self.ledger.head.reconciling {
            decline!(on_hold());
        }
        if hit.may_have_been_paid(self.ledger.supplement.reopened) {
            self.authorize(request, Need::PayInDoubt(id))?;
        }
        if let Some(expected) = expected.filter(|expected| *expected != amount) {
            decline!(other_amount_owed(id, amount, expected));
        }
        let withheld = handover.withheld;
        if !(Money::ZERO..=amount).contains(&withheld) || !withheld.is_whole_cents() {
            decline!(bad_withholding(withheld, amount));
        }
        if !is_credible(handover) {
            decline!(long_reference(REFERENCE_BYTES_MAX));
        }
        let handover = handover.clone();
        annex.payments.push(Payment { amount, by, at: self.at, handover, recalled: false });
        self.put_paid(hit, annex)
    }

    /// The money is back from an award that was backed out, or never left though a pit says so.
    pub(super) fn take_back(&mut self, request: &Request, id: HitId) -> Outcome {
        let hit = self.hit(id)?;
        self.concerns(&hit);
        self.authorize(request, Need::Correct(&hit.site))?;
        let mut annex = self.annex_of(id)?;
        let (before, stands) = (annex.payments.len(), matches!(hit.state, HitState::Payable(_)));
        annex.payments.retain(|payment| stands && !payment.recalled);
        if annex.payments.len() == before {
            decline!(not_owed_back(id));
        }
        self.put_annexed(hit, annex)
    }

    /// Adds those of a table's payments that the books lack, as far as the award can bear them.
    pub(super) fn recall_payments(&mut self, hit: Hit, payments: &[Payment]) -> Outcome {
        let mut annex = self.annex_of(hit.id)?;
        let (Some(award), before) = (hit.award(), annex.payments.len()) else { return Ok(()) };
        for payment in payments.iter().filter(|payment| is_credible(&payment.handover)) {
            let room = award.amount + award.shortfall - annex.handed_over();
            let known = |it: &Payment| (it.at, it.amount) == (payment.at, payment.amount);
            if (Money::from_cents(1)..=room).contains(&payment.amount)
                && !annex.payments.iter().any(known)
            {
                annex.payments.push(Payment { recalled: true, ..payment.clone() });
            }
        }
        // The award may be from before payments were recorded, or a top-up may be lost.
        annex.to_record = annex.to_record.max(award.amount);
        if annex.payments.len() == before { Ok(()) } else { self.put_paid(hit, annex) }
    }

    /// A fixed pay that has been handed over can no longer be withdrawn.
    fn put_paid(&mut self, hit: Hit, annex: HitAnnex) -> Outcome {
        let mut round = self.round(&hit.table, hit.round)?;
        let keyed = |mark: &&mut crate::Mark| mark.state == MarkState::Keyed;
        if let Some(mark) = round.marks.iter_mut().filter(keyed).find(|m| m.hit == Some(hit.id)) {
            mark.state = MarkState::Confirmed;
            self.put_round(&hit.table, round)?;
        }
        self.put_annexed(hit, annex)
    }

    /// Stores a hit on which so much more is owed.
    pub(super) fn put_owed(&mut self, hit: Hit, more: Money) -> Outcome {
        let mut annex = self.annex_of(hit.id)?;
        annex.to_record += more;
        self.put_annexed(hit, annex)
    }

    /// Stores the annex of a hit that has just been stored, and journals any change in its dues.
    pub(super) fn settle_dues(&mut self, hit: &Hit, mut annex: HitAnnex) {
        let (id, before) = (hit.id, annex.dues);
        annex.dues = annex.dues_in(&hit.state);
        let (dues, position) = (annex.dues, self.position());
        if annex == HitAnnex::blank(id) || !self.keeps_supplement() {
            return;
        }
        annex.version = position;
        self.ledger.annexes.hits.insert(id, annex.clone());
        self.ledger.hit_annexes.insert(id, annex);
        if dues != before {
            let posting = DuePosting { hit: id, change: dues - before };
            self.annex(position, Annex { dues: vec![posting], ..Annex::default() });
        }
        if let Some(supplement) = self.supplement().filter(|_| dues != before || dues.are_open()) {
            supplement.dues = supplement.dues + (dues - before);
            let open = supplement.open_dues.entry(hit.table.clone()).or_default();
            open.version = position;
            if dues.are_open() {
                open.hits.insert(id);
            } else {
                open.hits.remove(&id);
            }
            if open.hits.is_empty() {
                supplement.open_dues.remove(&hit.table);
            }
        }
    }
}

fn is_credible(handover: &Handover) -> bool {
    handover.reference.as_ref().is_none_or(|text| text.len() <= REFERENCE_BYTES_MAX)
}

fn nothing_owed(hit: &Hit, annex: &HitAnnex) -> cause::Denial {
    match (annex.payments.last(), &hit.state) {
        (Some(Payment { amount, by, at, handover, .. }), _) => {
            cause::already_paid(hit.id, *amount, &handover.counter, *at, by)
        }
        (None, HitState::Payable(_)) if hit.share().is_some() => cause::not_recorded(hit.id),
        (None, HitState::Payable(_)) => cause::needs_no_record(hit.id),
        (None, _) => cause::nothing_to_pay(hit.id, hit.status()),
    }
}
