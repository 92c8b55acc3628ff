//! What may be done in a round, and when.
//!
//! These rules need nothing but the round itself, so the agent applies them too: a table that is
//! cut off refuses just what the cluster would. No money moves here. Each `try_`
//! method is its public namesake with the grounds kept, for the journal.

use pitlink_rules::{Card, Hand, MeterName, Money, Pay, id_enum};

use crate::cause::{self, Denial, decline};
use crate::limits::KEYINGS_MAX;
use crate::{
    HitId, LinkKind, LinkName, LinkSpec, Refusal, RoundId, Sensor, Spot, Stake, Verdict, refuse,
};

id_enum! {
    pub enum Phase as "phase" {
        Open = "open",
        Ended = "ended",
        Voided = "voided",
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Round {
    pub id: RoundId,
    pub phase: Phase,
    pub stakes: Vec<Stake>,
    /// Where each stake's money went. Empty until the cluster has the round.
    pub bookings: Vec<Booking>,
    /// The hits that were keyed and not withdrawn.
    pub marks: Vec<Mark>,
    /// The hits that were keyed, withdrawn or not.
    pub keyings: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Booking {
    pub sensor: Sensor,
    /// `None` for the suspense account.
    pub link: Option<LinkName>,
    pub contributions: Vec<Contribution>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Contribution {
    pub meter: MeterName,
    pub amount: Money,
    pub reserve: Money,
}

/// A hit, as far as the round's rules care.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mark {
    pub spot: Spot,
    pub hand: Hand,
    pub pay: Pay,
    pub state: MarkState,
    /// `None` until the cluster has the hit.
    pub hit: Option<HitId>,
}

id_enum! {
    pub enum MarkState as "state of a hit" {
        Keyed = "keyed",
        Confirmed = "confirmed",
        Rejected = "rejected",
        /// Entered by an executive. It stands alone, and closes nothing.
        Missed = "missed",
        BackedOut = "backed-out",
    }
}

impl Mark {
    pub fn is_standing(&self) -> bool {
        !matches!(self.state, MarkState::Rejected | MarkState::BackedOut)
    }

    pub fn is_undecided(&self) -> bool {
        self.state == MarkState::Keyed && matches!(self.pay, Pay::Share { .. })
    }
}

impl Round {
    pub fn open(id: RoundId, stakes: Vec<Stake>) -> Round {
        Round { id, phase: Phase::Open, stakes, bookings: vec![], marks: vec![], keyings: 0 }
    }

    pub fn is_open(&self) -> bool {
        self.phase == Phase::Open
    }

    pub fn withdrawals(&self) -> u32 {
        self.keyings.saturating_sub(u32::try_from(self.marks.len()).unwrap_or(u32::MAX))
    }

    pub fn standing(&self, spot: Spot) -> Option<&Mark> {
        self.marks.iter().find(|mark| mark.spot == spot && mark.is_standing())
    }

    /// The stake that holds this spot's wager.
    pub fn stake(&self, spot: Spot) -> Result<&Stake, Refusal> {
        Ok(self.try_stake(spot)?)
    }

    pub(crate) fn try_stake(&self, spot: Spot) -> Result<&Stake, Denial> {
        let wagered =
            |stake: &&Stake| stake.sensor == spot.sensor && stake.seats.contains(spot.seat);
        self.stakes.iter().find(wagered).ok_or_else(|| cause::no_wager(spot, self.id.number))
    }

    /// The mark that a hand would make at a spot, whether or not the round still takes hits.
    pub(crate) fn mark(
        &self,
        spot: Spot,
        hand: Hand,
        cards: &[Card],
        link: &LinkSpec,
    ) -> Result<Mark, Denial> {
        self.try_stake(spot)?;
        let Some(pay) = link.paytable.pay(hand) else {
            decline!(hand_not_paid(link.paytable.name.as_str(), hand));
        };
        check_cards(hand, cards, link)?;
        if let Some(standing) = self.standing(spot) {
            decline!(hit_standing(spot, standing.hand));
        }
        if self.keyings >= KEYINGS_MAX {
            decline!(too_many_keyings(KEYINGS_MAX));
        }
        Ok(Mark { spot, hand, pay: pay.clone(), state: MarkState::Keyed, hit: None })
    }

    /// The mark that the dealer's keying makes. [`Round::add`] puts it on the round.
    pub fn key(
        &self,
        spot: Spot,
        hand: Hand,
        cards: &[Card],
        link: &LinkSpec,
    ) -> Result<Mark, Refusal> {
        Ok(self.try_key(spot, hand, cards, link)?)
    }

    pub(crate) fn try_key(
        &self,
        spot: Spot,
        hand: Hand,
        cards: &[Card],
        link: &LinkSpec,
    ) -> Result<Mark, Denial> {
        self.require_open()?;
        let mark = self.mark(spot, hand, cards, link)?;
        self.require_not_closed(&mark, cause::closed_to_keying)?;
        Ok(mark)
    }

    pub fn add(&mut self, mark: Mark) {
        self.keyings += 1;
        self.marks.push(mark);
    }

    pub fn withdraw(&mut self, spot: Spot) -> Result<Mark, Refusal> {
        Ok(self.try_withdraw(spot)?)
    }

    pub(crate) fn try_withdraw(&mut self, spot: Spot) -> Result<Mark, Denial> {
        self.require_open()?;
        let standing = |mark: &Mark| mark.spot == spot && mark.is_standing();
        let Some(index) = self.marks.iter().position(standing) else {
            decline!(nothing_to_withdraw(spot));
        };
        if self.marks[index].state != MarkState::Keyed {
            decline!(already_confirmed(spot));
        }
        self.require_not_closed(&self.marks[index], cause::closed_to_withdrawal)?;
        Ok(self.marks.remove(index))
    }

    /// The hit at a spot that a supervisor can decide.
    pub fn undecided(&self, spot: Spot) -> Result<&Mark, Refusal> {
        let latest = || self.marks.iter().rfind(|mark| mark.spot == spot);
        match self.standing(spot).or_else(latest) {
            None => refuse!(NoHit, "Seat {spot} has no hit to decide. The dealer keys it first."),
            Some(mark) if mark.is_undecided() => Ok(mark),
            Some(Mark { pay: Pay::Fixed(_), .. }) => {
                refuse!(FixedPay, "Seat {spot} has a fixed pay, which needs no supervisor.")
            }
            Some(Mark { state, .. }) => refuse!(HitDecided, "Seat {spot} is already {state}."),
        }
    }

    pub(crate) fn decide(&mut self, hit: HitId, verdict: Verdict) {
        let state = match verdict {
            Verdict::Confirm => MarkState::Confirmed,
            Verdict::Reject => MarkState::Rejected,
        };
        self.set_mark(hit, state);
    }

    pub(crate) fn set_mark(&mut self, hit: HitId, state: MarkState) {
        for mark in self.marks.iter_mut().filter(|mark| mark.hit == Some(hit)) {
            mark.state = state;
        }
    }

    pub fn end(&mut self) -> Result<(), Refusal> {
        Ok(self.try_end()?)
    }

    pub(crate) fn try_end(&mut self) -> Result<(), Denial> {
        self.require_open()?;
        if let Some(Mark { spot, .. }) = self.marks.iter().find(|mark| mark.is_undecided()) {
            decline!(hit_undecided(*spot));
        }
        self.phase = Phase::Ended;
        Ok(())
    }

    fn require_open(&self) -> Result<(), Denial> {
        if !self.is_open() {
            decline!(round_over(self.id.number, self.phase.id()));
        }
        Ok(())
    }

    /// The first decision on a meter closes the round's hits there: were one more let in, the
    /// amounts of those already decided would change.
    pub(crate) fn require_not_closed(
        &self,
        mark: &Mark,
        closed: fn(&MeterName) -> Denial,
    ) -> Result<(), Denial> {
        let Pay::Share { meter, .. } = &mark.pay else { return Ok(()) };
        let closes = |other: &Mark| {
            other.spot.sensor == mark.spot.sensor
                && matches!(&other.pay, Pay::Share { meter: theirs, .. } if theirs == meter)
                && !matches!(other.state, MarkState::Keyed | MarkState::Missed)
        };
        let queued = self.try_stake(mark.spot)?.terms.kind == LinkKind::Progressive;
        if queued && self.marks.iter().any(closes) {
            return Err(closed(meter));
        }
        Ok(())
    }
}

fn check_cards(hand: Hand, cards: &[Card], link: &LinkSpec) -> Result<(), Denial> {
    if cards.is_empty() {
        return Ok(());
    }
    let listed = || cards.iter().map(Card::to_string).collect::<Vec<_>>().join(" ");
    match link.paytable.evaluate(link.game, link.decks, cards) {
        Ok(Some(held)) if held == hand => Ok(()),
        Ok(Some(held)) => decline!(other_hand(&listed(), held, hand)),
        Ok(None) => decline!(no_hand(&listed(), hand)),
        Err(error) => {
            let told = format!("The cards cannot be {hand}: {error}");
            Err(cause::impossible_cards(hand).told_as(told))
        }
    }
}
