//! A journal is read alike on both sides of an upgrade, and pays from the tray cannot be forged.

use pitlink_books::audit::{self, Head};
use pitlink_books::report;
use pitlink_ledger::{Award, Code, FixedPays, Hit, HitId, HitState, Level, Operation, Position};
use pitlink_miniature::any_log::{any_log, play_from};
use pitlink_miniature::ledger::{Casino, Expect, FIXED, FULL, TENTH, money, parse};
use pitlink_proto::{Annexed, Record};
use pitlink_rules::{Money, Pay};
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use crate::recorded::{Recorded, into};

/// Hit 1 is a fixed pay that stands, 2 one that is withdrawn, 3 one that is backed out, 4 a
/// rejected percentage hit, and 5 an award with a top-up.
fn shift(level: Level) -> Casino {
    let mut casino = Casino::at(level, |floor| floor.links[0].fixed_pays = FixedPays::Meter);
    casino.start("N1", "1 2 3 4");
    for spot in ["1", "2", "3"] {
        casino.key("N1", spot, FIXED);
    }
    casino.withdraw("N1", "2").taken();
    let false_hit = casino.key("N1", "4", FULL);
    casino.reject(false_hit).taken();
    casino.end("N1").taken();
    casino.back_out(HitId(3)).taken();
    casino.start("S1", "1");
    let hit = casino.key_offline("S1", "1", TENTH, "60000");
    casino.confirm(hit).taken();
    casino.ask(Operation::TopUp { hit, amount: Some(money("5")) }).taken();
    casino
}

async fn wins(recorded: &Recorded) -> Vec<(HitId, Money)> {
    let mut wins = Vec::new();
    report::wins(&recorded.journal().await, &recorded.whole().await, into(&mut wins))
        .await
        .unwrap();
    wins.iter().map(|win| (win.hit.id, win.award.amount)).collect()
}

fn award(hit: &mut Hit) -> &mut Award {
    let (HitState::Payable(award) | HitState::BackedOut(award)) = &mut hit.state else { panic!() };
    award
}

#[tokio::test]
async fn any_journal_verifies_across_an_upgrade_and_a_head_from_before_it_holds() {
    let mut runner = TestRunner::deterministic();
    for case in 0..100 {
        let (log, mut left) = (any_log().new_tree(&mut runner).unwrap().current(), 2 * case);
        let mut before = None;
        let casino = play_from(Level::ZERO, &log, |casino| {
            if left == 0 {
                before = Some(Recorded::of(casino));
                casino.order(Operation::Upgrade(Level::ONE)).taken();
            }
            left -= 1;
        });
        let mut kept: Vec<Head> = Vec::new();
        if let Some(before) = before {
            kept.push(before.verify(&[]).await.head.unwrap());
        }
        let recorded = Recorded::of(&casino);
        let verification = recorded.verify(&kept).await;
        assert!(verification.verified, "case {case}: {verification:?}");
        let awarded =
            casino.replica.history.hits().filter_map(|it| Some((it.id, it.award()?.amount)));
        let mut wins = wins(&recorded).await;
        wins.sort();
        assert_eq!(wins, awarded.collect::<Vec<_>>());
    }
}

#[tokio::test]
async fn any_change_to_a_stored_award_fails_the_audit_at_either_level() {
    type Forgery = (usize, fn(&mut Vec<Hit>, usize));
    let forgeries: [Forgery; 13] = [
        (1, |hits, at| award(&mut hits[at]).amount = money("2500")),
        (1, |hits, at| hits[at].spot = parse("5")),
        (1, |hits, at| hits[at].table = parse("N2")),
        (1, |hits, at| hits[at].wager = money("100")),
        (1, |hits, at| hits[at].state = HitState::Withdrawn),
        (1, |hits, at| {
            (hits[at].state, hits[at].version) = (HitState::Withdrawn, Position(u64::MAX))
        }),
        (1, |hits, at| award(&mut hits[at]).charged_to = None),
        (1, |hits, at| drop(hits.remove(at))),
        (2, |hits, at| {
            let (position, when) = (Position(hits[at].version.0 - 2), hits[at].recorded_at);
            let like =
                Award { position, at: when, charged_to: None, ..award(&mut hits[0]).clone() };
            hits[at].state = HitState::Payable(like);
        }),
        (3, |hits, at| hits[at].state = HitState::Payable(award(&mut hits[at]).clone())),
        (4, |hits, at| {
            let like = Award { position: hits[at].version, ..award(&mut hits[0]).clone() };
            (hits[at].state, hits[at].pay) = (HitState::Payable(like), Pay::Fixed(25));
        }),
        (5, |hits, at| award(&mut hits[at]).topped_up = money("500")),
        (5, |hits, at| hits[at].state = HitState::BackedOut(award(&mut hits[at]).clone())),
    ];
    for level in [Level::ZERO, Level::ONE] {
        let honest = Recorded::of(&shift(level));
        assert!(honest.verify(&[]).await.verified);
        for (number, (hit, forge)) in forgeries.iter().enumerate() {
            let mut forged = honest.clone();
            forge(&mut forged.hits, hit - 1);
            let problem = forged.verify(&[]).await.first_bad.map(|bad| bad.problem);
            let named = format!("the stored record of its hit, {hit}, ");
            assert!(
                problem.as_ref().is_some_and(|it| it.starts_with(&named)),
                "{number}: {problem:?}"
            );
        }
    }
}

