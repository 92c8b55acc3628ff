//! Which payout order and house prizes a round may be paid on.
//!
//! Those in force when its START GAME was booked; or, for a table that was cut off, when it had last
//! heard from the cluster.

use std::collections::BTreeMap;

use pitlink_ledger::limits::FORMER_TERMS_MAX;
use pitlink_ledger::{Floor, LinkKind, LinkName, LinkSpec, Position, Sensor};

use crate::terms::Terms;

#[derive(Clone, Copy)]
pub(super) struct Dealt {
    pub seen: Position,
    pub booked: Position,
}

/// Each link's replaced terms, oldest first, with the entry that replaced them.
#[derive(Default)]
pub(super) struct FormerTerms(BTreeMap<LinkName, Vec<(Position, LinkSpec)>>);

impl FormerTerms {
    /// For a floor of level 1 or later, before `terms` follows it.
    pub fn follow(&mut self, terms: &Terms, floor: &Floor, at: Position) {
        let kept = |link: &LinkSpec| {
            let prizes = link.meters.iter().filter(|_| link.kind == LinkKind::House);
            (link.order, prizes.map(|meter| (meter.name.clone(), meter.seed)).collect::<Vec<_>>())
        };
        for new in &floor.links {
            let old = terms.links.get(&new.name).filter(|old| !old.closed);
            if let Some(old) = old.filter(|old| kept(&old.spec) != kept(new)) {
                self.0.entry(new.name.clone()).or_default().push((at, old.spec.clone()));
            }
        }
    }

    pub fn allowed<'a>(&'a self, present: &'a LinkSpec, dealt: Option<Dealt>) -> Vec<&'a LinkSpec> {
        let (Some(former), Some(Dealt { seen, booked })) = (self.0.get(&present.name), dealt)
        else {
            return vec![present];
        };
        let in_force = |at: Position| former.partition_point(|(until, _)| *until <= at);
        let first = in_force(if seen == Position(0) { booked } else { seen.min(booked) });
        let forgotten = former.len() - first > FORMER_TERMS_MAX / Sensor::ALL.len();
        let last = if forgotten { former.len() } else { in_force(booked) };
        let all = former.iter().map(|(_, spec)| spec).chain([present]);
        all.take(last + 1).skip(first).collect()
    }
}
