//! A dealer with absurd luck, and the supervisor beside them.
//!
//! One round in four has percentage hits, often several, so that hits at different tables keep
//! meeting in the queues. The dealer goes by what the console shows, never by memory, and so
//! copes with any call whose outcome is unknown.

use std::collections::BTreeSet;
use std::time::Duration;

use pitlink_ledger::{HitStatus, Phase};
use pitlink_table_agent::api::{HitState, TableState};
use rand::prelude::*;
use tokio::time::sleep;
use tokio_util::sync::CancellationToken;

use super::keypad::hits;
use super::{Await, Keypad, shoe};
use crate::chance::chance;
use crate::history::{Act, HitNumber, Round};
use crate::rig::floor::FIXED_PAYS;

pub struct Dealer<'a> {
    keypad: Keypad<'a>,
    whim: StdRng,
    /// The last round that the dealer has tried to start.
    tried: Option<u64>,
    /// The awards whose payment the dealer has tried to record.
    paid: BTreeSet<HitNumber>,
}

impl<'a> Dealer<'a> {
    pub fn new(keypad: Keypad<'a>) -> Dealer<'a> {
        let whim = chance(keypad.rig.setup.seed, &keypad.table);
        Dealer { whim, keypad, tried: None, paid: BTreeSet::new() }
    }

    /// Once the faults are `healed`, deals one more round, and ends it.
    pub async fn deal_until(&mut self, healed: &CancellationToken) {
        let mut last_round = None;
        loop {
            self.pause(20..120).await;
            let is_last = healed.is_cancelled();
            let Ok(state) = self.keypad.look().await else { continue };
            if let Some(hit) = hits(&state).filter(is_undecided).choose(&mut self.whim) {
                self.decide(&state, hit).await;
                continue;
            }
            self.pay(&state).await;
            let is_done = state.unsettled.is_empty() && state.pending == 0;
            match state.round.as_ref().filter(|round| round.phase == Phase::Open) {
                Some(round) => {
                    let round = Round { table: self.keypad.table.clone(), number: round.number.0 };
                    let voids = self.whim.random_ratio(1, 25);
                    self.press(if voids { Act::Void { round } } else { Act::End { round } }).await;
                }
                None if last_round.is_some() && is_done => return,
                None if last_round.is_some() => {}
                None => {
                    // An earlier try at this round may be the one that counts, so it is no proof.
                    let number = state.next_round.0;
                    let untried = self.tried.replace(number) != Some(number);
                    if self.deal(number).await && is_last && untried {
                        last_round = Some(number);
                    }
                }
            }
        }
    }

    /// Says whether the round was started.
    async fn deal(&mut self, number: u64) -> bool {
        let (rig, round) = (self.keypad.rig, Round { table: self.keypad.table.clone(), number });
        let (mut spots, mut shoe) = shoe::wagers(rig, &round);
        if !self.press(Act::Start { round: round.clone(), spots: spots.clone() }).await {
            return false;
        }

        spots.shuffle(&mut shoe);
        let jackpots = if shoe.random_ratio(1, 4) { shoe.random_range(1..=4) } else { 0 };
        let winners = jackpots + usize::from(shoe.random_ratio(1, 4));
        for (index, spot) in spots.into_iter().take(winners).enumerate() {
            let link = rig.terms.link_at(&round.table, spot);
            let mut hands: Vec<_> = match link.filter(|_| index < jackpots) {
                Some((_, link)) => link.shares.keys().map(String::as_str).collect(),
                None => FIXED_PAYS.to_vec(),
            };
            hands.shuffle(&mut shoe);
            let key = |hand: &str| Act::Key { round: round.clone(), spot, hand: hand.to_owned() };
            let (withdraws, keys_again) = (shoe.random_ratio(1, 6), shoe.random());
            self.press(key(hands[0])).await;
            if withdraws {
                self.pause(0..60).await;
                self.press(Act::Withdraw { round: round.clone(), spot }).await;
                if keys_again {
                    self.press(key(hands[1])).await;
                }
            }
        }
        true
    }

    /// Calls the supervisor, who confirms it, rejects it, amends it or voids its round.
    async fn decide(&mut self, state: &TableState, undecided: &HitState) {
        let (rig, Some(hit)) = (self.keypad.rig, undecided.id.map(|id| id.0)) else { return };
        if state.pending == 0 {
            rig.awaiting_card.send_replace(Some(hit));
        }
        let round = Round { table: self.keypad.table.clone(), number: undecided.round.0 };
        let other = shoe::any_winner(rig, &round, &mut self.whim).filter(|_| !rig.upgrades);
        let act = match (self.whim.random_range(0..24), other) {
            (0, _) => Act::Void { round },
            (1..4, Some((spot, hand))) => Act::Amend { hit, spot, hand },
            (4..8, _) => Act::Reject { hit },
            _ => Act::Confirm { hit },
        };
        self.press(act).await;
    }

    /// Records the payment of one new award, though the cage may have.
    async fn pay(&mut self, state: &TableState) {
        if state.stale || self.keypad.rig.upgrades {
            return;
        }
        let payable = state.awards.iter().filter(|hit| hit.meter.is_some() && hit.amount.is_some());
        if let Some(hit) = payable.filter_map(|hit| hit.id).find(|hit| self.paid.insert(hit.0)) {
            self.press(Act::Pay { hit: hit.0 }).await;
        }
    }

    async fn press(&mut self, act: Act) -> bool {
        let linked = self.keypad.state.as_ref().is_some_and(|state| !state.stale);
        let waits = linked && self.whim.random_ratio(1, 12);
        let wait = if waits { Await::Quorum } else { Await::Outbox };
        self.keypad.press(act, wait).await.is_acknowledged()
    }

    async fn pause(&mut self, millis: std::ops::Range<u64>) {
        sleep(Duration::from_millis(self.whim.random_range(millis))).await;
    }
}

fn is_undecided(hit: &&HitState) -> bool {
    hit.status == HitStatus::Unconfirmed
}
