//! A dealer with absurd luck, and the supervisor beside them.
//!
//! One round in four has percentage hits, often several, so that hits at different tables keep
//! meeting in the queues. The dealer goes by what the console shows, never by memory, and so
//! copes with any call whose outcome is unknown.

use std::time::Duration;

use pitlink_ledger::{HitStatus, Phase};
use pitlink_table_agent::api::{RoundState, TableState};
use rand::prelude::*;
use tokio::time::sleep;
use tokio_util::sync::CancellationToken;

use super::{Await, Keypad};
use crate::chance::chance;
use crate::history::{Act, Round, Spot};
use crate::rig::floor::FIXED_PAYS;

pub struct Dealer<'a> {
    keypad: Keypad<'a>,
    whim: StdRng,
    /// The last round that the dealer has tried to start.
    tried: Option<u64>,
}

impl<'a> Dealer<'a> {
    pub fn new(keypad: Keypad<'a>) -> Dealer<'a> {
        Dealer { whim: chance(keypad.rig.setup.seed, &keypad.table), keypad, tried: None }
    }

    /// Once the faults are `healed`, deals one more round, and ends it.
    pub async fn deal_until(&mut self, healed: &CancellationToken) {
        let mut last_round = None;
        loop {
            self.pause(20..120).await;
            let is_last = healed.is_cancelled();
            let Ok(state) = self.keypad.look().await else { continue };
            match state.round.as_ref().filter(|round| round.phase == Phase::Open) {
                Some(round) => self.wind_up(&state, round).await,
                None if last_round.is_some() && state.unsettled.is_empty() => return,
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

    /// Says whether the round was started. Its cards are the same at every try.
    async fn deal(&mut self, number: u64) -> bool {
        let (rig, table) = (self.keypad.rig, self.keypad.table.clone());
        let mut shoe = chance(rig.setup.seed, (&table, number));
        let seats = rig.terms.tables.get(&table).map_or(1, |table| table.seats);
        let all = (1..=seats).flat_map(|seat| [1, 2].map(|sensor| Spot { seat, sensor }));
        let count = shoe.random_range(3..=12);
        let mut spots = all.choose_multiple(&mut shoe, count);
        spots.sort();
        let round = Round { table, number };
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

    /// Has one hit decided, or else ends the round.
    async fn wind_up(&mut self, state: &TableState, round: &RoundState) {
        let undecided = round.hits.iter().filter(|hit| hit.status == HitStatus::Unconfirmed);
        match undecided.choose(&mut self.whim).map(|hit| hit.id) {
            None => {
                let table = self.keypad.table.clone();
                self.press(Act::End { round: Round { table, number: round.number.0 } }).await;
            }
            Some(None) => {}
            Some(Some(id)) => {
                if state.pending == 0 {
                    self.keypad.rig.awaiting_card.send_replace(Some(id.0));
                }
                let (hit, rejects) = (id.0, self.whim.random_ratio(1, 6));
                self.press(if rejects { Act::Reject { hit } } else { Act::Confirm { hit } }).await;
            }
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
