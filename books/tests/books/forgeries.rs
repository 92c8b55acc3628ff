//! An honest journal always verifies, and an altered one fails at the entry that was altered.

use pitlink_books::audit::Head;
use pitlink_books::report::{self, Party};
use pitlink_ledger::{
    Action, AdjustmentKind, Award, Books, Entry, Fact, HitState, Operation, Order, Position,
    Verdict,
};
use pitlink_miniature::any_log::{any_log, play};
use pitlink_miniature::ledger::{Casino, EXECUTIVE, Expect, FULL, TENTH, floors, money, parse};
use pitlink_rules::Money;
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use crate::recorded::Recorded;

/// The same ones in every run.
fn arbitrary_casinos(count: usize) -> impl Iterator<Item = Casino> {
    let mut runner = TestRunner::deterministic();
    (0..count).map(move |_| play(&any_log().new_tree(&mut runner).unwrap().current(), |_| {}))
}

/// S1's award waits behind N1's, with wagers before, between and after them.
fn evening() -> Casino {
    let mut casino = Casino::with(floors::add_levels);
    casino.play("N2", "1 2 3");
    casino.start("N1", "1 2");
    let first = casino.key("N1", "1", TENTH);
    casino.play("N2", "1");
    casino.win("S1", FULL);
    casino.play("N2", "1 2");
    casino.confirm(first).taken();
    casino.transfer("levels/minor", "blazing", ["100", "0"]).taken();
    casino.adjust("blazing", AdjustmentKind::Increase, ["5", "0"]).taken();
    casino
}

fn find(casino: &Casino, nth: usize, wanted: impl Fn(&Entry) -> bool) -> Position {
    casino.replica.history.journal().iter().filter(|entry| wanted(entry)).nth(nth).unwrap().position
}

fn is_award(entry: &Entry) -> bool {
    matches!(entry.fact, Fact::Award(_))
}

fn award_of(entry: &mut Entry) -> &mut Award {
    let Fact::Award(hit) = &mut entry.fact else { panic!("not an award") };
    let HitState::Payable(award) = &mut hit.state else { panic!("not payable") };
    award
}

async fn fails_at(forged: Recorded, position: Position, words: &str) {
    let verification = forged.verify(&[]).await;
    let bad = verification.first_bad.expect("the forgery should be found");
    assert!(bad.position == position && bad.problem.contains(words), "at {position}: {bad}");
    assert!(!verification.verified && verification.head.is_none());
}

#[tokio::test]
async fn whatever_the_ledger_writes_verifies_and_reports_to_its_own_books() {
    let cases = std::env::var("PROPTEST_CASES").map_or(150, |cases| parse(&cases));
    for casino in arbitrary_casinos(cases) {
        let recorded = Recorded::of(&casino);
        let verification = recorded.verify(&[]).await;
        let at = |position: Position| {
            casino.replica.history.journal().iter().find(|e| e.position == position)
        };
        assert!(
            verification.verified,
            "{verification:?}: {:#?}",
            at(Position(verification.entries + 1))
        );

        let (totals, ledger) = (report::totals(&recorded).await.unwrap(), &casino.replica.ledger);
        let books = totals.meters.into_iter().map(|line| (line.account, line.change));
        assert_eq!(recorded.closing.accounts, books.collect());
        let held: Money = ledger.links().map(|link| link.players_money()).sum();
        assert_eq!(totals.liability, held + casino.suspense().amount);
        let standing = casino.replica.history.hits().filter_map(|hit| match &hit.state {
            HitState::Payable(award) => Some(award.amount),
            _ => None,
        });
        assert_eq!(totals.jackpots.amount + totals.fixed_pays.amount, standing.sum());
        assert_eq!(totals.settlement[&Party::Fund].net, -totals.liability);
        assert_eq!(totals.settlement.values().map(|share| share.pays).sum::<Money>(), Money::ZERO);
        let (journal, days) = (recorded.journal().await, recorded.whole().await);
        report::exceptions(&journal, &days, |_| Ok(())).await.unwrap();
    }
}

#[tokio::test]
async fn a_cent_slipped_into_any_posting_is_found_there_though_conserved_and_rechained() {
    let (cent, none) = (money("0.01"), Books::default());
    let slips = [
        Books { amount: cent, contributions: cent, ..none },
        Books { amount: cent, awards: -cent, ..none },
        Books { reserve: cent, adjustments: cent, ..none },
        Books { amount: Money::from_micros(1), ..none },
    ];
    let mut tried = 0;
    for casino in arbitrary_casinos(12) {
        let recorded = Recorded::of(&casino);
        for entry in casino.replica.history.journal().iter().filter(|e| !e.postings.is_empty()) {
            tried += 1;
            let slip = |entry: &mut Entry| entry.postings[0].change += slips[tried % slips.len()];
            fails_at(recorded.forged(entry.position, slip), entry.position, "").await;
        }
    }
    assert!(tried > 100, "{tried}");
}

