//! Dealing through the console.

use pitlink_harness::{Casino, floor_text, parse_floor};

use crate::browser::{ARROW_DOWN, Browser, ENTER, PORTRAIT};
use crate::venue::{TURN, open, page};

#[tokio::test]
async fn two_meter_winners_are_dealt_by_touch_and_paid_from_the_right() {
    let (_turn, casino, browser) = open(|_| {}).await;
    browser.visit(&page(&casino, "", "N1")).await;
    browser.says("section", "Table N1").await;
    browser.inspect("pit").await;
    browser.tap("a[href='/console?table=N1']").await;
    for seat in [2, 3, 5, 6] {
        browser.tap(&format!("#spot-{seat}-1")).await;
    }
    browser.reads(".lit", &["2", "3", "5", "6"]).await;
    browser.inspect("console-wagers").await;
    browser.tap("#start").await;
    for (seat, hand) in
        [(3, "two-sevens"), (2, "three-sevens-suited"), (6, "three-sevens-same-color")]
    {
        browser.tap(&format!("#spot-{seat}-1")).await;
        browser.tap(&format!("#hand-{hand}")).await;
    }
    browser.reads(".words", &["Call a supervisor", "Call a supervisor", "Pay $25.00"]).await;
    browser.reads("[data-seat='6'] .turn", &["1"]).await;
    browser.reads("[data-seat='2'] .turn", &["2"]).await;
    browser.says("#end:disabled", "END GAME").await;
    browser.inspect("console-keyed").await;

    browser.tap("#decide-1-2-1").await;
    browser.says("#matter", "Is every winner keyed?").await;
    browser.reads("#card", &[]).await;
    browser.inspect("console-affirm").await;
    browser.tap("#affirm").await;
    browser.swipe("not-a-card").await;
    browser.says("#swipe-refusal", "card").await;
    browser.inspect("console-swipe").await;
    browser.swipe(casino.supervisor.expose()).await;
    browser.reads(".words", &["Call a supervisor", "Waiting for seat 6", "Pay $25.00"]).await;
    browser.tap("#decide-1-6-1").await;
    browser.swipe(casino.supervisor.expose()).await;
    browser.reads(".words", &["Pay $5,000.08", "Pay $45,000.72", "Pay $25.00"]).await;
    browser.inspect("console-pay").await;
    browser.tap("#end").await;
    browser.says("#hits h2", "ENDED").await;
    assert_eq!(casino.books("blazing/main").await.awards.to_string(), "50000.80");

    browser.tap("[data-seat='2'] a").await;
    browser.reads(".amount", &["$45,000.72"]).await;
    browser.says(".facts", "100% of $45,000.72").await;
    browser.says(".check", "camera").await;
    browser.says(".check", "tax form").await;
    browser
        .reads(".signatures p", &["Player", "Dealer", "Supervisor", "Cage", "Surveillance"])
        .await;
    browser.resize(PORTRAIT).await;
    browser.inspect("slip").await;
    browser.tap("#back").await;
    browser.says(".words", "Pay $45,000.72").await;
    browser.inspect("console-portrait").await;
}

#[tokio::test]
async fn keys_alone_deal_two_winners_withdraw_a_third_and_reject_a_fourth() {
    let (_turn, casino, browser) = open(|_| {}).await;
    browser.visit(&page(&casino, "console", "N1")).await;
    let card = casino.supervisor.expose();
    for (key, lit) in [
        ("1", &["1"][..]),
        ("2", &["1", "2"]),
        ("4", &["1", "2", "4"]),
        ("7", &["1", "2", "4", "7"]),
    ] {
        browser.press(key).await;
        browser.reads(".lit", lit).await;
    }
    browser.press("s").await;
    browser.says("#hits h2", "OPEN").await;
    for (seat, hand) in [("1", "q"), ("7", "w"), ("4", "w"), ("2", "q")] {
        browser.press(seat).await;
        browser.reads(".chosen", &[seat]).await;
        browser.press(hand).await;
        browser.reads(".chosen.hit", &[seat]).await;
    }
    browser.press("q").await;
    browser.reads(".sensor.hit", &["1", "4", "7"]).await;

    browser.press("j").await;
    browser.press("a").await;
    browser.says("#matter", "Withdrawals this round 1 (seat 2)").await;
    browser.says("#matter", "into the round").await;
    browser.swipe(card).await;
    browser.says(".words", "Waiting for seat").await;
    browser.press("j").await;
    browser.says("#send", "Confirm seat 4").await;
    browser.type_in(ARROW_DOWN).await;
    browser.says("#send", "Reject seat 4").await;
    browser.swipe(card).await;
    browser.says(".words", "rejected").await;
    browser.press("j").await;
    browser.swipe(card).await;
    browser.reads(".words", &["Pay $5,000.08", "Pay $45,000.72", "Do not pay: rejected"]).await;
    browser.press("x").await;
    browser.says("#hits h2", "ENDED").await;

    browser.press("l").await;
    browser.reads(".lit", &["1", "2", "4", "7"]).await;
    browser.press("s").await;
    browser.says("#hits h2", "ROUND 2").await;
    browser.press("v").await;
    browser.says("#matter", "Void round 2?").await;
    browser.inspect("console-void").await;
    browser.type_in(&format!("{card}{ENTER}")).await;
    browser.says("#hits h2", "VOIDED").await;
}

