//! The payout rule, worked out in hindsight with plain integers.
//!
//! The ledger pays as decisions arrive, and folds the wagers between. This knows every decision
//! beforehand, so it needs no queue: it walks the journal once, and pays a round's confirmed hits,
//! highest seat first, where the first of them was keyed. On a first-keyed link it first moves each
//! hit ahead of those that were then in the queue with a later date.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use pitlink_ledger::{
    Action, Entry, Fact, HitId, Operation, Position, RoundNumber, TableName, Verdict,
};
use pitlink_rules::Hand;

use crate::Coverage;
use crate::cluster::Cluster;

/// The example floor's terms, for a wager of a dollar.
pub const OPENING_MICROS: i64 = 50_000_000_000;
pub const CONTRIBUTION_MICROS: i64 = 200_000;
pub const RESERVE_MICROS: i64 = 40_000;
const SEED_MICROS: i64 = 2_000_000_000;
const CENT_MICROS: i64 = 10_000;

struct Winner<'a> {
    hit: HitId,
    round: (&'a TableName, RoundNumber),
    seat: u32,
    whole_meter: bool,
    keyed_at: Position,
    confirmed_at: Position,
}

fn winners(journal: &[Entry]) -> Vec<Winner<'_>> {
    let accepted = || journal.iter().filter(|entry| entry.refusal.is_none());
    let confirmation = |hit| {
        let confirm = Operation::Decide { hit, verdict: Verdict::Confirm };
        accepted().find(|entry| matches!(&entry.fact, Fact::Request(it) if it.operation == confirm))
    };
    let winners = accepted().filter_map(|entry| {
        let Fact::Event(fact) = &entry.fact else { return None };
        let Action::Hit(keying) = &fact.event.action else { return None };
        Some(Winner {
            hit: entry.hit?,
            round: (&fact.event.id.table, fact.event.round.number),
            seat: keying.spot.seat.number(),
            whole_meter: keying.hand == Hand::ThreeSevensSuited,
            keyed_at: entry.position,
            confirmed_at: confirmation(entry.hit?)?.position,
        })
    });
    winners.collect()
}

/// The journal, with each dated hit at its place.
fn in_order<'a>(cluster: &'a Cluster, seen: &mut Coverage) -> Vec<&'a Entry> {
    let (mut entries, mut queued) = (Vec::<&Entry>::new(), BTreeMap::new());
    for entry in cluster.history.journal() {
        let date = cluster.datings.get(&entry.position).map(|it| it.at);
        let is_later = |other: &&Entry| {
            date.is_some()
                && cluster.datings.get(&other.position).map(|it| it.at) > date
                && other.hit.is_some_and(|hit| queued.contains_key(&hit))
        };
        let later = entries.iter().position(is_later);
        if later.is_some() {
            *seen.entry("a hit that went ahead of an earlier arrival").or_default() += 1;
        }
        entries.insert(later.unwrap_or(entries.len()), entry);
        let leaves = match &entry.fact {
            Fact::Event(fact) => matches!(fact.event.action, Action::Withdraw(_)),
            Fact::Request(it) => {
                matches!(it.operation, Operation::Decide { verdict: Verdict::Reject, .. })
            }
            other => matches!(other, Fact::Award(_)),
        };
        queued.extend(entry.hit.zip(date));
        queued.retain(|hit, _| !(leaves && entry.refusal.is_none() && entry.hit == Some(*hit)));
    }
    entries
}

pub fn check(cluster: &Cluster, seen: &mut Coverage) -> Result<()> {
    let Cluster { ledger, history, .. } = cluster;
    let (mut unpaid, mut expected) = (winners(history.journal()), Vec::new());
    let (mut meter, mut reserve, mut last_confirmed_at) = (OPENING_MICROS, 0, Position(0));
    for entry in in_order(cluster, seen) {
        if let Fact::Event(fact) = &entry.fact
            && let Action::Start(start) = &fact.event.action
        {
            let wagers: i64 = start.stakes.iter().map(|it| i64::from(it.seats.count())).sum();
            meter += wagers * CONTRIBUTION_MICROS;
            reserve += wagers * RESERVE_MICROS;
        }
        let Some(first) = unpaid.iter().find(|it| it.keyed_at == entry.position) else {
            continue;
        };
        let round = first.round;
        let mut party: Vec<_> = unpaid.extract_if(.., |winner| winner.round == round).collect();
        party.sort_by_key(|winner| Reverse(winner.seat));
        let confirmed_at = party.iter().map(|winner| winner.confirmed_at).max().unwrap();
        if confirmed_at < last_confirmed_at {
            *seen.entry("an award that waited for another table").or_default() += 1;
        }
        if party.len() > 1 {
            *seen.entry("several awards in a round").or_default() += 1;
        }
        last_confirmed_at = last_confirmed_at.max(confirmed_at);
        for winner in party {
            let share = if winner.whole_meter { meter } else { meter / 10 };
            let amount = share - share % CENT_MICROS;
            expected.push((winner.hit, amount));
            meter -= amount;
            if winner.whole_meter {
                meter += SEED_MICROS + std::mem::take(&mut reserve);
            }
        }
    }

    let paid = history.journal().iter().filter_map(|entry| match &entry.fact {
        Fact::Award(hit) => Some((hit.id, hit.award()?.amount.micros())),
        _ => None,
    });
    let paid: Vec<_> = paid.collect();
    ensure!(paid == expected, "order of awards: paid {paid:?}, not {expected:?}");
    let books = ledger.meter_readings().next().unwrap().books;
    let held = (books.amount.micros(), books.reserve.micros());
    ensure!(held == (meter, reserve), "conservation: {held:?} is left, not {:?}", (meter, reserve));
    Ok(())
}
