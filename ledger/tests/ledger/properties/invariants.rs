//! Properties of arbitrary logs. The harness fails on a fault and audits the books after every
//! command, so each of them also shows that money is conserved and that the journal adds up.

use std::collections::{BTreeMap, BTreeSet};

use pitlink_ledger::{
    Account, Action, ClusterTime, Code, Command, EventFact, Fact, HitState, LinkKind, Operation,
    Origin, Posting, Stake, Timestamp, Verdict,
};
use pitlink_miniature::any_log::{Choices, any_log, play};
use pitlink_miniature::ledger::{Expect, Replica, State, money, parse};
use pitlink_rules::{Money, Pay};
use proptest::test_runner::TestRunner;

fn for_any_log(check: impl Fn(&[Choices])) {
    let outcome = TestRunner::new(super::seeded(32)).run(&any_log(), |log| {
        check(&log);
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn the_books_hold_every_award_that_stands_and_no_other() {
    for_any_log(|log| {
        let Replica { ledger, history, .. } = play(log, |_| {}).replica;
        let standing = history.hits().filter_map(|hit| match &hit.state {
            HitState::Payable(award) if award.working.is_some() || award.charged_to.is_some() => {
                Some(award.amount + award.topped_up)
            }
            _ => None,
        });
        let booked = ledger.meter_readings().map(|meter| meter.books.awards);
        assert_eq!(booked.sum::<Money>(), standing.sum::<Money>());
    });
}

#[test]
fn every_real_wager_is_booked_to_one_link_or_to_suspense() {
    let wagers = money("0.01")..=money("10000");
    let real =
        |stake: &Stake| stake.terms.wager.is_whole_cents() && wagers.contains(&stake.terms.wager);
    // Each meter of a link counts the whole stake, and `minor` is always the second of two.
    let counts = |posting: &&Posting| !matches!(&posting.account, Account::Meter(path) if path.meter.as_str() == "minor");
    for_any_log(|log| {
        for entry in play(log, |_| {}).replica.history.journal() {
            if let Fact::Event(EventFact { event, .. }) = &entry.fact
                && let Action::Start(start) = &event.action
                && start.stakes.iter().all(real)
                && start.stakes.is_sorted_by_key(|stake| stake.sensor)
            {
                let booked = entry.postings.iter().filter(counts).map(|p| p.change.wagered);
                assert_eq!(booked.sum::<Money>(), start.stakes.iter().map(Stake::total).sum());
            }
        }
    });
}

#[test]
fn a_payable_amount_never_changes() {
    for_any_log(|log| {
        let mut named = BTreeMap::new();
        play(log, |casino| {
            for hit in casino.replica.history.hits() {
                let amount = hit.award().map(|award| award.amount);
                let unkeyed = hit.state == HitState::Withdrawn && matches!(hit.pay, Pay::Fixed(_));
                let before = named.insert(hit.id, amount).flatten();
                assert!(before.is_none() || before == amount || unkeyed, "{before:?}: {hit:?}");
            }
        });
    });
}

#[test]
fn the_queues_hold_just_the_unsettled_hits_and_drain_to_what_displays_foretell() {
    for_any_log(|log| {
        let mut casino = play(log, |_| {});
        // Nothing is named while a pit is awaited, or a claim open.
        for pit in ["north", "south", "east"] {
            casino.ask(Operation::Overrule(parse(pit)));
            casino.come_home(pit);
            casino.hear(pit, ClusterTime(u64::MAX));
        }
        let Replica { ledger, history, .. } = &casino.replica;
        let queued: BTreeSet<_> = ledger.meter_readings().flat_map(|meter| meter.queue).collect();
        let unsettled: Vec<_> = history.hits().filter(|hit| !hit.is_settled()).cloned().collect();
        let progressive = unsettled.iter().filter(|hit| hit.kind == LinkKind::Progressive);
        assert_eq!(progressive.map(|hit| hit.id).collect::<BTreeSet<_>>(), queued);

        let meters = ledger.links().flat_map(|l| ledger.link_view(&l.spec.name).unwrap().meters);
        let foretold: Vec<_> = meters.map(|m| m.would_remain.unwrap_or(m.amount)).collect();
        for hit in unsettled.iter().filter(|hit| hit.state == HitState::Unconfirmed) {
            casino.ask(Operation::Decide { hit: hit.id, verdict: Verdict::Confirm }).taken();
        }
        let ledger = &casino.replica.ledger;
        assert_eq!(ledger.unsettled_hits().count(), 0);
        assert_eq!(ledger.meter_readings().map(|m| m.books.amount).collect::<Vec<_>>(), foretold);
    });
}

#[test]
fn only_an_overruling_lifts_doubt_and_no_console_decides_a_hit_in_doubt() {
    for_any_log(|log| {
        let (mut doubted, mut checked) = (BTreeSet::new(), 0);
        play(log, |casino| {
            let journal = casino.replica.history.journal();
            for entry in &journal[std::mem::replace(&mut checked, journal.len())..] {
                if let (Fact::Request(request), None) = (&entry.fact, &entry.refusal)
                    && matches!(request.operation, Operation::Overrule(_))
                    && !casino.replica.ledger.head().reconciling
                {
                    doubted.retain(|id| casino.hit(*id).doubt.is_some());
                }
                if let (Fact::Request(request), Some(hit)) = (&entry.fact, entry.hit) {
                    let barred = matches!(request.origin, Origin::Pit(_)) && doubted.contains(&hit);
                    assert!(!barred || entry.refusal.is_some(), "{entry:?}");
                }
            }
            for hit in casino.replica.history.hits() {
                assert!(hit.doubt.is_some() || !doubted.contains(&hit.id), "{hit:?}");
                doubted.extend(hit.doubt.map(|_| hit.id));
            }
        });
    });
}

#[test]
fn a_refusal_changes_nothing_unless_it_books_wagers_or_opens_a_claim() {
    for_any_log(|log| {
        let mut replica = Replica::default();
        for command in play(log, |_| {}).log {
            let before = State::of(&replica.ledger).without_counters();
            let meters: Vec<_> = replica.ledger.meter_readings().collect();
            let refusal = replica.apply(Timestamp(0), &command).remove(0).refusal;
            if refusal.as_ref().is_some_and(|refusal| refusal.code == Code::AwardLost) {
                assert!(replica.ledger.meter_readings().eq(meters));
                continue;
            }
            let refused = refusal.is_some();
            let starts = matches!(command.untimed(),
                Command::Events { deliveries, .. } | Command::Strays { deliveries, .. }
                if matches!(deliveries[0].event.action, Action::Start(_)));
            if refused && !starts {
                assert_eq!(State::of(&replica.ledger).without_counters(), before);
            }
        }
    });
}

#[test]
fn a_repeat_changes_nothing_and_gets_its_first_answer() {
    for_any_log(|log| {
        let (commands, mut replica) = (play(log, |_| {}).log, Replica::default());
        let mut answered: Vec<_> =
            commands.iter().map(|c| (c, replica.apply(Timestamp(0), c))).collect();
        answered.retain(|(_, answers)| answers[0].position.is_some());
        let before = State::of(&replica.ledger);
        // Once before the changes are stored, and once after a restart.
        for _ in 0..2 {
            for (command, first) in &answered {
                assert_eq!(replica.apply(Timestamp(1), command), *first);
            }
            assert_eq!(State::of(&replica.ledger), before);
            replica.store();
            replica.ledger = replica.restored();
        }
    });
}

#[test]
fn a_ledger_restored_after_any_batch_equals_the_one_that_ran_on() {
    for_any_log(|log| {
        let casino = play(log, |_| {});
        for batch in [1, 2 + log.len() as u64 % 30] {
            let mut replica = Replica::default();
            for (at, command) in (0..).zip(&casino.log) {
                replica.apply(Timestamp(at), command);
                if at % batch == 0 {
                    replica.store();
                    let restored = replica.restored();
                    assert_eq!(State::of(&restored), State::of(&replica.ledger));
                    replica.ledger = restored;
                }
            }
            replica.store();
            assert_eq!(State::of(&replica.ledger), casino.state());
            assert_eq!(replica.history.journal(), casino.replica.history.journal());
            assert!(replica.history.hits().eq(casino.replica.history.hits()));
        }
    });
}