#[tokio::test]
async fn a_double_tap_or_a_stray_swipe_does_nothing_and_the_labels_can_be_changed() {
    let (_turn, casino, browser) = open(|_| {}).await;
    browser.visit(&page(&casino, "console", "N1")).await;
    browser.double_tap("#spot-4-1").await;
    browser.reads(".lit", &["4"]).await;

    let burst =
        "for (const key of arguments[0]) dispatchEvent(new KeyboardEvent('keydown', {key}))";
    browser.run(burst, "12345s").await.unwrap();
    browser.says("#refusal", "swipe was ignored").await;
    browser.reads(".lit", &["4"]).await;

    browser.double_tap("#start").await;
    browser.tap("#spot-4-1").await;
    browser.double_tap("#hand-one-seven").await;
    browser.reads(".words", &["Pay $2.00"]).await;
    browser.double_tap("#end").await;
    let table = "N1".parse().unwrap();
    let console = casino.console(&table).unwrap();
    console.until_linked().await.unwrap();
    let round = console.table(&table).await.unwrap().round.unwrap();
    assert_eq!((round.number.0, round.withdrawals, round.hits.len()), (1, 0, 1));
    assert_eq!(casino.books("blazing/main").await.wagers, 1);

    casino.play("N1 start 3\nN1 hit 3 three-sevens-suited").await;
    browser.tap("#keypad").await;
    browser.says("#start", "COIN IN").await;
    browser.reload().await;
    browser.says("#start", "COIN IN").await;
    browser.says("#end", "Game Over").await;
    browser.says("#decide-2-3-1", "J-pot").await;
    browser.inspect("console-aquarius").await;
}

#[tokio::test]
async fn an_award_that_waits_for_another_table_is_shown_in_a_later_round_until_it_is_paid() {
    let (_turn, casino, browser) = open(|_| {}).await;
    casino.play("S1 start 3\nS1 hit 3 three-sevens-same-color").await;
    casino.play("N1 start 5\nN1 hit 5 three-sevens-suited\nN1 confirm 5\nN1 end\nN1 start 1").await;
    browser.visit(&page(&casino, "console", "N1")).await;
    browser.reads(".words", &["Waiting for table S1"]).await;
    browser.inspect("console-waiting").await;
    browser.visit(&page(&casino, "slip", "N1").replace('?', "?hit=2&")).await;
    browser.reads("#alarm", &["Do not pay: hit 2 is waiting."]).await;

    casino.play("S1 confirm 3").await;
    browser.reads(".amount", &["$45,000.38"]).await;
    browser.tap("#back").await;
    browser.reads(".words", &["Pay $45,000.38"]).await;
    browser.tap("#pay-2").await;
    browser.swipe(casino.supervisor.expose()).await;
    browser.reads(".words", &["Paid $45,000.38"]).await;
}

#[tokio::test]
async fn at_level_0_the_dealer_says_that_an_award_of_an_earlier_round_is_paid() {
    let (_turn, browser) = (TURN.lock().await, Browser::start().await);
    let mut casino = Casino::prepare(parse_floor(&floor_text()), |_| {}).await.unwrap();
    casino.open_at_level_zero().await;
    casino.play("S1 start 3\nS1 hit 3 three-sevens-same-color").await;
    casino.play("N1 start 5\nN1 hit 5 three-sevens-suited\nN1 confirm 5\nN1 end\nN1 start 1").await;
    browser.visit(&page(&casino, "console", "N1")).await;
    browser.reads(".words", &["Waiting for table S1"]).await;
    casino.play("S1 confirm 3").await;
    browser.reads(".words", &["Pay $45,000.38"]).await;
    browser.tap("#paid-2").await;
    browser.reads(".words", &[]).await;
    browser.says("#history", "Round 1, seat 5: $45,000.38").await;
    browser.inspect("console-history").await;
}

#[tokio::test]
async fn a_swipe_counts_wherever_the_focus_is_and_stays_out_of_the_reason() {
    let (_turn, casino, browser) = open(|_| {}).await;
    browser.visit(&page(&casino, "console", "N1")).await;
    let swipe = format!(";{}?{ENTER}", casino.supervisor.expose());
    for (round, focus) in [(1, "#matter h2"), (2, "#reason")] {
        casino.play("N1 start 1").await;
        browser.says("#hits h2", &format!("ROUND {round}")).await;
        browser.tap("#void").await;
        browser.says("#matter", &format!("Void round {round}?")).await;
        let script = "document.getElementById('reason').value = arguments[0];
                      return document.querySelector('[type=password]');";
        assert!(browser.run(script, &format!("misdeal {round}")).await.unwrap().is_null());
        browser.tap(focus).await;
        browser.type_in(&swipe).await;
        browser.says("#hits h2", "VOIDED").await;
        browser.reads("#refusal", &[]).await;
        let journal = casino.run("audit journal --kind void").await.ok().to_string();
        assert!(journal.contains(&format!("\"misdeal {round}\"")), "{journal}");
    }
}
