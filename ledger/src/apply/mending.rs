//! Mending an honest mistake before it has cost anything: amending a hit, and cancelling one.

use pitlink_rules::{Card, Hand, Pay};

use super::authority::Need;
use super::{Applier, Outcome};
use crate::cause::{self, Denial, decline};
use crate::{
    Decision, Hit, HitAnnex, HitId, HitState, MarkState, Miskeying, Request, Spot, level_zero,
};

impl Applier<'_> {
    /// The amended hit gets a number of its own, so that no swipe meant for the old one decides it.
    pub(super) fn amend(
        &mut self,
        request: &Request,
        id: HitId,
        (spot, hand, cards): (Spot, Hand, &[Card]),
    ) -> Outcome {
        let mut old = self.hit(id)?;
        self.concerns(&old);
        self.authorize(request, Need::Decide(&old))?;
        self.require_undecided(&old)?;
        if old.doubt.is_some() {
            decline!(in_doubt(id));
        }
        if (spot, hand) == (old.spot, old.hand) {
            decline!(nothing_to_amend(id, spot, hand));
        }
        let mut round = self.round(&old.table, old.round)?;
        round.marks.retain(|mark| mark.hit != Some(id));
        let mark = round.mark(spot, hand, cards, &self.link_played(&round, spot)?.spec)?;
        if matches!(mark.pay, Pay::Fixed(_)) {
            decline!(amended_to_fixed(hand, id));
        }
        let new = self.new_hit(&old.table, &round, &mark, false)?;
        let (site, keyed_at, offline, missed) =
            (old.site.clone(), old.keyed_at, old.offline, old.missed);
        let mut new = Hit { site, keyed_at, offline, missed, cards: cards.to_vec(), ..new };
        let mut annex = HitAnnex { hit: new.id, amended_from: Some(id), ..self.annex_of(id)? };
        annex.miskeyed.get_or_insert(Miskeying { spot: old.spot, hand: old.hand });

        match old.queue().filter(|path| new.queue().as_ref() == Some(path)) {
            Some(path) => {
                new.shown = old.shown;
                self.meter_mut(&path)?.hand_place(id, new.id);
                old.state = HitState::Withdrawn;
                self.put_hit(old)?;
                self.enter_hit(round, mark, new, annex)?;
                self.settle(&path)
            }
            None => {
                round.require_not_closed(&mark, cause::closed_to_keying)?;
                self.enter_hit(round, mark, new, annex)?;
                self.drop_hit(old, HitState::Withdrawn)
            }
        }
    }

    pub(super) fn cancel(&mut self, request: &Request, id: HitId) -> Outcome {
        let mut hit = self.hit(id)?;
        self.concerns(&hit);
        let by = self.authorize(request, Need::Executive)?;
        if hit.state != HitState::Waiting {
            decline!(not_waiting(id, hit.status()));
        }
        let mut round = self.round(&hit.table, hit.round)?;
        round.set_mark(id, MarkState::Rejected);
        self.put_round(&hit.table, round)?;
        hit.decision = Some(Decision { by, at: self.at });
        self.drop_hit(hit, HitState::Rejected)
    }

    pub(super) fn require_undecided(&self, hit: &Hit) -> Outcome {
        if matches!(hit.pay, Pay::Fixed(_)) {
            decline!(fixed_pay(hit.id));
        }
        if hit.state != HitState::Unconfirmed {
            return Err(self.or_cancel(hit, cause::already_decided(hit.id, hit.status())).into());
        }
        Ok(())
    }

    /// Points whoever tries to stop a waiting hit in another way to the right one.
    pub(super) fn or_cancel(&self, hit: &Hit, denial: Denial) -> Denial {
        match level_zero::later(self.ledger.level(), &hit.state) {
            Some(HitState::Waiting) => denial.and(cause::may_be_cancelled()),
            _ => denial,
        }
    }
}