#[tokio::test]
async fn a_changed_byte_or_a_missing_entry_is_found_where_it_is() {
    let recorded = Recorded::of(&evening());
    for (position, index) in (1..).map(Position).zip(0..recorded.rows.len()) {
        let mut altered = recorded.clone();
        *altered.rows[index].bytes.last_mut().unwrap() ^= 1;
        fails_at(altered, position, "hash").await;

        let mut shortened = recorded.clone();
        shortened.rows.remove(index);
        shortened.rechain();
        let last = index == shortened.rows.len();
        fails_at(shortened, position, if last { "missing" } else { "in its place" }).await;
    }
    let mut garbled = recorded.clone();
    garbled.rows[6].bytes = vec![0xff; 9];
    garbled.rechain();
    fails_at(garbled, Position(7), "cannot be read").await;
}

#[tokio::test]
async fn an_award_made_larger_is_found_even_with_its_arithmetic_and_postings_to_match() {
    let casino = evening();
    let recorded = Recorded::of(&casino);
    assert_eq!(recorded.verify(&[]).await.partly_checked, 0);
    for (nth, more, from_more) in [(0, "1", "10"), (1, "1", "1")] {
        let (position, more) = (find(&casino, nth, is_award), money(more));
        let larger = |entry: &mut Entry| {
            award_of(entry).amount += more;
            entry.postings[0].change += Books { amount: -more, awards: more, ..Books::default() };
        };
        fails_at(recorded.forged(position, larger), position, "it pays $").await;
        let explained = |entry: &mut Entry| {
            larger(entry);
            award_of(entry).working.as_mut().unwrap().before += money(from_more);
        };
        fails_at(recorded.forged(position, explained), position, "blazing/main stood at").await;
    }
}

#[tokio::test]
async fn an_award_needs_its_confirmation_its_seat_and_its_seed() {
    let casino = evening();
    let (recorded, position) = (Recorded::of(&casino), find(&casino, 1, is_award));
    let with_hit = |alter: fn(&mut pitlink_ledger::Hit)| {
        recorded.forged(position, |entry| {
            let Fact::Award(hit) = &mut entry.fact else { panic!("not an award") };
            alter(hit);
        })
    };
    fails_at(with_hit(|hit| hit.spot = parse("2")), position, "keyed otherwise").await;
    fails_at(with_hit(|hit| hit.decision = None), position, "confirmed").await;
    let seeded = |entry: &mut Entry| award_of(entry).working.as_mut().unwrap().seed += money("1");
    fails_at(recorded.forged(position, seeded), position, "reseed").await;
    let halved = |entry: &mut Entry| {
        let award = award_of(entry);
        award.amount = award.amount.divided_among(2);
        award.working.as_mut().unwrap().winners = 2;
    };
    fails_at(recorded.forged(position, halved), position, "does not split").await;
}

#[tokio::test]
async fn wagers_are_held_to_their_seats_and_to_the_rates_then_in_force() {
    let mut casino = Casino::usual();
    casino.play("N1", "1 2");
    casino.change_floor(|floor| floor.links[0].meters[0].contribution = parse("30%")).taken();
    casino.play("N1", "1 2");
    let (recorded, [early, late]) = (Recorded::of(&casino), [6, 9].map(Position));
    assert!(recorded.verify(&[]).await.verified);

    let old_rate = casino.replica.history.journal()[5].postings.clone();
    let forged = recorded.forged(late, |entry| entry.postings = old_rate);
    fails_at(forged, late, "contributions of $0.48 on blazing/main, not $0.68").await;
    let forged = recorded.forged(early, |entry| {
        let Fact::Event(fact) = &mut entry.fact else { panic!("not an event") };
        fact.event.action = Action::Start(casino.wagers("N1", "1"));
    });
    fails_at(forged, early, "2 wagers on blazing/main, not 1").await;
}

#[tokio::test]
async fn a_transfer_must_arrive_and_absurd_figures_fail_without_a_panic() {
    let casino = evening();
    let recorded = Recorded::of(&casino);
    let position =
        find(&casino, 0, |entry| entry.postings.iter().any(|p| p.change.transfers != Money::ZERO));
    fails_at(
        recorded.forged(position, |entry| drop(entry.postings.pop())),
        position,
        "net to -$100",
    )
    .await;
    for absurd in [i64::MIN, i64::MAX].map(Money::from_micros) {
        let posted = recorded.forged(position, |entry| entry.postings[0].change.amount = absurd);
        assert!(report::totals(&posted).await.is_err());
        fails_at(posted, position, "more than any books hold").await;
        let asked = recorded.forged(position, |entry| {
            let Fact::Request(request) = &mut entry.fact else { panic!("not a request") };
            let Operation::Transfer { amount, .. } = &mut request.operation else { panic!() };
            *amount = absurd;
        });
        fails_at(asked, position, "more than any books hold").await;
    }
}

