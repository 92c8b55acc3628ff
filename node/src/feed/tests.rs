#![allow(clippy::unwrap_used)]

use std::collections::{BTreeMap, BTreeSet};

use pitlink_ledger::{History, HitState, Level};
use pitlink_miniature::any_log::{any_log, play_from};
use pitlink_miniature::ledger::Casino;
use pitlink_proto::{Annexed, pb};
use pitlink_rules::Money;
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use super::events::event_of;

/// One for each entry from this index on.
fn events(casino: &Casino, from: usize) -> Vec<Option<pb::FeedEvent>> {
    let (history, annexes) = (&casino.replica.history, &casino.replica.annexes);
    let events = history.journal()[from..].iter().map(|entry| {
        let annex = annexes.get(&entry.position).cloned().unwrap_or_default();
        event_of(&Annexed { entry: entry.clone(), annex }, false, |id| history.hit(id)).unwrap()
    });
    events.collect()
}

#[test]
fn for_any_log_events_never_change_and_add_up_to_each_hits_award_and_payments() {
    let (mut runner, mut kinds) = (TestRunner::deterministic(), BTreeSet::new());
    for level in [Level::ZERO, Level::NEWEST, Level::NEWEST].into_iter().cycle().take(600) {
        let (log, mut live) = (any_log().new_tree(&mut runner).unwrap().current(), Vec::new());
        let casino = play_from(level, &log, |casino| live.extend(events(casino, live.len())));
        live.extend(events(&casino, live.len()));
        assert_eq!(live, events(&casino, 0));

        let mut sums = BTreeMap::<u64, [i64; 2]>::new();
        for event in live.iter().flatten() {
            if let Some(it) = &event.award {
                sums.entry(it.hit.as_ref().unwrap().id).or_default()[0] += it.amount;
                kinds.insert(it.kind().as_str_name());
            }
            for it in &event.payments {
                sums.entry(it.hit.as_ref().unwrap().id).or_default()[1] += it.amount;
                kinds.insert(it.kind().as_str_name());
            }
        }
        let history = &casino.replica.history;
        for hit in history.hits() {
            let won = match &hit.state {
                HitState::Payable(award) => award.amount + award.topped_up,
                _ => Money::ZERO,
            };
            let payments =
                history.hit_annex(hit.id).unwrap().into_iter().flat_map(|it| it.payments);
            let due = [won, payments.map(|payment| payment.amount).sum()].map(Money::micros);
            assert_eq!(sums.get(&hit.id.0).copied().unwrap_or_default(), due, "{hit:?}");
        }
    }
    assert_eq!(kinds.len(), 7, "the logs reach only {kinds:?}");
}
