//! The dealer's keys and the sensors.

use std::collections::BTreeSet;

use pitlink_ledger::{
    Action, Balance, Event, Keying, LinkSpec, Refusal, Round, RoundId, RoundNumber, Seats, Sensor,
    Spot, Stake, Start, TableName, TableSpec, Timestamp, refuse,
};
use pitlink_rules::{Card, Hand, Pay};

use super::table::{Pending, Table};
use super::{Pit, Slot};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Input {
    /// START GAME with these wagers, or with the lit sensors. Either way the lights go out.
    Start(Option<Vec<Spot>>),
    Hit {
        spot: Spot,
        hand: Hand,
        cards: Vec<Card>,
    },
    Withdraw(Spot),
    End,
}

impl Pit {
    /// Turns an input into an event in the outbox. If `round` is given it must be the round that
    /// the input acts on: for START GAME, the one that it opens.
    pub fn input(
        &mut self,
        name: &TableName,
        input: Input,
        round: Option<RoundNumber>,
        now: Timestamp,
    ) -> Result<Slot, Refusal> {
        let (table, spec) = self.table(name)?;
        let latest = self.fold(table).round;
        let mut stamped = false;
        let (round, action) = match input {
            Input::Start(spots) => {
                if let Some(open) = latest.filter(Round::is_open) {
                    let number = open.id.number;
                    refuse!(RoundOpen, "Round {number} is still open. Press END GAME first.");
                }
                let id = RoundId { number: table.next_round(), started_at: now };
                require_round(name, id.number, round)?;
                let spots = spots.unwrap_or_else(|| table.lit.iter().copied().collect());
                (id, Action::Start(self.start(table, spec, &spots, now)?))
            }
            Input::Hit { spot, hand, cards } => {
                let latest = latest_round(name, latest, round)?;
                let link = self.link_played(&latest, spot)?;
                let pay = latest.key(spot, hand, &cards, link)?.pay;
                let shown = self.shown(link, &pay);
                stamped = matches!(pay, Pay::Share { .. });
                (latest.id, Action::Hit(Keying { spot, hand, cards, keyed_at: now, shown }))
            }
            Input::Withdraw(spot) => {
                let mut latest = latest_round(name, latest, round)?;
                latest.withdraw(spot)?;
                (latest.id, Action::Withdraw(spot))
            }
            Input::End => {
                let mut latest = latest_round(name, latest, round)?;
                latest.end()?;
                (latest.id, Action::End)
            }
        };
        let slot = self.enqueue(name, round, action, now);
        if stamped {
            self.stamp(slot, now);
        }
        Ok(slot)
    }

    /// Lights a sensor for the next round, or puts it out. `round` is that next round.
    pub fn light(
        &mut self,
        name: &TableName,
        spot: Spot,
        lit: bool,
        round: Option<RoundNumber>,
    ) -> Result<(), Refusal> {
        let (table, spec) = self.table(name)?;
        require_round(name, table.next_round(), round)?;
        require_spot(spec, spot)?;
        let lights = &mut self.table_or_new(name).lit;
        if lit {
            lights.insert(spot);
        } else {
            lights.remove(&spot);
        }
        Ok(())
    }

    /// Lights just these sensors for the next round, or else changes none.
    pub(crate) fn light_only(
        &mut self,
        name: &TableName,
        spots: BTreeSet<Spot>,
        round: Option<RoundNumber>,
    ) -> Result<(), Refusal> {
        let (table, spec) = self.table(name)?;
        require_round(name, table.next_round(), round)?;
        spots.iter().try_for_each(|spot| require_spot(spec, *spot))?;
        self.table_or_new(name).lit = spots;
        Ok(())
    }

