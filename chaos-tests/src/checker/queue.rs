//! One meter's queue, kept naively: every wager behind a hit is remembered, and played again
//! whenever an award ahead of it changes what it fell on.

use std::cmp::Reverse;
use std::collections::{BTreeMap, VecDeque};

use super::hit::{Hit, State};
use super::meter::{self, Cap, Reseed};
use crate::history::{Books, Date, HitNumber, MeterTerms, Micros, Order, Position};

/// Each has the seed and the cap that were in force when it came.
#[derive(Clone, Copy)]
pub enum Item {
    Add(Books, Cap),
    /// Of one wager.
    Void(Books),
    BackOut(Micros, Reseed, Cap),
    Place(HitNumber, (Micros, Cap)),
}

pub struct Queue<'a> {
    /// Those in force.
    pub terms: &'a MeterTerms,
    /// The books ahead of the first item.
    front: Books,
    /// Each with the table that it came from.
    items: VecDeque<(String, Item)>,
    /// The books as they are shown: all that is booked, less the awards that are payable.
    pub shown: Books,
    /// Each table's part in the totals of `front`.
    pub by_table: BTreeMap<String, Books>,
    /// What was shown from each position on.
    past: Vec<(Position, Books)>,
}

impl<'a> Queue<'a> {
    pub fn new(terms: &'a MeterTerms) -> Queue<'a> {
        let books = meter::open(terms);
        Queue {
            terms,
            front: books,
            items: VecDeque::new(),
            by_table: BTreeMap::new(),
            shown: books,
            past: vec![(0, books)],
        }
    }

    pub fn push(&mut self, table: &str, item: Item) {
        book(&mut self.shown, item);
        self.items.push_back((table.to_owned(), item));
    }

    pub fn add(&mut self, table: &str, change: Books) {
        self.push(table, Item::Add(change, self.terms.cap));
    }

    /// Gives a hit its place, ahead of the first that `is_later` and on that one's terms. Says
    /// whether there was one.
    pub fn join(
        &mut self,
        table: &str,
        hit: HitNumber,
        is_later: impl Fn(HitNumber) -> bool,
    ) -> bool {
        let later = self.items.iter().enumerate().find_map(|(index, (_, item))| match *item {
            Item::Place(other, terms) if is_later(other) => Some((index, terms)),
            _ => None,
        });
        let (index, terms) = later.unwrap_or((self.items.len(), (self.terms.seed, self.terms.cap)));
        self.items.insert(index, (table.to_owned(), Item::Place(hit, terms)));
        later.is_some()
    }

    pub fn hand_place(&mut self, from: HitNumber, to: HitNumber) {
        for (_, item) in &mut self.items {
            if let Item::Place(hit, _) = item
                && *hit == from
            {
                *hit = to;
            }
        }
    }

    /// Whether a hit waits. Once it is settled, nothing else stays in the queue.
    pub fn is_busy(&self) -> bool {
        !self.items.is_empty()
    }

    pub fn at(&self, position: Position) -> Books {
        self.past[self.past.partition_point(|(from, _)| *from <= position) - 1].1
    }

    /// Pays whoever is due after the entry at `position`, and returns them in order.
    pub fn settle(
        &mut self,
        position: Position,
        hits: &mut BTreeMap<HitNumber, Hit>,
        passed_over: impl Fn(Date) -> Option<Vec<String>>,
    ) -> Vec<HitNumber> {
        let mut paid = Vec::new();
        while let Some((table, item)) = self.items.front().cloned() {
            let before = self.front;
            if let Item::Place(first, terms) = item
                && hits[&first].state.is_queued()
            {
                let queued = self.items.iter().filter_map(|(_, item)| match item {
                    Item::Place(hit, _) if hits[hit].state.is_queued() => Some(*hit),
                    _ => None,
                });
                let (party, others): (Vec<_>, Vec<_>) =
                    queued.partition(|hit| *hit == first || hits[hit].is_with(&hits[&first]));
                if party.iter().any(|hit| hits[hit].state == State::Unconfirmed) {
                    break;
                }
                let Some(passed_over) = hits[&first].date.map_or(Some(Vec::new()), &passed_over)
                else {
                    break;
                };
                for hit in &party {
                    hits.entry(*hit).and_modify(|hit| hit.passed_over.clone_from(&passed_over));
                }
                for hit in others {
                    hits.entry(hit).and_modify(|hit| hit.queued_behind_another = true);
                }
                paid.extend(self.pay(party, hits[&first].order, terms, hits));
            }
            book(&mut self.front, item);
            self.items.pop_front();
            let part = self.by_table.entry(table).or_default();
            part.wagers += self.front.wagers - before.wagers;
            part.wagered += self.front.wagered - before.wagered;
            part.contributions += self.front.contributions - before.contributions;
            part.seeds += self.front.seeds - before.seeds;
            part.awards += self.front.awards - before.awards;
        }
        if !paid.is_empty() {
            self.shown = self.front;
            self.items.iter().for_each(|(_, item)| book(&mut self.shown, *item));
        }
        if self.past.last().is_none_or(|(_, books)| *books != self.shown) {
            self.past.push((position, self.shown));
        }
        paid
    }

    fn pay(
        &mut self,
        mut party: Vec<HitNumber>,
        order: Order,
        terms: (Micros, Cap),
        hits: &mut BTreeMap<HitNumber, Hit>,
    ) -> Vec<HitNumber> {
        match order {
            Order::RightToLeft => party.sort_by_key(|hit| Reverse(hits[hit].spot)),
            Order::LeftToRight => party.sort_by_key(|hit| hits[hit].spot),
            Order::Split => party.sort_by_key(|hit| (hits[hit].percent, Reverse(hits[hit].spot))),
        }
        let together =
            |a: &u64, b: &u64| order == Order::Split && hits[a].percent == hits[b].percent;
        let turns: Vec<_> = party.chunk_by(together).collect();
        for winners in turns {
            let count = winners.iter().map(|_| 1).sum();
            let percent = hits[&winners[0]].percent;
            let (amount, reseed) = meter::pay(&mut self.front, terms, percent, count);
            for winner in winners {
                hits.entry(*winner).and_modify(|hit| {
                    hit.state = State::Paid;
                    hit.award = Some(amount);
                    hit.reseed = reseed;
                    hit.winners = winners.to_vec();
                    hit.shared_its_round = party.len() > 1;
                });
            }
        }
        party
    }
}

fn book(books: &mut Books, item: Item) {
    match item {
        Item::Add(change, cap) => meter::add(books, &change, cap),
        Item::Void(wager) => meter::void(books, &wager),
        Item::BackOut(award, reseed, cap) => meter::back_out(books, cap, award, reseed),
        Item::Place(..) => {}
    }
}
