//! How the run ended: replicas alike, play resumed, and enough done to mean something.

use super::delivery::Acts;
use super::model::Model;
use super::{Findings, Property, Traffic};
use crate::history::{Act, History, Incident, Replica};

const WAGERS_MIN: usize = 100;
/// A cluster that is down for the whole run breaks no rule, and shows nothing.
const WAGERS_PER_FAULT_MIN: usize = 5;
/// A run of so many faults must have done some of everything.
const LONG_RUN_FAULTS: usize = 500;

pub fn check(
    history: &History,
    acts: &Acts<'_>,
    model: &Model<'_>,
    traffic: &Traffic,
    found: &mut Findings,
) {
    check_replicas(history, found);

    for table in history.terms.tables.keys() {
        let resumed = acts.iter().any(|(act, trace)| {
            matches!(act, Act::Start { round, .. } if round.table == *table)
                && trace.invoked() >= Some(history.healed)
                && trace.position().is_some()
        });
        if !resumed {
            found.add(Property::Progress, format!("{table} booked no round after the healing"));
        }
    }
    for (number, hit) in model.hits.iter().filter(|(_, hit)| hit.state.is_queued()) {
        found.add(Property::Progress, format!("hit {number} is still {:?}", hit.state));
    }
    for incident in &history.incidents {
        match incident.clone() {
            Incident::Process(detail) => found.add(Property::Processes, detail),
            Incident::Stuck(detail) => found.add(Property::Progress, detail),
            Incident::Books(detail) => found.add(Property::BooksAgree, detail),
        }
    }

    let (wagers, needed) =
        (traffic.wagers, WAGERS_MIN.max(WAGERS_PER_FAULT_MIN * history.faults.len()));
    if wagers < needed {
        found.add(Property::Coverage, format!("only {wagers} wagers, of {needed} needed"));
    }
    if traffic.awards_keyed_during_a_fault == 0 {
        found.add(Property::Coverage, "no hit that was paid was keyed during a fault".to_owned());
    }
    if history.faults.len() >= LONG_RUN_FAULTS && !history.is_of_an_upgrade() {
        let work = [
            ("back-out", traffic.back_outs),
            ("void", traffic.voids),
            ("missed hit", traffic.missed_hits),
            ("amendment", traffic.amendments),
            ("cancellation", traffic.cancellations),
            ("second payment refused", traffic.second_payments_refused),
            ("house prize", traffic.house_prizes),
            ("adjustment", traffic.adjustments),
            ("transfer", traffic.transfers),
            ("floor change", traffic.floor_changes),
            ("renewed certificate", traffic.certificates_renewed),
        ];
        for (what, _) in work.iter().filter(|(_, count)| *count == 0) {
            found.add(Property::Coverage, format!("there was no {what}"));
        }
    }
}

fn check_replicas(history: &History, found: &mut Findings) {
    for Replica { node, position, hash } in history.replicas.iter().filter(|r| r.position > 0) {
        let entry = usize::try_from(position - 1).ok().and_then(|at| history.journal.get(at));
        if entry.is_none_or(|entry| entry.hash != *hash) {
            let detail = format!("node {node} had another journal up to entry {position}");
            found.add(Property::ReplicasAgree, detail);
        }
    }
    let end = history.journal.len() as u64;
    for node in &history.members {
        if !history.replicas.iter().any(|seen| seen.node == *node && seen.position == end) {
            found.add(Property::ReplicasAgree, format!("node {node} never showed entry {end}"));
        }
    }
}
