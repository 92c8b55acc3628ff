//! Each test spoils a sound history in one way, and names all that the checker must then report.

use std::collections::BTreeSet;

use pitlink_chaos_tests::checker::Property::{self, *};
use pitlink_chaos_tests::checker::{SiteTotals, check, gaps};
use pitlink_chaos_tests::history::*;

use crate::story::{CENT, METER, adjust, corrections, key, round, seat, story};

#[track_caller]
fn reports(expected: &[Property], spoil: impl FnOnce(&mut History)) {
    reports_of(story(), expected, spoil);
}

#[track_caller]
fn reports_of(mut history: History, expected: &[Property], spoil: impl FnOnce(&mut History)) {
    spoil(&mut history);
    let violations = check(&history).violations;
    let found: BTreeSet<_> = violations.iter().map(|violation| violation.property).collect();
    assert_eq!(found, expected.iter().copied().collect(), "{violations:#?}");
}

fn award_index(history: &History, of: HitNumber) -> usize {
    let mut journal = history.journal.iter();
    journal.position(|entry| matches!(entry.fact, Fact::Award { hit, .. } if hit == of)).unwrap()
}

fn call<'a>(history: &'a mut History, act: &Act) -> &'a mut Call {
    history.calls.iter_mut().find(|call| call.act == *act).unwrap()
}

/// Adds an entry that every replica has.
fn append(history: &mut History, fact: Fact, refusal: Option<&str>) {
    let last = history.journal.last().unwrap().clone();
    let (position, refusal) = (last.position + 1, refusal.map(str::to_owned));
    history.journal.push(Entry { position, fact, refusal, postings: Vec::new(), ..last });
    history.replicas.iter_mut().for_each(|replica| replica.position = position);
}

fn call_last(history: &mut History, act: Act, outcome: Outcome) {
    let span = Span { from: 10_000, to: 10_001 };
    history.calls.push(Call { span, console: Some("N".to_owned()), act, outcome });
}

fn next_start() -> Act {
    Act::Start { round: round("N", 23), spots: vec![seat(1)] }
}

#[test]
fn a_sound_history_passes_with_the_right_totals() {
    reports(&[], |_| {});
    let verdict = check(&story());
    assert_eq!(verdict.totals.meters[METER].amount, 182_455 * CENT);
    let (wagered, contributions, awards) = (400 * CENT, 96 * CENT, 18_037 * CENT);
    let south = SiteTotals { wagers: 4, wagered, contributions, seeds: 0, awards };
    assert_eq!(verdict.totals.sites["S"][METER], south);
    assert_eq!(verdict.totals.sites["N"][METER].awards, 5_002_060 * CENT);
    let traffic = verdict.traffic;
    assert_eq!((traffic.awards_behind_another_round, traffic.awards_sharing_a_round), (1, 2));
}

#[test]
fn sound_corrections_pass_with_the_right_totals() {
    reports_of(corrections(), &[], |_| {});
    let verdict = check(&corrections());
    let Books { amount, reserve, wagers, .. } = verdict.totals.meters[METER];
    assert_eq!((amount, reserve, wagers), (4_901_688 * CENT, 420 * CENT, 105));
    assert_eq!((verdict.traffic.payments, verdict.traffic.second_payments_refused), (1, 1));
}

#[test]
fn a_correction_or_a_second_payment_that_should_have_been_refused() {
    for (act, property) in [
        (Act::Pay { hit: 2 }, PaidOnce),
        (adjust(-10_000), RoundRules),
        (Act::Void { round: round("N", 21) }, RoundRules),
    ] {
        reports_of(corrections(), &[property], |history| {
            let mut calls = history.calls.iter_mut();
            calls.rfind(|call| call.act == act).unwrap().outcome = Outcome::Committed;
            let is_it = |entry: &&mut Entry| matches!(&entry.fact, Fact::Act(it) if *it == act);
            history.journal.iter_mut().rfind(is_it).unwrap().refusal = None;
        });
    }
}

#[test]
fn an_amended_hit_that_lost_its_place() {
    reports_of(corrections(), &[AwardAmount], |history| {
        let index = award_index(history, 2);
        history.journal[index].fact = Fact::Award { hit: 2, amount: 5_012_060 * CENT };
    });
}

