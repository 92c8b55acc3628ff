//! The dealer's part of a round after START GAME: keying, withdrawing, ending.

use std::time::Duration;

use pitlink_rules::{Money, Pay};

use super::{Applier, Outcome};
use crate::cause::{self, decline};
use crate::limits::{AMOUNT_MAX, QUEUE_MAX};
use crate::{
    Annex, Doubt, Event, Hit, HitState, Keying, Link, LinkKind, Mark, Round, Spot, TableName,
    TrayPay,
};

impl Applier<'_> {
    pub(super) fn key(
        &mut self,
        event: &Event,
        keying: &Keying,
        offline: Option<Duration>,
        resent: bool,
    ) -> Outcome {
        let name = &event.id.table;
        let mut round = self.latest_round(event)?.clone();
        // The table keyed this seat again, so the earlier hit had been rejected. A restore lost that.
        let stale = |mark: &Mark| {
            let hit = mark.hit.and_then(|id| self.ledger.hits.get(&id));
            let in_doubt = hit.is_some_and(|hit| hit.doubt.is_some());
            resent && in_doubt && mark.spot == keying.spot && mark.is_undecided()
        };
        let replaced = round.marks.iter().position(stale).map(|index| round.marks.remove(index));
        let link = self.link_played(&round, keying.spot)?;
        let mark = round.try_key(keying.spot, keying.hand, &keying.cards, &link.spec)?;
        let mut hit = self.new_hit(name, &round, &mark, resent)?;
        hit.cards = keying.cards.clone();
        hit.keyed_at = keying.keyed_at;
        hit.offline = offline;
        if offline.is_some() && hit.queue().is_some() {
            let credible = |amount| (Money::ZERO..=AMOUNT_MAX).contains(&amount);
            hit.shown = keying.shown.filter(|s| credible(s.amount) && credible(s.reserve));
        }
        self.enter_hit(round, mark, hit)?;
        replaced.map_or(Ok(()), |mark| self.drop_hit(self.marked_hit(&mark)?, HitState::Withdrawn))
    }

    pub(super) fn withdraw(&mut self, event: &Event, spot: Spot, resent: bool) -> Outcome {
        let mut round = self.latest_round(event)?.clone();
        let mark = round.try_withdraw(spot)?;
        let hit = self.marked_hit(&mark)?;
        if hit.doubt.is_some_and(|doubt| !resent || doubt.paid.is_some()) {
            decline!(in_doubt(hit.id));
        }
        self.put_round(&event.id.table, round)?;
        self.concerns(&hit);
        self.drop_hit(hit, HitState::Withdrawn)
    }

    pub(super) fn end(&mut self, event: &Event) -> Outcome {
        self.latest_round(event)?;
        let Some(round) = &mut self.table_mut(&event.id.table)?.round else { return Ok(()) };
        round.try_end()?;
        if round.marks.is_empty() {
            return Ok(());
        }
        let round = round.clone();
        self.charge_fixed_pays(&round)
    }

    fn latest_round(&self, event: &Event) -> Outcome<&Round> {
        let (name, number) = (&event.id.table, event.round.number);
        match &self.table(name)?.round {
            Some(round) if round.id == event.round => Ok(round),
            Some(_) => decline!(not_latest_round(number, name)),
            None => decline!(no_round(name)),
        }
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
                hit.shown = Some(meter.books.balance());
            }
            hit.doubt = (resent || self.ledger.head.reconciling).then(Doubt::default);
        }
        Ok(hit)
    }

    /// Puts a new hit on its round and, for a percentage of a meter, at the tail of the queue.
    pub(super) fn enter_hit(&mut self, mut round: Round, mut mark: Mark, hit: Hit) -> Outcome {
        self.ledger.head.last_hit = hit.id;
        self.concerns(&hit);
        if let (Pay::Fixed(times), Some(award)) = (&hit.pay, hit.award()) {
            let (link, kind, wager) = (hit.link.clone(), hit.kind, hit.wager);
            let tray_pay = TrayPay { link, kind, wager, times: *times, amount: award.amount };
            self.annex(self.position(), Annex { tray_pay: Some(tray_pay), ..Annex::default() });
        }
        mark.hit = Some(hit.id);
        round.add(mark);
        self.put_round(&hit.table, round)?;
        if let Some(path) = hit.queue() {
            let spec = self.meter(&path)?.1.clone();
            self.meter_mut(&path)?.join(hit.id, &spec);
        }
        self.put_hit(hit)
    }

    pub(super) fn marked_hit(&self, mark: &Mark) -> Outcome<Hit> {
        self.hit(mark.hit.ok_or_else(|| super::missing("the hit at seat", &mark.spot))?)
    }
}
