//! The pit's links as a sign above it shows them.

use std::collections::BTreeSet;

use pitlink_ledger::{Refusal, Sensor, Timestamp};

use super::Pit;
use crate::api::{SensorState, Sign, SignLink};

impl Pit {
    pub(crate) fn sign(&self, now: Timestamp) -> Result<Sign, Refusal> {
        let played: BTreeSet<_> =
            self.playable()?.tables.iter().flat_map(|it| &it.sensors).collect();
        let links = played.into_iter().map(|name| {
            let SensorState { link, unavailable, terms, meters, .. } =
                self.sensor(Sensor::First, name, None, now);
            let winners = self.winners.get(name).map(|it| it.latest.clone()).unwrap_or_default();
            SignLink { link, unavailable, terms, meters, winners }
        });
        Ok(Sign {
            pit: self.name.clone(),
            casino: self.briefing().and_then(|briefing| briefing.casino.clone()),
            stale: self.is_cut_off(),
            jackpots_closed: self.is_on_hold(),
            links: links.collect(),
        })
    }
}
