//! The dealer's part of a round after START GAME: keying, withdrawing, ending.

use pitlink_rules::{Money, Pay};

use super::strays::Voice;
use super::{Applier, Outcome};
use crate::cause::{self, decline};
use crate::limits::{AMOUNT_MAX, QUEUE_MAX};
use crate::{
    Annex, Balance, Delivery, Doubt, Event, Hit, HitAnnex, HitState, Keying, Link, LinkKind, Mark,
    Phase, PitName, Round, Spot, TableName, TrayPay, WinFlags,
};

impl Applier<'_> {
    pub(super) fn key(
        &mut self,
        pit: &PitName,
        delivery: &Delivery,
        keying: &Keying,
        voice: Voice,
    ) -> Outcome {
        let Delivery { ref event, offline, resent } = *delivery;
        let name = &event.id.table;
        let mut round = self.round_of(event, voice)?;
        self.require_new_keying(name, round.id.number, keying)?;
        // The table keyed this seat again, so the earlier hit had been rejected. A restore lost that.
        let stale = |mark: &Mark| {
            let hit = mark.hit.and_then(|id| self.ledger.hits.get(&id));
            let in_doubt = hit.is_some_and(|hit| hit.doubt.is_some());
            resent && in_doubt && mark.spot == keying.spot && mark.is_undecided()
        };
        let replaced = round.marks.iter().position(stale).map(|index| round.marks.remove(index));
        let link = self.link_played(&round, keying.spot)?;
        let Keying { spot, hand, ref cards, .. } = *keying;
        let stray = voice == Voice::Stray;
        // The table's present controller may have closed the round without knowing of this winner.
        let (mark, late) = match round.try_key(spot, hand, cards, &link.spec) {
            Err(_) if stray && round.phase != Phase::Voided => {
                (round.mark(spot, hand, cards, &link.spec)?, true)
            }
            in_time => (in_time?, false),
        };
        let mut hit = self.new_hit(name, &round, &mark, resent)?;
        hit.missed = late && hit.share().is_some();
        hit.site = self.entry().site.clone().unwrap_or(hit.site);
        hit.cards = keying.cards.clone();
        hit.keyed_at = keying.keyed_at;
        hit.offline = offline;
        if offline.is_some() && hit.queue().is_some() {
            let credible = |amount| (Money::ZERO..=AMOUNT_MAX).contains(&amount);
            hit.shown = keying.shown.filter(|s| credible(s.amount) && credible(s.reserve));
        }
        let id = hit.id;
        let dating = self.date_keying(&hit, (pit, &event.id), !stray);
        self.enter_hit(round, mark, hit, HitAnnex { stray, dating, ..HitAnnex::blank(id) })?;
        self.match_claims(id)?;
        if dating.is_some() {
            self.settle_first_keyed()?;
        }
        if late {
            self.charge_fixed_pay(self.hit(id)?)?;
        }
        replaced.map_or(Ok(()), |mark| self.drop_hit(self.marked_hit(&mark)?, HitState::Withdrawn))
    }

    pub(super) fn withdraw(&mut self, delivery: &Delivery, spot: Spot, voice: Voice) -> Outcome {
        let Delivery { ref event, resent, .. } = *delivery;
        let mut round = self.round_of(event, voice)?;
        let mark = round.try_withdraw(spot)?;
        let hit = self.marked_hit(&mark)?;
        if hit.doubt.is_some_and(|doubt| !resent || doubt.paid.is_some()) {
            decline!(in_doubt(hit.id));
        }
        if voice == Voice::Stray && !self.annex_of(hit.id)?.stray {
            decline!(nothing_to_withdraw(spot));
        }
        self.put_round(&event.id.table, round)?;
        self.concerns(&hit);
        self.drop_hit(hit, HitState::Withdrawn)
    }

    pub(super) fn end(&mut self, event: &Event, voice: Voice) -> Outcome {
        let latest = self.table_mut(&event.id.table)?.round.as_mut();
        let Some(round) = latest.filter(|round| round.id == event.round && voice == Voice::Own)
        else {
            return self.end_stray(event, voice);
        };
        round.try_end()?;
        if round.marks.is_empty() {
            return Ok(());
        }
        let round = round.clone();
        self.charge_fixed_pays(&round)
    }

    /// A round of the table's own is left for its present controller to end.
    fn end_stray(&mut self, event: &Event, voice: Voice) -> Outcome {
        let mut round = self.round_of(event, voice)?;
        if !round.id.number.is_stray() {
            return Ok(());
        }
        round.try_end()?;
        self.put_round(&event.id.table, round.clone())?;
        self.charge_fixed_pays(&round)
    }

    /// The link that a spot's wager can win from: the one that took it, if its terms still hold.
    pub(super) fn link_played(&self, round: &Round, spot: Spot) -> Outcome<&Link> {
        let stake = round.try_stake(spot)?;
        let booking = round.bookings.iter().find(|booking| booking.sensor == spot.sensor);
        let link = booking.and_then(|booking| self.ledger.open_link(booking.link.as_ref()?));
        link.filter(|link| link.terms == stake.terms)
            .ok_or_else(|| cause::terms_gone(spot, &stake.link).into())
    }

    /// The record for a mark, if its link can take one more. Changes nothing.
    pub(super) fn new_hit(
        &self,
        name: &TableName,
        round: &Round,
        mark: &Mark,
        resent: bool,
    ) -> Outcome<Hit> {
        let link = self.link_played(round, mark.spot)?;
        self.require_room(&link.spec.name)?;
        let mut hit = Hit {
            id: self.ledger.head.last_hit.next(),
            table: name.clone(),
            site: self.table(name)?.spec.site.clone(),
            round: round.id.number,
            spot: mark.spot,
            link: link.spec.name.clone(),
            kind: link.spec.kind,
            wager: link.spec.wager,
            hand: mark.hand,
            pay: mark.pay.clone(),
            cards: Vec::new(),
            state: HitState::Unconfirmed,
            keyed_at: self.at,
            recorded_at: self.at,
            offline: None,
            shown: None,
            missed: false,
            doubt: None,
            decision: None,
            version: self.position(),
        };
        if let Pay::Fixed(times) = mark.pay {
            hit.state = HitState::Payable(self.award(hit.wager.times(times), None));
        } else if let Some((path, _)) = hit.share() {
            let (meter, _) = self.meter(&path)?;
            let waiting = match hit.kind {
                LinkKind::Progressive => meter.places().len(),
                LinkKind::House => {
                    let on_meter = |other: &&Hit| other.share().is_some_and(|(on, _)| on == path);
                    self.ledger.unsettled_hits().filter(on_meter).count()
                }
            };
            if waiting >= QUEUE_MAX {
                decline!(queue_full(QUEUE_MAX, &path));
            }
            if hit.kind == LinkKind::House {
                let prize = self.ledger.former_prize(&hit, &path).unwrap_or(meter.books.amount);
                hit.shown = Some(Balance { amount: prize, ..meter.books.balance() });
            }
            hit.doubt = (resent || self.ledger.head.reconciling).then(Doubt::default);
        }
        Ok(hit)
    }

    /// Puts a new hit on its round and, for a percentage of a meter that has been handed no place, in
    /// the queue: at its tail, or by its date on a first-keyed link.
    pub(super) fn enter_hit(
        &mut self,
        mut round: Round,
        mut mark: Mark,
        hit: Hit,
        mut annex: HitAnnex,
    ) -> Outcome {
        self.ledger.head.last_hit = hit.id;
        self.concerns(&hit);
        if let (Pay::Fixed(times), Some(award)) = (&hit.pay, hit.award()) {
            let (link, kind, wager) = (hit.link.clone(), hit.kind, hit.wager);
            let tray_pay = TrayPay { link, kind, wager, times: *times, amount: award.amount };
            self.annex(self.position(), Annex { tray_pay: Some(tray_pay), ..Annex::default() });
            // Nobody at the table knows of a missed hit until its console says so.
            if hit.missed
                || self.ledger.head.controls.flags(award.amount, wager) != WinFlags::default()
            {
                annex.to_record = award.amount;
            }
        }
        mark.hit = Some(hit.id);
        round.add(mark);
        self.put_round(&hit.table, round)?;
        if let Some(path) = hit.queue() {
            let spec = self.meter(&path)?.1.clone();
            if self.meter(&path)?.0.places().iter().all(|place| place.hit != hit.id) {
                let dating = annex.dating.filter(|_| self.is_first_keyed(&hit));
                annex.dating = dating.or_else(|| self.date_now(&hit));
                self.note_dating(annex.dating);
                let rank = self.ledger.rank(self.meter(&path)?.0, annex.dating);
                self.meter_mut(&path)?.join(hit.id, &spec, rank);
            }
        }
        self.put_annexed(hit, annex)
    }

    pub(super) fn marked_hit(&self, mark: &Mark) -> Outcome<Hit> {
        self.hit(mark.hit.ok_or_else(|| super::missing("the hit at seat", &mark.spot))?)
    }
}