#[tokio::test]
async fn a_split_verifies_through_the_back_out_of_each_winner() {
    let mut casino = Casino::with(|floor| floor.links[0].order = Order::Split);
    casino.start("N1", "1 2 3 4");
    let hands = [("1", FULL), ("2", FULL), ("3", FULL), ("4", TENTH)];
    let hits = hands.map(|(seat, hand)| casino.key("N1", seat, hand));
    hits.into_iter().for_each(|hit| casino.confirm(hit).taken());
    hits.into_iter().for_each(|hit| casino.back_out(hit).taken());
    let verification = Recorded::of(&casino).verify(&[]).await;
    assert!(verification.verified && verification.partly_checked == 0, "{verification:?}");
}

#[tokio::test]
async fn a_second_payment_or_an_altered_debt_is_found() {
    let mut casino = Casino::usual();
    let hit = casino.win("N1", FULL);
    let first = casino.pay(EXECUTIVE, hit).position.unwrap();
    let second = casino.pay(EXECUTIVE, hit).position.unwrap();
    let recorded = Recorded::of(&casino);
    assert!(recorded.verify(&[]).await.verified);

    let award = find(&casino, 0, is_award);
    let paid = casino.replica.annexes[&first].dues.clone();
    let taken = |dues| {
        recorded.forged_whole(second, |it| {
            (it.entry.refusal, it.annex.grounds, it.annex.dues) = (None, Vec::new(), dues);
        })
    };
    let forgeries = [
        (award, recorded.forged_whole(award, |it| it.annex.dues[0].change.owed += money("1"))),
        (first, recorded.forged_whole(first, |it| it.annex.dues.clear())),
        (second, taken(Vec::new())),
        (second, taken(paid)),
    ];
    for (position, forged) in forgeries {
        fails_at(forged, position, "hit 1").await;
    }
}

#[tokio::test]
async fn a_kept_head_catches_a_rewrite_that_adds_up_and_a_journal_cut_short() {
    let mut casino = evening();
    let earlier = Recorded::of(&casino);
    let kept: Head = parse(&earlier.verify(&[]).await.head.unwrap().to_string());
    casino.play("N2", "1");
    let later = Recorded::of(&casino);
    let newest = later.verify(&[kept]).await.head.unwrap();

    let rewritten = later.forged(Position(6), |entry| entry.site = Some(parse("south")));
    assert!(rewritten.verify(&[]).await.verified);
    assert_eq!(rewritten.verify(&[kept]).await.first_bad.unwrap().position, kept.position);
    assert!(earlier.verify(&[newest]).await.first_bad.unwrap().problem.contains("cut short"));
    for text in ["", "7", "7:abc", &format!("x:{}", kept.hash), &format!("7:{}é", "0".repeat(62))]
    {
        assert!(text.parse::<Head>().is_err(), "{text}");
    }
}

#[tokio::test]
async fn readings_and_the_stored_meters_must_be_the_sum_of_the_postings() {
    let mut casino = Casino::usual();
    (0..10_000).for_each(|_| casino.start("N1", "1"));
    let (mut recorded, position) = (Recorded::of(&casino), Position(10_001));
    let with_readings = |alter: fn(&mut pitlink_ledger::Readings)| {
        recorded.forged(position, |entry| {
            let Fact::Readings(readings) = &mut entry.fact else { panic!("not readings") };
            alter(readings);
        })
    };
    fails_at(with_readings(|it| it.accounts[0].change.amount += money("1")), position, "it reads")
        .await;
    fails_at(with_readings(|it| it.controls.tax_form_times = 1), position, "its terms").await;

    casino.start("N1", "1");
    recorded.closing.accounts = Recorded::of(&casino).closing.accounts;
    let verification = recorded.verify(&[]).await;
    assert_eq!((verification.verified, verification.first_bad), (false, None));
    assert_eq!(verification.meters_differ.unwrap(), "10001 wagers on blazing/main, not 10000");
}

#[tokio::test]
async fn a_second_keying_that_was_sent_again_after_a_restore_is_no_forgery() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    casino.key("N1", "1", FULL);
    casino.restore(7).taken();
    let again = casino.event("N1", Action::Hit(Casino::keying("1", TENTH)));
    casino.resend(&again).taken();
    casino.ask(Operation::Decide { hit: casino.last_hit(), verdict: Verdict::Confirm }).taken();
    casino.all_come_home();
    casino.ask(Operation::Reopen).taken();
    casino.win("S1", TENTH);
    assert!(Recorded::of(&casino).verify(&[]).await.first_bad.is_none());
}
