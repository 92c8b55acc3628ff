//! The rules of a round: what may be done next, and what it does to the queues.

use std::collections::BTreeMap;

use super::hearing::Hearings;
use super::hit::{Hit, State};
use super::meter::Reseed;
use super::queue::{Item, Queue};
use crate::history::{Act, Date, HitNumber, Position, Round, Spot, Terms};

struct Dealt {
    number: u64,
    open: bool,
    spots: Vec<Spot>,
    hits: Vec<HitNumber>,
}

pub struct Model<'a> {
    pub terms: &'a Terms,
    pub queues: BTreeMap<&'a str, Queue<'a>>,
    pub hits: BTreeMap<HitNumber, Hit>,
    pub wagers: usize,
    pub hearings: Hearings,
    latest: BTreeMap<&'a str, Dealt>,
}

impl<'a> Model<'a> {
    pub fn new(terms: &'a Terms) -> Model<'a> {
        let queues = terms.meters.iter().map(|(path, meter)| (path.as_str(), Queue::new(meter)));
        Model {
            terms,
            queues: queues.collect(),
            hits: BTreeMap::new(),
            wagers: 0,
            hearings: Hearings::default(),
            latest: BTreeMap::new(),
        }
    }

    /// Carries out an act. If the rules forbid it, changes nothing and returns `None`.
    pub fn play(&mut self, act: &'a Act, date: Option<Date>) -> Option<()> {
        match act {
            Act::Start { round, spots } => self.start(round, spots),
            Act::Key { round, spot, hand } => self.key(round, *spot, hand, date),
            Act::Withdraw { round, spot } => {
                let hit = self.standing(self.open(round)?, *spot)?;
                let Hit { meter, state, .. } = &self.hits[&hit];
                require(!self.is_closed(self.open(round)?, meter.as_ref()))?;
                self.change(hit, *state, State::Withdrawn)
            }
            Act::End { round } => {
                let mut hits = self.open(round)?.hits.iter();
                require(hits.all(|hit| self.hits[hit].state != State::Unconfirmed))?;
                self.latest.get_mut(round.table.as_str()).map(|dealt| dealt.open = false)
            }
            Act::Confirm { hit } => self.change(*hit, State::Unconfirmed, State::Confirmed),
            Act::Reject { hit } => self.change(*hit, State::Unconfirmed, State::Rejected),
            Act::BackOut { hit } => self.back_out(*hit),
        }
    }

    /// The hits that are now due, in the order of payment.
    pub fn settle(&mut self, position: Position) -> Vec<HitNumber> {
        let mut paid = Vec::new();
        for queue in self.queues.values_mut() {
            if let Some(link) = self.terms.links.get(&queue.terms.link) {
                let name = &queue.terms.link;
                let passed_over = |date: Date| self.hearings.passed_over(self.terms, name, date.at);
                paid.extend(queue.settle(position, link.order, &mut self.hits, passed_over));
            }
        }
        paid
    }

    fn start(&mut self, round: &'a Round, spots: &[Spot]) -> Option<()> {
        let (table, terms) = (round.table.as_str(), self.terms);
        let (number, open) = self.latest.get(table).map_or((0, false), |d| (d.number, d.open));
        require(!open && round.number == number + 1)?;
        let links: Option<Vec<_>> = spots.iter().map(|spot| terms.link_at(table, *spot)).collect();
        for (name, link) in links? {
            self.wagers += 1;
            for queue in self.queues.values_mut().filter(|queue| queue.terms.link == *name) {
                queue.push(table, Item::Wager(link.wager));
            }
        }
        let spots = spots.to_vec();
        self.latest.insert(table, Dealt { number: round.number, open: true, spots, hits: vec![] });
        Some(())
    }

    fn key(&mut self, round: &Round, spot: Spot, hand: &str, date: Option<Date>) -> Option<()> {
        let dealt = self.open(round)?;
        let share = self.terms.link_at(&round.table, spot)?.1.shares.get(hand);
        let meter = share.map(|share| share.meter.clone());
        require(dealt.spots.contains(&spot) && self.standing(dealt, spot).is_none())?;
        require(!self.is_closed(dealt, meter.as_ref()))?;

        let number = self.hits.len() as u64 + 1;
        require(date.is_some() == meter.as_ref().is_some_and(|it| self.terms.is_first_keyed(it)))?;
        let mut went_ahead = false;
        if let Some(meter) = &meter {
            let is_later = |other: HitNumber| {
                let other = &self.hits[&other];
                other.state.is_queued() && other.date.zip(date).is_some_and(|(a, b)| a.at > b.at)
            };
            went_ahead = self.queues.get_mut(meter.as_str())?.join(&round.table, number, is_later);
        }
        if let Some(date) = date {
            self.hearings.hear(&self.terms.tables.get(&round.table)?.pit, date.at);
        }
        self.latest.get_mut(round.table.as_str())?.hits.push(number);
        let hit = Hit {
            round: round.clone(),
            spot,
            hand: hand.to_owned(),
            state: if meter.is_some() { State::Unconfirmed } else { State::Tray },
            meter,
            percent: share.map_or(0, |share| share.percent),
            award: None,
            reseed: Reseed::default(),
            winners: Vec::new(),
            queued_behind_another: false,
            shared_its_round: false,
            date,
            went_ahead,
            passed_over: Vec::new(),
        };
        self.hits.insert(number, hit);
        Some(())
    }

    fn back_out(&mut self, number: HitNumber) -> Option<()> {
        self.change(number, State::Paid, State::BackedOut)?;
        let hit = &self.hits[&number];
        let last = hit.winners.iter().all(|winner| self.hits[winner].state == State::BackedOut);
        let reseed = if last { hit.reseed } else { Reseed::default() };
        let queue = self.queues.get_mut(hit.meter.as_deref()?)?;
        queue.push(&hit.round.table, Item::BackOut(hit.award?, reseed));
        Some(())
    }

    fn change(&mut self, hit: HitNumber, from: State, to: State) -> Option<()> {
        self.hits.get_mut(&hit).filter(|hit| hit.state == from).map(|hit| hit.state = to)
    }

    fn open(&self, round: &Round) -> Option<&Dealt> {
        self.latest.get(round.table.as_str()).filter(|d| d.open && d.number == round.number)
    }

    fn standing(&self, dealt: &Dealt, spot: Spot) -> Option<HitNumber> {
        dealt.hits.iter().copied().find(|hit| {
            let hit = &self.hits[hit];
            hit.spot == spot && !matches!(hit.state, State::Rejected | State::Withdrawn)
        })
    }

    /// The first decision on a round's hits on a meter closes them.
    fn is_closed(&self, dealt: &Dealt, meter: Option<&String>) -> bool {
        dealt.hits.iter().map(|hit| &self.hits[hit]).any(|hit| {
            hit.meter.as_ref() == meter
                && !matches!(hit.state, State::Tray | State::Unconfirmed | State::Withdrawn)
        })
    }
}

fn require(condition: bool) -> Option<()> {
    condition.then_some(())
}
