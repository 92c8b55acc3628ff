//! The rules for putting a round right: voids, missed hits, amendments and back-outs.

use super::hit::{Hit, Keying, State};
use super::meter::{self, Reseed};
use super::model::{Model, Phase, require};
use super::queue::Item;
use crate::history::{Date, HitNumber, Round, Spot};

impl Model<'_> {
    /// Its undecided hits go with it. Any other that stands forbids it.
    pub fn void(&mut self, round: &Round) -> Option<()> {
        let dealt = self.rounds.get_mut(round).filter(|dealt| dealt.phase != Phase::Voided)?;
        let mut states = dealt.hits.iter().map(|hit| self.hits[hit].state);
        require(states.all(|state| state == State::Unconfirmed || !state.stands()))?;
        dealt.phase = Phase::Voided;
        for (meter, wager) in &dealt.wagers {
            self.queues.get_mut(meter)?.push(&round.table, Item::Void(*wager));
        }
        for hit in dealt.hits.clone() {
            self.change(hit, State::Unconfirmed, State::Voided);
        }
        Some(())
    }

    /// It needs no confirmation, and takes its place as of now.
    pub fn missed(
        &mut self,
        round: &Round,
        spot: Spot,
        hand: &str,
        date: Option<Date>,
    ) -> Option<()> {
        require(self.rounds.get(round)?.phase != Phase::Voided)?;
        let number = self.enter(self.draft(round, spot, hand, None)?, date)?;
        self.confirm(number);
        Some(())
    }

    /// On the same progressive meter it keeps its place.
    pub fn amend(
        &mut self,
        number: HitNumber,
        spot: Spot,
        hand: &str,
        date: Option<Date>,
    ) -> Option<()> {
        let old = self.hits.get(&number).filter(|old| old.state == State::Unconfirmed)?.clone();
        require((spot, hand) != (old.spot, &old.hand))?;
        let new = self.draft(&old.round, spot, hand, Some(number))?;
        let meter = new.meter.clone()?;
        if new.meter == old.meter && old.prize.is_none() {
            let Hit { keying, date, went_ahead, .. } = old;
            let new = self.file(Hit { keying, date, went_ahead, ..new })?;
            self.queues.get_mut(meter.as_str())?.hand_place(number, new);
        } else {
            require(!self.is_closed(&new))?;
            require(old.date.zip(date).is_none_or(|(was, is)| was.at == is.at))?;
            let keying = old.keying.map(|keying| Keying { moved: true, ..keying });
            self.enter(Hit { keying, ..new }, date)?;
        }
        self.change(number, State::Unconfirmed, State::Withdrawn)
    }

    pub fn back_out(&mut self, number: HitNumber) -> Option<()> {
        self.change(number, State::Paid, State::BackedOut)?;
        let hit = &self.hits[&number];
        let last = hit.winners.iter().all(|winner| self.hits[winner].state == State::BackedOut);
        let reseed = if last { hit.reseed } else { Reseed::default() };
        let (table, queue) = (&hit.round.table, self.queues.get_mut(hit.meter.as_deref()?)?);
        match hit.prize {
            Some(_) => queue.add(table, meter::from_the_house(-hit.award?)),
            None => queue.push(table, Item::BackOut(hit.award?, reseed, queue.terms.cap)),
        }
        Some(())
    }
}
