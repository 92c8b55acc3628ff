//! That no step of an upgrade halts play for longer than a failover in the same run.
//!
//! A gap is a stretch in which the tables of one pit saw nothing new commit. Among other faults it
//! could be anyone's doing, so gaps are told only of a run that has none.

use std::collections::BTreeMap;

use super::{Findings, Property};
use crate::history::{FAILOVER, History, Moment, Span, UPGRADE_STEPS};

/// What a step sets off may come a little after it, as when a node that is back calls an election.
const AFTERMATH: Moment = 1_000_000;

/// The longest gap at any step of each kind, in milliseconds.
pub fn gaps(history: &History) -> BTreeMap<String, u64> {
    let planned = |kind: &str| kind == FAILOVER || UPGRADE_STEPS.contains(&kind);
    if !history.faults.iter().all(|fault| planned(&fault.kind)) {
        return BTreeMap::new();
    }
    let (stills, mut gaps) = (stills(history), BTreeMap::new());
    for step in &history.faults {
        let Span { from, to } = step.span;
        let during =
            stills.iter().filter(|it| it.from <= to.saturating_add(AFTERMATH) && from < it.to);
        let longest = during.map(|still| (still.to - still.from) / 1_000).max().unwrap_or_default();
        let known: &mut u64 = gaps.entry(step.kind.clone()).or_default();
        *known = longest.max(*known);
    }
    gaps
}

pub(super) fn check(history: &History, found: &mut Findings) {
    let gaps = gaps(history);
    let Some(failover) = gaps.get(FAILOVER) else { return };
    for (step, gap) in gaps.iter().filter(|(_, gap)| *gap > failover) {
        let detail =
            format!("a {step} halted a pit for {gap} ms, and a failover for {failover} ms");
        found.add(Property::Progress, detail);
    }
}

/// The stretches between one advance and the next, of every pit.
fn stills(history: &History) -> Vec<Span> {
    let mut displays: Vec<_> = history.displays.iter().collect();
    displays.sort_by_key(|display| display.seen);
    let (mut latest, mut stills) = (BTreeMap::new(), Vec::new());
    for display in displays {
        let pit = history.terms.tables.get(&display.table).map(|table| &table.site);
        let (version, since) = latest.entry(pit).or_insert((display.version, display.seen));
        if display.version > *version {
            stills.push(Span { from: *since, to: display.seen });
            (*version, *since) = (display.version, display.seen);
        }
    }
    stills
}
