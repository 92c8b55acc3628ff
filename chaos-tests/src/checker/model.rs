//! The rules of a round: what may be done next, and what it does to the queues.

use std::collections::BTreeMap;

use super::hearing::Hearings;
use super::hit::{Hit, Keying, State};
use super::meter::{self, Reseed};
use super::queue::Queue;
use crate::history::{
    Act, Books, Date, Entry, HitNumber, Micros, Position, Round, Spot, Tariff, Terms,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    Open,
    /// Still open, since its END GAME was refused. Its table may deal the next.
    Left,
    Ended,
    Voided,
}

pub struct Dealt<'a> {
    pub phase: Phase,
    spots: &'a [Spot],
    pub hits: Vec<HitNumber>,
    /// What each wager added to each meter.
    pub wagers: Vec<(&'a str, Books)>,
    /// The one that its table had heard of, as an index into the model's.
    tariff: usize,
}

pub struct Model<'a> {
    pub terms: &'a Terms,
    pub queues: BTreeMap<&'a str, Queue<'a>>,
    pub hits: BTreeMap<HitNumber, Hit>,
    pub wagers: usize,
    pub hearings: Hearings,
    pub rounds: BTreeMap<&'a Round, Dealt<'a>>,
    /// Each with the entry from which it holds.
    pub tariffs: Vec<(Position, Tariff)>,
    latest: BTreeMap<&'a str, &'a Round>,
    /// House prizes, which wait for nobody.
    prizes_due: Vec<HitNumber>,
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
            rounds: BTreeMap::new(),
            tariffs: vec![(0, terms.tariff())],
            latest: BTreeMap::new(),
            prizes_due: Vec::new(),
        }
    }

    /// Carries out the act of an entry. If the rules forbid it, moves no money and returns `None`.
    pub fn play(&mut self, act: &'a Act, entry: &Entry) -> Option<()> {
        match act {
            Act::Start { round, spots } => self.start(round, spots, entry.seen.unwrap_or(0)),
            Act::Key { round, spot, hand } => {
                self.open(round)?;
                let number = self.next_hit();
                let keying = Some(Keying { act: act.clone(), number, moved: false });
                let hit = Hit { keying, ..self.draft(round, *spot, hand, None)? };
                require(!self.is_closed(&hit))?;
                self.enter(hit, entry.date)?;
                let pit = &self.terms.tables.get(&round.table)?.pit;
                entry.date.iter().for_each(|date| self.hearings.hear(pit, date.at));
                Some(())
            }
            Act::Withdraw { round, spot } => {
                let number = self.standing(self.open(round)?, *spot, None)?;
                let hit = &self.hits[&number];
                require(matches!(hit.state, State::Tray | State::Unconfirmed))?;
                require(hit.keying.is_some() && !self.is_closed(hit))?;
                self.change(number, hit.state, State::Withdrawn)
            }
            Act::End { round } => {
                let mut hits = self.open(round)?.hits.iter();
                let decided = hits.all(|hit| self.hits[hit].state != State::Unconfirmed);
                self.rounds.get_mut(round)?.phase =
                    if decided { Phase::Ended } else { Phase::Left };
                require(decided)
            }
            Act::Confirm { hit } => self.confirm(*hit),
            Act::Reject { hit } => self.change(*hit, State::Unconfirmed, State::Rejected),
            Act::Cancel { hit } => self.change(*hit, State::Confirmed, State::Cancelled),
            Act::Pay { hit } => self.hand_over(*hit, State::Paid, true),
            Act::TakeBack { hit } => self.hand_over(*hit, State::BackedOut, false),
            Act::BackOut { hit } => self.back_out(*hit),
            Act::Void { round } => self.void(round),
            Act::Missed { round, spot, hand } => self.missed(round, *spot, hand, entry.date),
            Act::Amend { hit, spot, hand } => self.amend(*hit, *spot, hand, entry.date),
            Act::Adjust { meter, sums } => self.adjust(meter, *sums),
            Act::Transfer { from, to, sums } => self.transfer(from, to, *sums),
            Act::Revise { over, tariff } => self.revise(*over, tariff, entry.position),
        }
    }

    /// The hits that are now due, each meter's in the order of payment.
    pub fn settle(&mut self, position: Position) -> Vec<HitNumber> {
        let mut paid = std::mem::take(&mut self.prizes_due);
        for queue in self.queues.values_mut() {
            let link = &queue.terms.link;
            let passed_over = |date: Date| self.hearings.passed_over(self.terms, link, date.at);
            paid.extend(queue.settle(position, &mut self.hits, passed_over));
        }
        paid
    }

    pub fn next_hit(&self) -> HitNumber {
        self.hits.len() as u64 + 1
    }

    fn start(&mut self, round: &'a Round, spots: &'a [Spot], seen: Position) -> Option<()> {
        let (table, terms) = (round.table.as_str(), self.terms);
        let previous = self.latest.get(table).copied();
        require(round.number == previous.map_or(0, |it| it.number) + 1)?;
        let previous = previous.and_then(|it| self.rounds.get_mut(it));
        require(previous.as_ref().is_none_or(|it| it.phase != Phase::Open))?;
        let links: Option<Vec<_>> = spots.iter().map(|spot| terms.link_at(table, *spot)).collect();

        let mut wagers = Vec::new();
        for (name, link) in links? {
            self.wagers += 1;
            for (path, queue) in self.queues.iter_mut().filter(|(_, it)| it.terms.link == *name) {
                let wager = meter::wager(queue.terms, link.wager);
                queue.add(table, wager);
                wagers.push((*path, wager));
            }
        }
        let mut tariff = self.tariffs.partition_point(|(from, _)| *from <= seen) - 1;
        if let Some(previous) = previous {
            tariff = tariff.max(previous.tariff);
            if previous.phase == Phase::Left {
                previous.phase = Phase::Ended;
            }
        }
        self.latest.insert(table, round);
        self.rounds
            .insert(round, Dealt { phase: Phase::Open, spots, hits: vec![], wagers, tariff });
        Some(())
    }

    /// A missed hit, if that spot has a wager and no standing hit but `replaced`.
    pub fn draft(
        &self,
        round: &Round,
        spot: Spot,
        hand: &str,
        replaced: Option<HitNumber>,
    ) -> Option<Hit> {
        let dealt = self.rounds.get(round)?;
        require(dealt.spots.contains(&spot) && self.standing(dealt, spot, replaced).is_none())?;
        let ((name, link), tariff) =
            (self.terms.link_at(&round.table, spot)?, &self.tariffs[dealt.tariff].1);
        let share = link.shares.get(hand);
        Some(Hit {
            round: round.clone(),
            spot,
            hand: hand.to_owned(),
            meter: share.map(|share| share.meter.clone()),
            percent: share.map_or(0, |share| share.percent),
            order: *tariff.orders.get(name)?,
            prize: share.and_then(|share| self.prize(round, &share.meter)),
            keying: None,
            state: if share.is_some() { State::Unconfirmed } else { State::Tray },
            award: None,
            handed_over: false,
            reseed: Reseed::default(),
            winners: Vec::new(),
            queued_behind_another: false,
            shared_its_round: false,
            date: None,
            went_ahead: false,
            passed_over: Vec::new(),
        })
    }

    /// The one that the round was dealt for, if that is a house link's meter.
    pub fn prize(&self, round: &Round, meter: &str) -> Option<Micros> {
        let (_, tariff) = &self.tariffs[self.rounds.get(round)?.tariff];
        tariff.meters.get(meter).filter(|_| self.terms.is_house(meter)).map(|meter| meter.seed)
    }

    /// Gives it a number and, on a progressive meter, a place.
    pub fn enter(&mut self, mut hit: Hit, date: Option<Date>) -> Option<HitNumber> {
        let meter = hit.meter.as_deref().filter(|_| hit.prize.is_none());
        require(date.is_some() == meter.is_some_and(|it| self.terms.is_first_keyed(it)))?;
        if let Some(meter) = meter {
            let is_later = |other: HitNumber| {
                let other = &self.hits[&other];
                other.state.is_queued() && other.date.zip(date).is_some_and(|(a, b)| a.at > b.at)
            };
            let number = self.next_hit();
            hit.went_ahead = self.queues.get_mut(meter)?.join(&hit.round.table, number, is_later);
        }
        self.file(Hit { date, ..hit })
    }

    pub fn file(&mut self, hit: Hit) -> Option<HitNumber> {
        let number = self.next_hit();
        self.rounds.get_mut(&hit.round)?.hits.push(number);
        self.hits.insert(number, hit);
        Some(number)
    }

    pub fn confirm(&mut self, number: HitNumber) -> Option<()> {
        self.change(number, State::Unconfirmed, State::Confirmed)?;
        let hit = self.hits.get_mut(&number)?;
        let Some(prize) = hit.prize else { return Some(()) };
        let award = meter::whole_cents(prize * hit.percent / 100);
        (hit.state, hit.award) = (State::Paid, Some(award));
        self.prizes_due.push(number);
        let queue = self.queues.get_mut(hit.meter.as_deref()?)?;
        queue.add(&hit.round.table, meter::from_the_house(award));
        Some(())
    }

    pub fn change(&mut self, hit: HitNumber, from: State, to: State) -> Option<()> {
        self.hits.get_mut(&hit).filter(|hit| hit.state == from).map(|hit| hit.state = to)
    }

    /// Whether its round takes no more hits on its meter.
    pub fn is_closed(&self, hit: &Hit) -> bool {
        let others = self.rounds.get(&hit.round).into_iter().flat_map(|dealt| &dealt.hits);
        others
            .map(|other| &self.hits[other])
            .any(|other| other.meter == hit.meter && other.closes())
    }

    fn hand_over(&mut self, hit: HitNumber, state: State, handed_over: bool) -> Option<()> {
        let hit = self.hits.get_mut(&hit)?;
        require(hit.state == state && hit.handed_over != handed_over)?;
        hit.handed_over = handed_over;
        Some(())
    }

    fn open(&self, round: &Round) -> Option<&Dealt<'a>> {
        self.rounds.get(round).filter(|dealt| matches!(dealt.phase, Phase::Open | Phase::Left))
    }

    fn standing(&self, dealt: &Dealt<'_>, spot: Spot, but: Option<HitNumber>) -> Option<HitNumber> {
        let mut others = dealt.hits.iter().copied().filter(|hit| Some(*hit) != but);
        others.find(|hit| self.hits[hit].spot == spot && self.hits[hit].state.stands())
    }
}

pub fn require(condition: bool) -> Option<()> {
    condition.then_some(())
}
