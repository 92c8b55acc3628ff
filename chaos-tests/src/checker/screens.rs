//! What people were shown: the meters on the displays, and the amounts to pay.

use std::collections::BTreeMap;

use super::delivery::Acts;
use super::hit::Hit;
use super::meter::whole_cents;
use super::model::Model;
use super::{Findings, Property};
use crate::history::{Act, Display, History, Naming, Outcome, Round, Span};

pub fn check(history: &History, acts: &Acts<'_>, model: &Model<'_>, found: &mut Findings) {
    check_displays(history, model, found);
    for naming in &history.namings {
        check_naming(history, acts, model, naming, found);
    }
    for call in history.calls.iter().filter(|call| call.outcome == Outcome::Committed) {
        if is_stranded(history, call.console.as_ref(), call.span) {
            let detail = format!("{} succeeded with no way to a quorum", call.act);
            found.add(Property::QuorumNamesMoney, detail);
        }
    }
}

fn check_displays(history: &History, model: &Model<'_>, found: &mut Findings) {
    let end = history.journal.len() as u64;
    let mut newest = BTreeMap::<_, &Display>::new();
    for display in &history.displays {
        let Display { table, link, version, .. } = display;
        let before = newest.entry((table, link)).or_insert(display);
        // An agent does not sync the meters that it shows. Having lost them, it must say "stale".
        let excused = display.stale && display.disk_losses > before.disk_losses;
        if *version >= before.version {
            *before = display;
        } else if !excused {
            let detail = format!("{link} at {table} went from {} to {version}", before.version);
            found.add(Property::Displays, detail);
        }
        for (path, amount) in &display.amounts {
            let held = model.queues.get(path.as_str()).map(|q| whole_cents(q.at(*version).amount));
            let round = display.open_round.map(|number| Round { table: table.clone(), number });
            let dealt_for = round.and_then(|round| model.prize(&round, path));
            if ![held, dealt_for].contains(&Some(*amount)) || *version > end {
                let detail =
                    format!("{table} showed {amount} for {path} at {version}, not {held:?}");
                found.add(Property::Displays, detail);
            }
        }
    }
}

fn check_naming(
    history: &History,
    acts: &Acts<'_>,
    model: &Model<'_>,
    Naming { seen, console, hit, amount }: &Naming,
    found: &mut Findings,
) {
    let who = console.as_deref().unwrap_or("an operator");
    let told = format!("{who} was told to pay {amount} millionths on hit {hit:?}");
    let award = hit.and_then(|hit| model.hits.get(&hit)?.award);
    if award != Some(*amount) {
        found.add(Property::PayableIsFinal, format!("{told}, whose award is {award:?}"));
    }
    let confirmation = |number| match model.hits.get(&number) {
        Some(Hit { keying: None, round, spot, hand, .. }) => {
            Act::Missed { round: round.clone(), spot: *spot, hand: hand.clone() }
        }
        _ => Act::Confirm { hit: number },
    };
    let confirmed = hit.and_then(|hit| acts.get(&confirmation(hit))?.invoked());
    match confirmed.filter(|from| from <= seen) {
        None => found.add(Property::QuorumNamesMoney, format!("{told}, before any confirmation")),
        Some(from) if is_stranded(history, console.as_ref(), Span { from, to: *seen }) => {
            found.add(Property::QuorumNamesMoney, format!("{told}, with no way to a quorum"));
        }
        Some(_) => {}
    }
}

/// Whether one fault kept a console, or an operator, from every quorum for all of `span`.
fn is_stranded(history: &History, console: Option<&String>, span: Span) -> bool {
    let mut faults = history.faults.iter().filter(|fault| fault.span.encloses(span));
    faults.any(|fault| fault.no_quorum || console.is_some_and(|own| fault.strands.contains(own)))
}
