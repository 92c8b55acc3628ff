//! Each kind of exception is reported, and honest play is not.

use std::time::Duration;

use pitlink_books::report::exceptions::Kind;
use pitlink_books::report::{self, Exception};
use pitlink_ledger::{
    Action, AdjustmentKind, HitId, Lost, Operation, Recall, RoundNumber, Topic, Verdict,
};
use pitlink_miniature::ledger::{Casino, Expect, FIXED, FULL, TENTH, floors, money, parse};
use pitlink_rules::{BaseGame, Hand};

use crate::recorded::{Recorded, into, moment};

async fn found(casino: &Casino) -> Vec<Exception> {
    let (recorded, mut found) = (Recorded::of(casino), Vec::new());
    let (journal, days) = (recorded.journal().await, recorded.whole().await);
    report::exceptions(&journal, &days, into(&mut found)).await.unwrap();
    found
}

/// Each as `kind table amount`.
async fn summary(casino: &Casino) -> Vec<String> {
    let words = |it: Exception| {
        let (table, amount) = (it.table.map(|t| t.to_string()), it.amount.map(|a| a.to_string()));
        [Some(it.kind.to_string()), table, amount]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(" ")
    };
    found(casino).await.into_iter().map(words).collect()
}

#[tokio::test]
async fn ordinary_play_has_none_even_when_most_seats_win_a_small_pay() {
    let mut casino = Casino::usual();
    casino.win("N1", FULL);
    casino.start("N2", "1 2 3");
    casino.key("N2", "1", Hand::OneSeven);
    casino.key("N2", "2", Hand::OneSeven);
    casino.start("S1", "1 2 3 4");
    casino.key("S1", "1", TENTH);
    casino.key("S1", "2", TENTH);
    assert_eq!(found(&casino).await, []);
}

#[tokio::test]
async fn a_round_is_watched_across_the_start_of_a_day() {
    let mut casino = Casino::usual();
    casino.start("N1", "1 2 3");
    casino.key("N1", "1", FULL);
    casino.withdraw("N1", "1").taken();
    casino.clock = Some(moment("2026-06-01T00:00Z"));
    casino.key("N1", "1", FULL);
    casino.key("N1", "2", FULL);
    casino.key("N1", "3", FULL);

    let (recorded, mut found) = (Recorded::of(&casino), Vec::new());
    let days = recorded.days("2026-06-01", "2026-06-01").await;
    report::exceptions(&recorded.journal().await, &days, into(&mut found)).await.unwrap();
    assert_eq!(
        found.iter().map(|it| it.kind).collect::<Vec<_>>(),
        [Kind::Rekeyed, Kind::MostSeatsKeyed]
    );
    assert_eq!(found[1].detail, "percentage hits on 2 of 3 wagering seats");
}

#[tokio::test]
async fn corrections_come_with_their_amounts_cards_and_reasons() {
    let mut casino = Casino::with(floors::add_levels);
    let hit = casino.win("N2", TENTH);
    casino.back_out(hit).taken();
    casino.void("N2", 1).taken();
    casino.play("S1", "1");
    casino.missed_hit("S1", 1, "1", FIXED).taken();
    casino.adjust("blazing", AdjustmentKind::Malfunction, ["-3", "0"]).taken();
    casino.transfer("blazing", "levels/minor", ["8", "0"]).taken();
    let due = [
        "back-out N2 5000.02",
        "void N2 -0.24",
        "missed-hit S1 25.00",
        "adjustment -3.00",
        "transfer 8.00",
    ];
    assert_eq!(summary(&casino).await, due);
    for exception in found(&casino).await {
        assert_eq!(exception.staff, Some(parse("executive")));
        assert_eq!(exception.reason.as_deref(), Some("seen on the surveillance tape"));
    }
}

#[tokio::test]
async fn outages_are_told_apart_and_a_shortfall_is_followed_to_its_top_up() {
    let mut casino = Casino::usual();
    for seconds in [5, 20, 3] {
        let event = casino.event("S1", Action::Start(casino.wagers("S1", "1")));
        casino.deliver_from("south", &event, Some(Duration::from_secs(seconds))).taken();
    }
    let hit = casino.key_offline("S1", "1", FULL, "50010.60");
    casino.confirm(hit).taken();
    casino.end("S1").taken();
    casino.ask(Operation::TopUp { hit, amount: Some(money("4")) }).taken();
    let due =
        ["offline S1", "keyed-offline S1", "shortfall S1 10.00", "offline S1", "top-up S1 4.00"];
    assert_eq!(summary(&casino).await, due);
    assert_eq!(
        found(&casino).await[0].detail,
        "cut off for at least 20 s: 2 events, 2 rounds started"
    );
}

#[tokio::test]
async fn wrong_terms_wrong_cards_and_security_notes_are_listed() {
    let mut casino = Casino::usual();
    let mut start = casino.wagers("N1", "1 2");
    start.base_game = BaseGame::Zappit;
    casino.act("N1", Action::Start(start.clone()));
    start.stakes[0].terms.wager = money("5");
    casino.act("N1", Action::Start(start));
    casino.try_key("N1", "1", FULL);
    casino.ask(Operation::ReleaseSuspense { to: None, amount: money("10") }).taken();
    casino.start("S1", "1");
    let decide = Operation::Decide { hit: casino.key("S1", "1", FULL), verdict: Verdict::Confirm };
    casino.swipe("south", "stranger", decide.clone());
    casino.swipe("south", "north-supervisor", decide);
    casino.order(Operation::Note(Topic::Security)).taken();
    casino.order(Operation::Note(Topic::Backup)).taken();
    let due = [
        "stale-terms N1",
        "suspense N1 10.00",
        "refused-event N1",
        "suspense -10.00",
        "wrong-swipe S1",
        "security S1",
        "security",
    ];
    assert_eq!(summary(&casino).await, due);
}

#[tokio::test]
async fn a_restore_shows_its_hits_in_doubt_and_what_was_lost() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    casino.key("N1", "1", FULL);
    casino.restore(7).taken();
    assert_eq!(summary(&casino).await, ["in-doubt N1", "restore"]);

    let recall = |round| Recall {
        round: RoundNumber(round),
        spot: parse("1"),
        hand: FULL,
        amount: money("90"),
    };
    casino.act("N1", Action::Recall(recall(1))).taken();
    casino.act("S1", Action::Recall(recall(4)));
    casino.act("S1", Action::Lost(Lost { first: RoundNumber(1), last: RoundNumber(4) }));
    let due = [
        "in-doubt N1 90.00",
        "restore",
        "in-doubt N1 90.00",
        "award-lost S1 90.00",
        "events-lost S1",
    ];
    assert_eq!(summary(&casino).await, due);
    assert_eq!(found(&casino).await[0].hit, Some(HitId(1)));
}

#[tokio::test]
async fn a_table_far_above_the_odds_is_named_and_a_lucky_one_is_not() {
    let mut casino = Casino::usual();
    // Two sevens come to one wager in 176 or so, which is 4 in 700.
    for (table, wins) in [("N1", 12), ("N2", 25)] {
        for round in 0..100 {
            casino.start(table, "1 2 3 4 5 6 7");
            if round < wins {
                casino.key(table, "1", FIXED);
            }
        }
    }
    assert_eq!(summary(&casino).await, ["fixed-pays-above-odds N2 625.00"]);
    let detail = &found(&casino).await[0].detail;
    assert!(
        detail.starts_with("two-sevens paid 25 times in 700 wagers, where the odds give 3."),
        "{detail}"
    );
}
