//! The exceptions that take several entries: how a round was keyed, and how long a table was cut off.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use pitlink_ledger::{Action, Fact, RoundId, Seat, Seats, Spot, TableName};
use pitlink_rules::counted;

use super::{Exception, Kind, Seen};

/// Each table's latest round.
#[derive(Default)]
pub(super) struct Keyings(BTreeMap<TableName, Keyed>);

#[derive(Default)]
struct Keyed {
    round: RoundId,
    /// Zero if the round's start was not seen.
    seats_wagering: u32,
    spots: BTreeSet<Spot>,
    /// Only a percentage hit holds a place in a queue, and several small pays are common.
    seats_with_share: BTreeSet<Seat>,
}

impl Keyed {
    fn has_most_seats(&self) -> bool {
        let keyed = self.seats_with_share.len();
        keyed >= 2 && 2 * keyed > self.seats_wagering as usize
    }
}

impl Keyings {
    pub fn watch(&mut self, seen: Seen<'_>) -> Vec<Exception> {
        let mut found = Vec::new();
        let (Fact::Event(fact), Some(_)) = (&seen.entry.fact, &seen.entry.site) else {
            return found;
        };
        let (table, round) = (&fact.event.id.table, fact.event.round);
        match (&fact.event.action, seen.hit) {
            (Action::Start(start), _) => {
                let seats: Seats =
                    start.stakes.iter().flat_map(|stake| stake.seats.iter()).collect();
                let keyed = Keyed { round, seats_wagering: seats.count(), ..Keyed::default() };
                self.0.insert(table.clone(), keyed);
            }
            (Action::Hit(_), Some(hit)) => {
                let keyed = self.0.entry(table.clone()).or_default();
                if keyed.round != round {
                    *keyed = Keyed { round, ..Keyed::default() };
                }
                if !keyed.spots.insert(hit.spot) {
                    found.push(seen.exception(Kind::Rekeyed));
                }
                let had_most = keyed.has_most_seats();
                keyed.seats_with_share.extend(hit.share().map(|_| hit.spot.seat));
                if keyed.has_most_seats() && !had_most {
                    let count = keyed.seats_with_share.len();
                    let detail = match keyed.seats_wagering {
                        0 => format!("percentage hits on {count} seats"),
                        all => format!("percentage hits on {count} of {all} wagering seats"),
                    };
                    found.push(seen.detailed(Kind::MostSeatsKeyed, detail));
                }
            }
            _ => {}
        }
        found
    }
}

/// The tables whose latest event had to wait. An outage in which nothing was dealt leaves no trace.
#[derive(Default)]
pub(super) struct Outages(BTreeMap<TableName, Outage>);

struct Outage {
    first: Exception,
    lasted: Duration,
    rounds: usize,
    events: usize,
}

impl Outage {
    fn into_exception(self) -> Exception {
        let (events, rounds) = (counted(self.events, "event"), counted(self.rounds, "round"));
        let seconds = self.lasted.as_secs();
        let detail = format!("cut off for at least {seconds} s: {events}, {rounds} started");
        Exception { detail, hit: None, ..self.first }
    }
}

impl Outages {
    /// Returns the outage that this entry shows to be over.
    pub fn watch(&mut self, seen: Seen<'_>) -> Option<Exception> {
        let (Fact::Event(fact), Some(_)) = (&seen.entry.fact, &seen.entry.site) else {
            return None;
        };
        let table = &fact.event.id.table;
        let over = |outage: &Outage| fact.offline.is_none_or(|offline| offline < outage.lasted);
        let ended = self.0.get(table).is_some_and(over).then(|| self.0.remove(table)).flatten();
        if let Some(lasted) = fact.offline {
            let outage = self.0.entry(table.clone()).or_insert_with(|| Outage {
                first: seen.exception(Kind::Offline),
                lasted,
                rounds: 0,
                events: 0,
            });
            outage.lasted = lasted;
            outage.events += 1;
            outage.rounds += usize::from(matches!(fact.event.action, Action::Start(_)));
        }
        ended.map(Outage::into_exception)
    }

    pub fn unfinished(self) -> impl Iterator<Item = Exception> {
        self.0.into_values().map(Outage::into_exception)
    }
}