    fn start(
        &self,
        table: &Table,
        spec: &TableSpec,
        spots: &[Spot],
        now: Timestamp,
    ) -> Result<Start, Refusal> {
        let name = &spec.name;
        let mut named = BTreeSet::new();
        for &spot in spots {
            require_spot(spec, spot)?;
            if !named.insert(spot) {
                refuse!(Malformed, "Seat {spot} is named twice. A sensor takes one wager.");
            }
        }
        let (Some(view), Some(known), Some(_)) = (&table.view, &self.floor, self.contact.last)
        else {
            refuse!(NoQuorum, "Table {name} has yet to hear from the cluster. Check the network.");
        };
        if self.is_signed_off() {
            refuse!(
                NoQuorum,
                "Pit {} has signed off, and starts no round until it has reached the cluster again. \
                 Check the network, and deal without the jackpot meanwhile.",
                self.name
            );
        }
        if self.depth >= self.depth_max {
            refuse!(
                OutboxFull,
                "{} events wait for the cluster, and the outbox takes no more rounds. Restore the \
                 connection.",
                self.depth
            );
        }

        let mut stakes = Vec::new();
        for (sensor, link) in Sensor::ALL.into_iter().zip(&spec.sensors) {
            let wagers = spots.iter().filter(|spot| spot.sensor == sensor);
            let seats: Seats = wagers.map(|spot| spot.seat).collect();
            if seats.count() == 0 {
                continue;
            }
            let Some(link) = known.floor.link(link) else {
                refuse!(LinkClosed, "Link {link} is closed. Deal without sensor {sensor}.");
            };
            if !self.offers(link, now) {
                refuse!(
                    OfflineLimit,
                    "Table {name} is cut off, and the offline limit of link {} ({} s) is over. \
                     Return the wagers on sensor {sensor}, and deal without it.",
                    link.name,
                    link.offline_limit.as_secs()
                );
            }
            stakes.push(Stake { sensor, seats, link: link.name.clone(), terms: link.terms() });
        }
        Ok(Start { base_game: spec.base_game, stakes, seen: view.version })
    }

    fn shown(&self, link: &LinkSpec, pay: &Pay) -> Option<Balance> {
        let Pay::Share { meter, .. } = pay else { return None };
        let view = self.links.get(&link.name)?.meters.iter().find(|view| view.meter == *meter)?;
        Some(Balance { amount: view.amount, reserve: view.reserve })
    }

    fn enqueue(
        &mut self,
        name: &TableName,
        round: RoundId,
        action: Action,
        now: Timestamp,
    ) -> Slot {
        let slot = self.next_slot;
        self.next_slot = Slot(slot.0 + 1);
        self.depth += 1;
        let table = self.table_or_new(name);
        if matches!(action, Action::Start(_)) {
            table.lit.clear();
        }
        let event = Event { id: table.labels.take(name), round, action };
        table.pending.push_back(Pending { slot, event: event.clone(), taken_at: now });
        self.changes.events.insert(slot, Some(event));
        slot
    }
}

pub(super) fn latest_round(
    table: &TableName,
    latest: Option<Round>,
    meant: Option<RoundNumber>,
) -> Result<Round, Refusal> {
    let Some(latest) = latest else {
        refuse!(NoOpenRound, "Table {table} has no round. Press START GAME.");
    };
    require_round(table, latest.id.number, meant)?;
    Ok(latest)
}

pub(super) fn require_round(
    table: &TableName,
    actual: RoundNumber,
    meant: Option<RoundNumber>,
) -> Result<(), Refusal> {
    if let Some(meant) = meant.filter(|meant| *meant != actual) {
        refuse!(
            RoundOutOfStep,
            "This is meant for round {meant}, but would act on round {actual} of table {table}. \
             Look at the table again."
        );
    }
    Ok(())
}

fn require_spot(table: &TableSpec, Spot { seat, sensor }: Spot) -> Result<(), Refusal> {
    let (name, last) = (&table.name, table.seats);
    if seat > last {
        refuse!(UnknownSeat, "Table {name} has no seat {seat}. Its seats are 1 to {last}.");
    }
    if table.link(sensor).is_none() {
        refuse!(UnknownSeat, "Table {name} has no sensor {sensor}. Use sensor 1.");
    }
    Ok(())
}
