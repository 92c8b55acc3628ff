//! A pit's logic on a disk that keeps only what was synced, and a dealer who presses keys at random.

use std::time::Duration;

use pitlink_ledger::{Event, Incarnation, PitName, Round, Seat, Sensor, Spot, Timestamp};
use pitlink_proto::{BootId, Uptime};
use pitlink_rules::Hand;
use pitlink_table_agent::pit::{Changes, Input, Pit, Stored, Timepiece};
use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, IteratorRandom};

pub struct Agent {
    pub pit: Pit,
    /// How often it has started. A reply dies with the process that it was meant for.
    pub life: u32,
    /// Its machine's, and when that began.
    boot: (BootId, Timestamp),
    synced: (Stored, Timepiece),
    unsynced: Vec<(Changes, Timepiece)>,
}

impl Agent {
    pub fn new(name: PitName, random: &mut SmallRng) -> Agent {
        let pit = Pit::new(name, Incarnation(random.random()));
        let boot = (BootId(random.random()), Timestamp(0));
        Agent { pit, life: 0, boot, synced: Default::default(), unsynced: Vec::new() }
    }

    pub fn uptime(&self, now: Timestamp) -> Uptime {
        Uptime { boot: self.boot.0, elapsed: Duration::from_millis(now.0 - self.boot.1.0) }
    }

    fn sync(&mut self) {
        for (changes, timepiece) in self.unsynced.drain(..) {
            self.synced.0.apply(changes);
            self.synced.1 = timepiece;
        }
    }

    /// Writes what has changed, and returns the events among it.
    pub fn store(&mut self, syncs_work: bool) -> Vec<Event> {
        let changes = self.pit.take_changes();
        let events = changes.events.values().flatten().cloned().collect();
        let sync = changes.needs_sync() && syncs_work;
        self.unsynced.push((changes, self.pit.timepiece()));
        if sync {
            self.sync();
        }
        events
    }

    pub fn reboot(&mut self, now: Timestamp) {
        self.boot = (BootId(self.boot.0.0.wrapping_add(1)), now);
    }

    /// Some first part of the unsynced writes survives it.
    pub fn crash(&mut self, random: &mut SmallRng, now: Timestamp) {
        self.unsynced.truncate(random.random_range(0..=self.unsynced.len()));
        self.sync();
        let seed = Incarnation(random.random());
        self.pit = Pit::restore(self.pit.name().clone(), seed, self.synced.0.clone())
            .with_timepiece(self.synced.1.clone());
        self.pit.check_clock(now);
        self.life += 1;
    }

    pub fn wipe(&mut self, random: &mut SmallRng) {
        *self = Agent { life: self.life + 1, ..Agent::new(self.pit.name().clone(), random) };
    }
}

/// Mostly the next sensible key, with far more jackpots than any shoe would give.
pub fn next_key(round: Option<&Round>, random: &mut SmallRng) -> Input {
    let spot = |seat| Spot { seat, sensor: Sensor::First };
    let Some(round) = round.filter(|round| round.is_open()) else {
        let wagers = random.random_range(1..=4);
        let seats = Seat::try_from(7).unwrap().and_below().choose_multiple(random, wagers);
        return Input::Start(Some(seats.into_iter().map(spot).collect()));
    };
    let spot = spot(round.stakes[0].seats.iter().choose(random).unwrap());
    let hands = [Hand::ThreeSevensSuited, Hand::ThreeSevensSameColor, Hand::OneSeven];
    match random.random_range(0..10) {
        0..6 if round.standing(spot).is_none() => {
            Input::Hit { spot, hand: *hands.choose(random).unwrap(), cards: Vec::new() }
        }
        0 => Input::Withdraw(spot),
        _ => Input::End,
    }
}
