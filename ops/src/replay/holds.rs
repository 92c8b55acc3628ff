//! What the order of keying did in a script: who waited for which table, and who went ahead.

use std::collections::BTreeMap;
use std::fmt;

use pitlink_ledger::{HitId, PitName};
use serde::Serialize;

use super::Outcome;
use super::log::Log;
use crate::script::{Play, Step};

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Replay {
    #[serde(flatten)]
    pub outcome: Outcome,
    /// One for each hit on a first-keyed link that waited for a table or came late, oldest first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub holds: Vec<HoldLine>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct HoldLine {
    pub hit: HitId,
    pub keyed_on_line: u64,
    /// The hit that was directly behind it on its delivery, if one was.
    pub ahead_of: Option<HitId>,
    /// The tables that it waited for.
    pub waited_for: Vec<PitName>,
    /// `None` if it never waited, or still does.
    pub until_line: Option<usize>,
    /// That line gave a table up.
    pub given_up: bool,
}

#[derive(Default)]
pub(super) struct Story {
    lines: BTreeMap<HitId, HoldLine>,
    last_hit: HitId,
}

impl Story {
    /// Call it after each line.
    pub fn watch(&mut self, number: usize, step: &Step, log: &Log) {
        let ledger = log.ledger();
        let links =
            ledger.supplement().floor.first_keyed.keys().filter_map(|name| ledger.link(name));
        let mut held = Vec::new();
        for places in links.flat_map(|link| &link.meters).map(|meter| meter.places()) {
            for (index, hit) in places.iter().map(|place| place.hit).enumerate() {
                let later = places[index..].iter().map(|place| place.hit);
                let ahead_of =
                    later.take_while(|_| hit > self.last_hit).find(|it| *it <= self.last_hit);
                let pits = log.hit(hit).and_then(|hit| ledger.holdup(&hit)).map(|it| it.pits);
                if ahead_of.is_none() && pits.is_none() {
                    continue;
                }
                held.extend(pits.as_ref().map(|_| hit));
                let keyed_on_line =
                    ledger.hit_annex(hit).and_then(|it| it.dating).map_or(0, |it| it.at.0);
                let line = self.lines.entry(hit).or_insert(HoldLine {
                    hit,
                    keyed_on_line,
                    ahead_of,
                    ..HoldLine::default()
                });
                let new: Vec<_> =
                    pits.into_iter().flatten().filter(|it| !line.waited_for.contains(it)).collect();
                line.waited_for.extend(new);
            }
        }
        let waited = self
            .lines
            .values_mut()
            .filter(|it| !it.waited_for.is_empty() && it.until_line.is_none());
        for line in waited.filter(|line| !held.contains(&line.hit)) {
            (line.until_line, line.given_up) = (Some(number), step.play == Play::GiveUp);
        }
        self.last_hit = ledger.head().last_hit;
    }

    pub fn finish(self) -> Vec<HoldLine> {
        self.lines.into_values().collect()
    }
}

impl fmt::Display for Replay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.holds.is_empty() {
            writeln!(f, "First keyed, first paid")?;
            self.holds.iter().try_for_each(|hold| writeln!(f, "  {hold}"))?;
            writeln!(f)?;
        }
        self.outcome.fmt(f)
    }
}

impl fmt::Display for HoldLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "hit {}, keyed on line {}", self.hit, self.keyed_on_line)?;
        if let Some(later) = self.ahead_of {
            write!(f, ", came late and went ahead of hit {later}")?;
        }
        let tables: Vec<_> = self.waited_for.iter().map(PitName::as_str).collect();
        match (tables.join(", "), self.until_line) {
            _ if tables.is_empty() => Ok(()),
            (tables, None) => write!(f, ", still waits for {tables}, which may have hit first"),
            (tables, Some(line)) if self.given_up => {
                write!(f, ", waited for {tables} until the give-up on line {line}")
            }
            (tables, Some(line)) => write!(f, ", waited for {tables} until line {line}"),
        }
    }
}
