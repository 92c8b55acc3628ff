//! First keyed, first paid, by the simulation's own clock.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};
use pitlink_ledger::{Action, Event, EventId, Fact, Operation, PitName, Timestamp};

use crate::Coverage;
use crate::cluster::Cluster;

const APART_MILLIS: u64 = 1_000;

#[derive(Default)]
pub struct Keyings {
    taken: BTreeMap<EventId, Timestamp>,
    /// Or wiped, which loses as much.
    rebooted: BTreeSet<PitName>,
}

impl Keyings {
    pub fn taken(&mut self, events: &[Event], now: Timestamp) {
        let hits = events.iter().filter(|event| matches!(event.action, Action::Hit(_)));
        self.taken.extend(hits.map(|event| (event.id.clone(), now)));
    }

    pub fn rebooted(&mut self, pit: &PitName) {
        self.rebooted.insert(pit.clone());
    }

    pub fn check(&self, cluster: &Cluster, seen: &mut Coverage) -> Result<()> {
        let (mut keyed, mut given_up, mut paid) = (BTreeMap::new(), BTreeSet::new(), Vec::new());
        for entry in cluster.history.journal().iter().filter(|entry| entry.refusal.is_none()) {
            match (&entry.fact, cluster.datings.get(&entry.position)) {
                (Fact::Event(fact), Some(dating)) => {
                    if !dating.proved {
                        *seen.entry("a hit whose time was not proved").or_default() += 1;
                    }
                    let excused = !dating.proved && self.rebooted.contains(&fact.pit);
                    keyed.insert(entry.hit, (self.taken[&fact.event.id].0, &fact.pit, excused));
                }
                (Fact::Request(request), _) => match &request.operation {
                    Operation::GiveUp(pit) => given_up.extend([pit]),
                    Operation::Hear { watermarks } => {
                        given_up.retain(|pit| !watermarks.contains_key(*pit))
                    }
                    _ => {}
                },
                (Fact::Award(hit), _) => {
                    let round = (&hit.table, hit.round);
                    paid.extend(keyed.get(&entry.hit).map(|it| (round, *it, given_up.clone())));
                }
                _ => {}
            }
        }
        // A round stands where the first of its winners was keyed.
        let rounds = paid.chunk_by(|one, other| one.0 == other.0);
        let rounds: Vec<_> =
            rounds.filter_map(|winners| winners.iter().min_by_key(|it| it.1.0)).collect();
        for (index, (round, (at, pit, excused), _)) in rounds.iter().enumerate() {
            for (ahead, (ahead_at, other, _), given_up) in &rounds[..index] {
                if other != pit && ahead_at.abs_diff(*at) > APART_MILLIS {
                    *seen.entry("hits of two pits more than a second apart").or_default() += 1;
                }
                ensure!(
                    *ahead_at <= at + APART_MILLIS || *excused || given_up.contains(pit),
                    "first keyed: {ahead:?} at {ahead_at} was paid before {round:?} at {at}"
                );
            }
        }
        Ok(())
    }
}
