//! What the dealers were told, and whether the journal bears it out.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use pitlink_ledger::{
    Action, Answer, Event, EventId, Fact, History, HitId, Ledger, MemoryHistory, Position,
    TableView,
};
use pitlink_rules::Money;

use crate::Coverage;
use crate::model::{CONTRIBUTION_MICROS, OPENING_MICROS, RESERVE_MICROS};

struct Taken {
    agent: usize,
    event: Event,
    /// Its only copy was on a disk that was wiped, or on its way. It may count, or be lost.
    orphaned: bool,
}

#[derive(Default)]
pub struct Tally {
    taken: Vec<Taken>,
    answers: BTreeMap<EventId, Answer>,
    amounts: BTreeMap<HitId, Money>,
}

impl Tally {
    pub fn taken(&mut self, agent: usize, events: Vec<Event>) {
        self.taken.extend(events.into_iter().map(|event| Taken { agent, event, orphaned: false }));
    }

    pub fn wiped(&mut self, agent: usize) {
        for taken in self.taken.iter_mut().filter(|taken| taken.agent == agent) {
            taken.orphaned |= !self.answers.contains_key(&taken.event.id);
        }
    }

    pub fn answered(&mut self, answers: &[(EventId, Answer)], seen: &mut Coverage) -> Result<()> {
        for (id, answer) in answers.iter().filter(|(_, answer)| answer.position.is_some()) {
            if let Some(first) = self.answers.insert(id.clone(), answer.clone()) {
                ensure!(first == *answer, "exactly once: {id:?} got {first:?}, then {answer:?}");
                *seen.entry("a repeated event").or_default() += 1;
            }
        }
        Ok(())
    }

    /// Notes the amounts that a table is told to pay.
    pub fn told(&mut self, views: &[TableView]) -> Result<()> {
        for hit in views.iter().flat_map(|view| &view.hits).filter(|hit| hit.share().is_some()) {
            let Some(amount) = hit.award().map(|award| award.amount) else { continue };
            let first = *self.amounts.entry(hit.id).or_insert(amount);
            ensure!(first == amount, "order of awards: hit {} was {first}, then {amount}", hit.id);
        }
        Ok(())
    }

    pub fn check(
        &self,
        ledger: &Ledger,
        history: &MemoryHistory,
        seen: &mut Coverage,
    ) -> Result<()> {
        let mut journalled = BTreeMap::new();
        for entry in history.journal() {
            let Fact::Event(fact) = &entry.fact else { continue };
            let earlier = journalled.insert(&fact.event.id, (entry.position, &fact.event));
            ensure!(earlier.is_none(), "exactly once: {:?} is there twice", fact.event);
        }
        let (mut wagers, mut latest) = (0, BTreeMap::<_, Position>::new());
        for Taken { agent, event, orphaned } in &self.taken {
            let Some((position, recorded)) = journalled.remove(&event.id) else {
                ensure!(*orphaned, "exactly once: {event:?} is lost");
                continue;
            };
            ensure!(recorded == event, "exactly once: {event:?} became {recorded:?}");
            if *orphaned {
                *seen.entry("an event from before a wipe").or_default() += 1;
            } else {
                let before = latest.insert(agent, position);
                ensure!(before < Some(position), "exactly once: {event:?} overtook another");
            }
            if let Action::Start(start) = &event.action {
                wagers += start.stakes.iter().map(|it| i64::from(it.seats.count())).sum::<i64>();
            }
        }
        ensure!(journalled.is_empty(), "exactly once: nobody keyed {journalled:?}");

        let books = ledger.meter_readings().next().unwrap().books;
        let awards = history.hits().filter(|hit| hit.share().is_some()).filter_map(|it| it.award());
        let paid: i64 = awards.map(|award| award.amount.micros()).sum();
        let contributed = wagers * (CONTRIBUTION_MICROS + RESERVE_MICROS);
        let left = OPENING_MICROS + contributed + books.seeds.micros() - paid;
        ensure!(
            (books.wagers, books.held().micros()) == (wagers, left),
            "conservation: {wagers} wagers should leave {left} millionths, but {books:?}"
        );
        for (id, amount) in &self.amounts {
            let last = history.hit(*id)?.and_then(|hit| Some(hit.award()?.amount));
            ensure!(last == Some(*amount), "order of awards: hit {id} was {amount}, then {last:?}");
        }
        Ok(())
    }
}
