//! First keyed, first paid, by the runner's own clock. It trusts no date that the cluster gives.

use std::collections::BTreeMap;

use super::delivery::Acts;
use super::hit::Hit;
use super::model::Model;
use super::{Findings, Property};
use crate::history::{Fact, History, HitNumber, Moment, POWER_CUTS, Round, Span};

/// Hits that are keyed closer together than this may stand in either order.
const APART: Moment = 1_000_000;
/// A hit may lose its date to a reboot that was over this long before it.
const REBOOT_SHADOW: Moment = 30_000_000;

/// A round's awards on one meter.
struct Party<'a> {
    round: &'a Round,
    /// That of them which was keyed first, and between which moments that was.
    first: (HitNumber, &'a Hit),
    /// The number that it had then.
    keyed_as: HitNumber,
    keyed: Span,
}

pub fn check(history: &History, acts: &Acts<'_>, model: &Model<'_>, found: &mut Findings) {
    for (meter, parties) in parties(history, acts, model) {
        // The latest moment before which one of those paid so far was surely not keyed.
        let mut latest = Vec::<Moment>::new();
        for (index, party) in parties.iter().enumerate() {
            let (number, hit) = party.first;
            let pit = history.terms.tables.get(&party.round.table).map(|table| &table.pit);
            let due = party.keyed.to.saturating_add(APART);
            let from = latest.partition_point(|moment| *moment <= due);
            let given_up =
                |other: &Party<'_>| pit.is_some_and(|pit| other.first.1.passed_over.contains(pit));
            let overtaker =
                parties[from..index].iter().find(|it| it.keyed.from > due && !given_up(it));
            let rebooted = || {
                let mut faults = history.faults.iter().filter(|it| POWER_CUTS.contains(&&*it.kind));
                faults.any(|it| it.span.to.saturating_add(REBOOT_SHADOW) >= party.keyed.from)
            };
            let unproved = hit.date.is_some_and(|date| !date.proved);
            if let Some(other) = overtaker.filter(|_| !(unproved && rebooted())) {
                let (later, millis) = (other.first.0, (other.keyed.from - party.keyed.to) / 1_000);
                let detail = format!(
                    "on {meter}, hit {later} was keyed {millis} ms after hit {number}, and paid before it"
                );
                found.add(Property::FirstKeyedFirstPaid, detail);
            }
            latest.push(latest.last().map_or(party.keyed.from, |it| party.keyed.from.max(*it)));
        }
    }
}

/// For each meter of a first-keyed link, in the order in which the journal pays them. Nobody
/// keyed a missed hit, so those are left out.
fn parties<'a>(
    history: &'a History,
    acts: &Acts<'_>,
    model: &'a Model<'_>,
) -> BTreeMap<&'a str, Vec<Party<'a>>> {
    let mut meters = BTreeMap::<_, Vec<Party<'_>>>::new();
    for entry in &history.journal {
        let Fact::Award { hit: number, .. } = entry.fact else { continue };
        let Some(hit) = model.hits.get(&number) else { continue };
        let Some(meter) = hit.meter.as_deref().filter(|meter| history.terms.is_first_keyed(meter))
        else {
            continue;
        };
        let Some(keying) = &hit.keying else { continue };
        let Some(mut keyed) = acts.get(&keying.act).and_then(|it| it.taken_within()) else {
            continue;
        };
        if keying.moved {
            // It may have come to this meter after any other was paid.
            keyed.to = Moment::MAX;
        }
        let own = Party { round: &hit.round, first: (number, hit), keyed_as: keying.number, keyed };
        let parties = meters.entry(meter).or_default();
        match parties.last_mut().filter(|party| *party.round == hit.round) {
            Some(party) if own.keyed_as < party.keyed_as => *party = own,
            Some(_) => {}
            None => parties.push(own),
        }
    }
    meters
}
