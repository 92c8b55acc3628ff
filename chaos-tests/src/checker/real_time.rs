//! The journal's order against the clock: what had finished comes before what had not begun.

use std::collections::BTreeMap;

use super::delivery::Acts;
use super::{Findings, Property};
use crate::history::{History, Moment, Outcome, Position, Round};

/// For each moment, the highest position that somebody had been told of by then.
struct Frontier(Vec<(Moment, Position)>);

impl Frontier {
    fn new(mut news: Vec<(Moment, Position)>) -> Frontier {
        news.sort_unstable();
        let mut highest = 0;
        for (_, position) in &mut news {
            highest = highest.max(*position);
            *position = highest;
        }
        Frontier(news)
    }

    fn before(&self, moment: Moment) -> Position {
        let earlier = self.0.partition_point(|(at, _)| *at < moment);
        self.0[..earlier].last().map_or(0, |(_, position)| *position)
    }
}

pub fn check(history: &History, acts: &Acts<'_>, found: &mut Findings) {
    let mut committed: Vec<_> = history.reads.iter().map(|r| (r.span.to, r.position)).collect();
    committed.extend(history.displays.iter().map(|display| (display.seen, display.version)));
    // An event that is only taken is ordered against its own pit's later events. An agent of the
    // release keeps only each table's order.
    let upgrades = history.is_of_an_upgrade();
    let sender = |round: &Round| {
        let table = history.terms.tables.get(&round.table).filter(|_| !upgrades);
        table.map_or(&round.table, |table| &table.pit).clone()
    };
    let mut taken = BTreeMap::<_, Vec<_>>::new();
    for (act, trace) in acts {
        let Some(position) = trace.position() else { continue };
        for call in &trace.calls {
            match (&call.outcome, act.round()) {
                (Outcome::Committed, _) => committed.push((call.span.to, position)),
                (Outcome::Taken, Some(round)) => {
                    taken.entry(sender(round)).or_default().push((call.span.to, position));
                }
                _ => {}
            }
        }
    }
    let committed = Frontier::new(committed);
    let taken: BTreeMap<_, _> = taken.into_iter().map(|(t, n)| (t, Frontier::new(n))).collect();

    for (act, trace) in acts {
        let (Some(position), Some(invoked)) = (trace.position(), trace.invoked()) else { continue };
        let own = act.round().and_then(|round| taken.get(&sender(round)));
        let known = committed.before(invoked).max(own.map_or(0, |own| own.before(invoked)));
        if position <= known {
            let detail = format!("{act} is at {position}, yet began after {known} had finished");
            found.add(Property::RealTimeOrder, detail);
        }
    }
    for read in &history.reads {
        let (position, known) = (read.position, committed.before(read.span.from));
        if position < known {
            let detail = format!("a read showed entry {position} after {known} had been seen");
            found.add(Property::FreshReads, detail);
        }
    }
}
