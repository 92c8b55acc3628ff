//! The dealer and supervisor of one table, who know only its console, and count what it takes and
//! pays as a pit would.

use std::time::Duration;

use anyhow::{Context, ensure};
use pitlink_ledger::{Code, LinkSpec, Refusal, Seat, Sensor, Spot, TableSpec, Verdict};
use pitlink_proto::CardToken;
use pitlink_rules::{Card, Hand, Money, Pay, Rate};
use pitlink_table_agent::api::HitState;
use rand::Rng;

use super::shoe::Shoe;
use crate::local::{Console, until};

/// The chance that a seat makes the jackpot wager.
const WAGER_CHANCE: (u32, u32) = (3, 4);
/// Far quicker than a real table, so that the meter moves.
pub const ROUND_PAUSE: Duration = Duration::from_millis(250);

/// What a table took and paid, by its own count.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub rounds: u32,
    pub wagers: u32,
    pub taken: Money,
    pub fixed_pays: u32,
    pub tray_paid: Money,
    pub awards: u32,
    pub awarded: Money,
}

/// A percentage hit that is keyed and not yet paid.
#[derive(Clone, Copy)]
pub struct Claim {
    pub spot: Spot,
    pub hand: Hand,
    pub cards: [Card; 3],
}

pub struct Dealer {
    pub table: TableSpec,
    pub console: Console,
    pub tally: Tally,
    link: LinkSpec,
    supervisor: CardToken,
    shoe: Shoe,
}

impl Dealer {
    pub fn new(
        table: TableSpec,
        link: LinkSpec,
        console: Console,
        supervisor: CardToken,
    ) -> Dealer {
        let shoe = Shoe::new(link.game, link.decks);
        Dealer { table, console, tally: Tally::default(), link, supervisor, shoe }
    }

    /// A whole round, as the cards fall. One that would win all of the meter is dealt again, since the
    /// story needs that jackpot.
    pub async fn play_round(&mut self) -> anyhow::Result<()> {
        let wagers = |_: &Seat| rand::rng().random_ratio(WAGER_CHANCE.0, WAGER_CHANCE.1);
        let seats: Vec<_> = self.table.seats.and_below().filter(wagers).collect();
        let (link, shoe) = (&self.link, &mut self.shoe);
        let wins_all = |(_, cards): &(Seat, [Card; 3])| {
            let hand = link.paytable.evaluate(link.game, link.decks, cards).ok().flatten();
            let pay = hand.and_then(|hand| link.paytable.pay(hand));
            matches!(pay, Some(Pay::Share { share: Rate::WHOLE, .. }))
        };
        let mut hands = shoe.deal(&seats);
        while hands.iter().any(wins_all) {
            hands = shoe.deal(&seats);
        }
        let claims = self.deal(hands).await?;
        for claim in &claims {
            self.confirm(claim).await?;
        }
        self.pay_and_end(&claims).await.map(drop)
    }

    /// Opens a round in which these seats get these first two cards, against this up card.
    pub async fn deal_stacked(
        &mut self,
        hands: &[(Seat, [Card; 2])],
        up_card: Card,
    ) -> anyhow::Result<Vec<Claim>> {
        let nth = |index: usize| hands.iter().map(move |(_, cards)| cards[index]);
        self.shoe.stack(&nth(0).chain([up_card]).chain(nth(1)).collect::<Vec<_>>());
        let hands = self.shoe.deal(&hands.iter().map(|(seat, _)| *seat).collect::<Vec<_>>());
        self.deal(hands).await
    }

    /// START GAME, and the keying of every winner from the dealer's left.
    async fn deal(&mut self, hands: Vec<(Seat, [Card; 3])>) -> anyhow::Result<Vec<Claim>> {
        let (name, link) = (&self.table.name, &self.link);
        let spot = |seat| Spot { seat, sensor: Sensor::First };
        let spots: Vec<_> = hands.iter().map(|(seat, _)| spot(*seat)).collect();
        self.console.start(name, &spots).await?;
        let wagers = u32::try_from(spots.len())?;
        self.tally.rounds += 1;
        self.tally.wagers += wagers;
        self.tally.taken += link.wager.times(wagers);

        let mut claims = Vec::new();
        for (seat, cards) in hands {
            let Some(hand) = link.paytable.evaluate(link.game, link.decks, &cards)? else {
                continue;
            };
            self.console.hit(name, spot(seat), hand, &cards).await?;
            if let Some(Pay::Fixed(times)) = link.paytable.pay(hand) {
                self.tally.fixed_pays += 1;
                self.tally.tray_paid += link.wager.times(*times);
            } else {
                claims.push(Claim { spot: spot(seat), hand, cards });
            }
        }
        Ok(claims)
    }

    /// One swipe.
    pub async fn swipe(&self, claim: &Claim) -> anyhow::Result<()> {
        let (name, card) = (&self.table.name, &self.supervisor);
        self.console.decide(name, claim.spot, Verdict::Confirm, card).await.map(drop)
    }

    /// Swipes until the cluster has the decision, as a supervisor would through an outage.
    pub async fn confirm(&self, claim: &Claim) -> anyhow::Result<()> {
        until("a confirmation", || async {
            let decided = |refusal: &Refusal| refusal.code == Code::HitDecided;
            match self.swipe(claim).await {
                Err(error) if !error.downcast_ref().is_some_and(decided) => Err(error),
                _ => Ok(()),
            }
        })
        .await
    }

    /// Waits for the claims' amounts, pays them in the order that the console gives, and ends the
    /// round.
    pub async fn pay_and_end(&mut self, claims: &[Claim]) -> anyhow::Result<Vec<HitState>> {
        let name = &self.table.name;
        let mut won = Vec::new();
        if !claims.is_empty() {
            won = until("the awards", || async {
                let mut hits = self.console.table(name).await?.round.context("no round")?.hits;
                hits.retain(|hit| hit.meter.is_some() && hit.amount.is_some());
                ensure!(hits.len() == claims.len(), "{} are payable", hits.len());
                Ok(hits)
            })
            .await?;
        }
        won.sort_by_key(|hit| hit.order);
        for amount in won.iter().filter_map(|hit| hit.amount) {
            self.tally.awards += 1;
            self.tally.awarded += amount;
        }
        self.console.end(name).await?;
        Ok(won)
    }
}
