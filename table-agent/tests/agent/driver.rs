//! Drives a pit's logic with script lines, over a disk and a network that a test controls.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use pitlink_ledger::{Code, Event, Incarnation, Origin, TableName, Timestamp, Verdict};
use pitlink_miniature::pits::{Casino, carded, parse};
use pitlink_table_agent::api::{HitState, TableState};
use pitlink_table_agent::pit::{Input, Pit, Retained, Stored, Swipe, Update};

#[derive(Clone)]
pub struct Driver {
    pub pit: Pit,
    pub disk: Stored,
    pub retained: Shelf,
    pub now: Timestamp,
}

#[derive(Clone, Default)]
pub struct Shelf(pub BTreeMap<(TableName, u64), Event>);

impl Retained for Shelf {
    type Error = Infallible;

    fn read(&self, table: &TableName, range: Range<u64>) -> Result<Vec<(u64, Event)>, Infallible> {
        let rows = self.0.range((table.clone(), range.start)..(table.clone(), range.end));
        Ok(rows.map(|((_, index), event)| (*index, event.clone())).collect())
    }
}

fn seed() -> Incarnation {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    Incarnation(NEXT.fetch_add(1, Ordering::Relaxed))
}

impl Driver {
    pub fn new(pit: &str) -> Driver {
        let now = Timestamp(1_000_000);
        Driver {
            pit: Pit::new(parse(pit), seed()),
            disk: Stored::default(),
            retained: Shelf::default(),
            now,
        }
    }

    pub fn connected(pit: &str, casino: &mut Casino) -> Driver {
        let mut driver = Driver::new(pit);
        driver.settle(casino);
        driver
    }

    /// A line such as `N1 start 1 3/2` or `N1 hit 3 one-seven`.
    pub fn try_line(&mut self, line: &str) -> Result<(), Code> {
        let words: Vec<_> = line.split_whitespace().collect();
        let input = match words[1..] {
            ["start", ref spots @ ..] => {
                Input::Start(Some(spots.iter().map(|s| parse(s)).collect()))
            }
            ["hit", spot, hand, ref cards @ ..] => {
                let cards = cards.iter().map(|card| parse(card)).collect();
                Input::Hit { spot: parse(spot), hand: parse(hand), cards }
            }
            ["withdraw", spot] => Input::Withdraw(parse(spot)),
            ["end"] => Input::End,
            _ => panic!("no such line: {line}"),
        };
        self.now.0 += 1;
        let taken = self.pit.input(&parse(words[0]), input, None, self.now);
        taken.map(drop).map_err(|refusal| refusal.code)
    }

    #[track_caller]
    pub fn play(&mut self, lines: &str) {
        for line in lines.split(';') {
            assert_eq!(self.try_line(line), Ok(()), "{line}");
        }
    }

    pub fn swipe(&mut self, casino: &mut Casino, table: &str, swipe: Swipe) -> Result<(), Code> {
        let operation = self.pit.operation(&parse(table), swipe, None).map_err(|r| r.code)?;
        let origin = Origin::Pit(self.pit.name().clone());
        let answer = casino.submit(origin, carded(operation.expect("nothing is pending")));
        self.settle(casino);
        answer.refusal.map_or(Ok(()), |refusal| Err(refusal.code))
    }

    /// Takes the views and a pulse, but no answers.
    pub fn hear(&mut self, casino: &Casino) {
        self.pit.receive(Update::of(&casino.ledger, self.pit.name()), self.now);
    }

    /// Delivers one batch, and returns the reply for the test to pass on or lose.
    pub fn send(&mut self, casino: &mut Casino) -> Update {
        self.save();
        self.pit.read_back(&self.retained).unwrap();
        let answers = casino.deliver(&self.pit.name().clone(), self.pit.next_batch(self.now));
        Update { answers, ..Update::of(&casino.ledger, self.pit.name()) }
    }

    /// Heals the pit and delivers everything.
    pub fn settle(&mut self, casino: &mut Casino) {
        self.hear(casino);
        while self.pit.depth() > 0 {
            let reply = self.send(casino);
            assert!(!reply.answers.is_empty() || self.pit.depth() == 0, "the outbox is jammed");
            self.pit.receive(reply, self.now);
        }
        self.save();
    }

    pub fn save(&mut self) {
        let mut changes = self.pit.take_changes();
        for (key, event) in std::mem::take(&mut changes.retained) {
            match event {
                Some(event) => self.retained.0.insert(key, event),
                None => self.retained.0.remove(&key),
            };
        }
        self.disk.apply(changes);
    }

    pub fn restart(&mut self) {
        self.save();
        self.pit = Pit::restore(self.pit.name().clone(), seed(), self.disk.clone());
        self.pit.check_clock(self.now);
    }

    pub fn state(&self, table: &str) -> TableState {
        self.pit.state(&parse(table), self.now).unwrap()
    }

    pub fn hits(&self, table: &str) -> Vec<HitState> {
        self.state(table).round.unwrap().hits
    }
}

pub fn confirm(spot: &str) -> Swipe {
    Swipe::Decide { spot: parse(spot), hit: None, verdict: Verdict::Confirm }
}