#[tokio::test]
async fn from_level_1_the_report_takes_a_tray_pay_from_the_journal() {
    let mut recorded = Recorded::of(&shift(Level::ONE));
    let honest = wins(&recorded).await;
    assert_eq!(honest[..2], [(HitId(1), money("25")), (HitId(3), money("25"))]);
    award(&mut recorded.hits[0]).amount = money("2500");
    let invented =
        Award { position: recorded.hits[3].version, ..award(&mut recorded.hits[0]).clone() };
    recorded.hits[3].state = HitState::Payable(invented);
    assert_eq!(wins(&recorded).await, honest);
}

#[tokio::test]
async fn an_annex_that_is_altered_or_left_out_is_found_though_rechained() {
    let mut casino = shift(Level::ONE);
    let keyed = casino.hit(HitId(1)).award().unwrap().position;
    let refused = casino.confirm(HitId(1));
    refused.refused(Code::FixedPay);
    let recorded = Recorded::of(&casino);
    type Forgery = (Position, fn(&mut Annexed), &'static str);
    let forgeries: [Forgery; 4] = [
        (
            keyed,
            |it| it.annex.tray_pay.as_mut().unwrap().amount = money("26"),
            "not the paytable's",
        ),
        (keyed, |it| it.annex.tray_pay = None, "not the paytable's"),
        (keyed, |it| it.annex.level = Some(Level::ZERO), "mark of the rules level"),
        (refused.position.unwrap(), |it| it.annex.grounds.clear(), "form of rules level 1"),
    ];
    for (position, forge, words) in forgeries {
        let bad = recorded.forged_whole(position, forge).verify(&[]).await.first_bad.unwrap();
        assert!(bad.position == position && bad.problem.contains(words), "{bad}");
    }
}

#[tokio::test]
async fn a_refusal_is_read_in_words_that_the_hash_does_not_cover() {
    let mut casino = shift(Level::ONE);
    let told = casino.confirm(HitId(5)).refused(Code::HitDecided);
    let bytes = Recorded::of(&casino).rows.pop().unwrap().bytes;
    assert!(!String::from_utf8_lossy(&bytes).contains("first decision"));
    assert_eq!(Annexed::from_bytes(&bytes[..]).unwrap().entry.refusal.unwrap().message, told);
}

#[tokio::test]
async fn a_journal_of_a_later_level_asks_for_a_newer_reader_and_is_not_called_bad() {
    let later = Some(Level(Level::NEWEST.0 + 1));
    let recorded =
        Recorded::of(&shift(Level::ONE)).forged_whole(Position(3), |it| it.annex.level = later);
    let error = audit::verify(&recorded.journal().await, &[], |_| {}).await.unwrap_err();
    assert!(error.to_string().ends_with("read it with a newer `pitlink`"), "{error}");
}

#[tokio::test]
async fn an_award_that_changes_during_the_audit_is_no_forgery() {
    let mut casino = shift(Level::ONE);
    let closing = Recorded::of(&casino).closing;
    casino.back_out(HitId(1)).taken();
    let later = Recorded::of(&casino);
    let mut journal = later.journal().await;
    journal.closing = closing;
    assert!(audit::verify(&journal, &[], |_| {}).await.unwrap().verified);
}