#[test]
fn a_double_payment() {
    reports(&[PaidOnce], |h| append(h, Fact::Award { hit: 2, amount: 18_037 * CENT }, None));
}

#[test]
fn seats_paid_in_the_order_of_keying() {
    reports(&[AwardOrder, AwardAmount], |history| {
        let first = award_index(history, 3);
        history.journal[first].fact = Fact::Award { hit: 1, amount: 500_206 * CENT };
        history.journal[first + 1].fact = Fact::Award { hit: 3, amount: 4_501_854 * CENT };
    });
}

#[test]
fn tables_paid_in_swapped_order() {
    reports(&[AwardOrder], |history| {
        let (early, late) = (award_index(history, 1), award_index(history, 2));
        let fact = history.journal[early].fact.clone();
        history.journal[early].fact = std::mem::replace(&mut history.journal[late].fact, fact);
    });
}

#[test]
fn an_award_left_unpaid() {
    reports(&[AwardOrder], |history| {
        let index = award_index(history, 2);
        history.journal[index].fact = Fact::Housekeeping;
    });
}

#[test]
fn an_award_one_cent_out() {
    reports(&[AwardAmount], |history| {
        let index = award_index(history, 2);
        history.journal[index].fact = Fact::Award { hit: 2, amount: 18_038 * CENT };
    });
}

#[test]
fn a_lost_wager() {
    reports(&[NothingLost], |history| call_last(history, next_start(), Outcome::Taken));
}

#[test]
fn a_timeout_may_have_acted_or_not() {
    reports(&[], |history| call_last(history, next_start(), Outcome::Unknown));
    reports(&[], |history| history.calls[0].outcome = Outcome::Unknown);
}

#[test]
fn a_refused_call_that_acted() {
    reports(&[CountedOnce], |h| h.calls[0].outcome = Outcome::Refused("no-quorum".to_owned()));
}

#[test]
fn a_wager_booked_twice() {
    reports(&[CountedOnce], |history| {
        let act = history.calls[0].act.clone();
        call_last(history, act.clone(), Outcome::Unknown);
        append(history, Fact::Act(act), Some("round-out-of-step"));
    });
}

#[test]
fn a_hit_without_a_wager_and_a_good_hit_refused() {
    for (seat, refusal, expected) in [
        (7, None, &[RoundRules][..]),
        (1, Some("no-wager"), &[RoundRules]),
        (7, Some("no-wager"), &[]),
    ] {
        reports(expected, |history| {
            let act = key(round("N", 22), seat, "one-seven");
            call_last(history, act.clone(), Outcome::Taken);
            append(history, Fact::Act(act), refusal);
        });
    }
}

#[test]
fn a_stale_read() {
    reports(&[FreshReads], |history| {
        let span = history.reads[2].span;
        history.reads[2] = Read { span, ..history.reads[0].clone() };
    });
}

#[test]
fn money_that_vanishes_from_a_read_or_a_posting() {
    reports(&[MoneyConserved], |h| h.reads[1].meters.get_mut(METER).unwrap().reserve -= 1);
    reports(&[MoneyConserved], |history| history.journal[1].postings.clear());
    reports(&[MoneyConserved], |history| {
        history.journal[1].postings[0].1.amount -= 1;
        history.journal[3].postings[0].1.amount += 1;
    });
}

#[test]
fn a_hit_that_jumps_ahead_of_one_that_had_committed() {
    let overtaken = |history: &mut History, outcome| {
        let south = call(history, &key(round("S", 1), 3, "tenth"));
        south.outcome = outcome;
        let (from, to) = (south.span.to + 1, south.span.to + 2);
        call(history, &key(round("N", 21), 2, "tenth")).span = Span { from, to: to - 1 };
    };
    reports(&[RealTimeOrder], |history| overtaken(history, Outcome::Committed));
    // Still in its outbox, it has no place yet.
    reports(&[], |history| overtaken(history, Outcome::Taken));
}

#[test]
fn one_tables_events_out_of_order() {
    reports(&[RealTimeOrder], |history| {
        let first = history.calls[0].span;
        history.calls[0].span = std::mem::replace(&mut history.calls[1].span, first);
    });
}

#[test]
fn a_payable_amount_that_changed() {
    reports(&[PayableIsFinal], |history| history.namings[1].amount += CENT);
}

#[test]
fn an_amount_named_before_its_confirmation() {
    reports(&[QuorumNamesMoney], |history| history.namings[0].seen = 1);
}

#[test]
fn an_amount_named_at_a_stranded_table() {
    reports(&[QuorumNamesMoney], |history| history.faults[0].strands.push("S".to_owned()));
}

#[test]
fn a_decision_without_a_quorum() {
    reports(&[QuorumNamesMoney], |history| {
        history.namings.clear();
        history.faults[0].no_quorum = true;
    });
}

#[test]
fn a_display_that_runs_backwards() {
    let rewind = |history: &mut History, stale, disk_losses| {
        let old = history.displays[0].clone();
        history.displays.push(Display { seen: 10_000, stale, disk_losses, ..old });
    };
    reports(&[Displays], |history| rewind(history, true, 0));
    reports(&[Displays], |history| rewind(history, false, 1));
    reports(&[], |history| rewind(history, true, 1));
}

#[test]
fn a_display_with_an_amount_that_never_was() {
    reports(&[Displays], |history| *history.displays[1].amounts.get_mut(METER).unwrap() += CENT);
}

#[test]
fn a_replica_that_differs_or_is_missing() {
    reports(&[ReplicasAgree], |history| history.replicas[1].hash = "other".to_owned());
    reports(&[ReplicasAgree], |history| drop(history.replicas.pop()));
}

#[test]
fn a_table_that_never_resumes() {
    reports(&[Progress], |history| history.healed = history.calls.last().unwrap().span.from);
}

#[test]
fn what_the_runner_saw_for_itself() {
    reports(&[Processes], |h| h.incidents.push(Incident::Process("it panicked".to_owned())));
    reports(&[Progress], |h| h.incidents.push(Incident::Stuck("no leader".to_owned())));
    reports(&[BooksAgree], |h| h.incidents.push(Incident::Books("a cent out".to_owned())));
}

#[test]
fn a_run_that_shows_too_little() {
    reports(&[Coverage], |history| history.faults[0].span = Span { from: 0, to: 100 });
    reports(&[Coverage], |history| history.faults = vec![history.faults[0].clone(); 50]);

    let mut long = corrections();
    long.faults = vec![long.faults[0].clone(); 500];
    let lacks = |what: &str| check(&long).violations.iter().any(|it| it.detail.ends_with(what));
    assert!(lacks("no transfer") && !lacks("no void"));
}

#[test]
fn the_checker_names_no_code_of_the_product() {
    for folder in ["checker", "history"] {
        let folder = format!("{}/src/{folder}", env!("CARGO_MANIFEST_DIR"));
        for file in std::fs::read_dir(folder).unwrap() {
            let path = file.unwrap().path();
            let text = std::fs::read_to_string(&path).unwrap();
            let own = text.replace("crate::history", "");
            assert!(!own.contains("pitlink") && !own.contains("crate::"), "{}", path.display());
        }
    }
}

#[test]
fn a_step_of_an_upgrade_that_halts_play_for_longer_than_a_failover() {
    const SECOND: Moment = 1_000_000;
    let gaps_with = |halt: Moment| {
        let mut history = story();
        let (fault, display) = (history.faults.remove(0), history.displays[0].clone());
        for (kind, from) in [(FAILOVER, 11 * SECOND), (UPGRADE_STEPS[0], 21 * SECOND)] {
            let span = Span { from, to: from + 1 };
            history.faults.push(Injected { span, kind: kind.to_owned(), ..fault.clone() });
        }
        let still = |at: &Moment| {
            (11 * SECOND + 1..12 * SECOND).contains(at)
                || (21 * SECOND + 1..21 * SECOND + halt).contains(at)
        };
        let moments = (100..300).map(|tenth| tenth * SECOND / 10).filter(|at| !still(at));
        history.displays =
            moments.map(|seen| Display { seen, version: seen, ..display.clone() }).collect();
        let violations = check(&history).violations;
        (
            Vec::from_iter(gaps(&history).into_values()),
            violations.iter().any(|it| it.detail.contains("halted")),
        )
    };
    assert_eq!(gaps_with(SECOND / 2), (vec![1_000, 500], false));
    assert_eq!(gaps_with(2 * SECOND), (vec![1_000, 2_000], true));
}
