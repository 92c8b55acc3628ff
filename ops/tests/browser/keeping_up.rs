//! A console through a shift: few taps, everything in sight, and no surprise at the swipe.

use std::time::Duration;

use pitlink_harness::parse_floor;
use pitlink_ledger::{Code, FloorAnnex};
use pitlink_rules::Money;

use crate::browser::{LANDSCAPE, SMALL};
use crate::venue::{open, page};

const BUSY_FLOOR: &str = include_str!("busy-floor.toml");

#[tokio::test]
async fn a_steady_table_takes_three_taps_a_round_and_an_empty_start_is_questioned() {
    let (_turn, casino, browser) = open(|plan| plan.floor = parse_floor(BUSY_FLOOR)).await;
    let wagers = async || {
        casino.until_linked().await;
        [casino.books("sevens/mega").await.wagers, casino.books("trilux/main").await.wagers]
    };
    browser.visit(&page(&casino, "console", "T1")).await;
    browser.tap("#start").await;
    browser.says("#refusal", "No sensor is lit, so no round was started").await;
    browser.reads("#hits h2", &["NO ROUND YET"]).await;
    browser.inspect("console-nothing-lit").await;

    for (round, taps, booked) in [
        (1, &["#all", "#start", "#end"][..], [9, 9]),
        (2, &["#repeat", "#spot-4-2", "#start", "#end"], [18, 17]),
        (3, &["#repeat", "#start", "#end"], [27, 25]),
        (4, &["#all", "#all", "#start", "#start", "#end"], [27, 25]),
    ] {
        for control in taps {
            browser.tap(control).await;
        }
        browser.reads("#hits h2", &[&format!("ROUND {round} · ENDED")]).await;
        assert_eq!(wagers().await, booked);
    }
    browser.tap("#void").await;
    browser.says("#matter", "Void round 4? It has ended.").await;
}

#[tokio::test]
async fn four_winners_at_nine_seats_with_two_sensors_are_all_in_sight() {
    let mut floor = parse_floor(BUSY_FLOOR);
    (floor.links[1].game, floor.links[1].paytable) =
        ("blazing-7s-player".parse().unwrap(), floor.links[2].paytable.clone());
    let (_turn, casino, browser) = open(|plan| plan.floor = floor).await;
    browser.visit(&page(&casino, "display", "T1")).await;
    browser.reads("h1", &["Blazing 7’s · sevens", "Blazing 7’s · trilux"]).await;
    browser.inspect("display-same-game").await;

    browser.visit(&page(&casino, "console", "T1")).await;
    browser.tap("#all").await;
    browser.tap("#start").await;
    browser.says("#hits h2", "OPEN").await;
    let winners = [("9", "diamonds"), ("7", "suited"), ("8/2", "same-color"), ("2/2", "suited")];
    let in_sight = async |name: &str| {
        for size in [SMALL, LANDSCAPE] {
            browser.resize(size).await;
            browser.inspect(&format!("console-four-{name}-{}", size[0])).await;
            browser.sees_whole(".words, .who", 8).await;
            browser.sees_whole("li.hit", 4).await;
            browser.sees_whole("#hands button", 6).await;
            browser.sees_whole(".sensor", 18).await;
            browser.sees_whole("#steps button, #tools button", 6).await;
        }
    };
    for (spot, hand) in winners {
        casino.play(&format!("T1 hit {spot} three-sevens-{hand}")).await;
    }
    in_sight("keyed").await;
    for (spot, _) in winners {
        casino.play(&format!("T1 confirm {spot}")).await;
    }
    let amounts = ["$18,402.25", "$1,250,004.50", "$3,100.18", "$27,901.62"];
    browser.says(".words", "Pay $27,901.62").await;
    in_sight("owed").await;
    for hit in 1..=4 {
        browser.tap(&format!("#pay-{hit}")).await;
        browser.swipe(casino.supervisor.expose()).await;
    }
    for amount in amounts {
        browser.says(".words", &format!("Paid {amount}")).await;
    }
    in_sight("paid").await;
    browser.tap("#spot-2-2").await;
    browser.reads("#tools h2", &["SENSOR 2 · BLAZING 7’S · TRILUX"]).await;
    casino.play("T1 cut").await;
    browser.tap("#spot-9-1").await;
    browser.says("#alarm", "No link").await;
    in_sight("offline").await;
}

#[tokio::test]
async fn it_says_who_must_come_and_how_long_it_can_deal_offline() {
    let (_turn, casino, browser) = open(|plan| {
        plan.floor.links[0].executive_from = Some(Money::from_dollars(10_000));
        plan.floor.links[0].offline_limit = Duration::from_secs(3_600);
    })
    .await;
    browser.resize(SMALL).await;
    browser.visit(&page(&casino, "console", "N1")).await;
    casino
        .play("N1 start 2 6\nN1 hit 2 three-sevens-suited\nN1 hit 6 three-sevens-same-color")
        .await;
    browser.reads(".words", &["Call a supervisor", "Call an executive"]).await;
    browser.says("#prompt", "call an executive").await;
    assert_eq!(casino.refusal_of("N1 confirm 2").await, Code::ExecutiveNeeded);
    browser.tap("#decide-1-2-1").await;
    browser.tap("#affirm").await;
    browser.says("#matter", "EXECUTIVE · TABLE N1").await;
    browser.sees_whole("dialog button", 4).await;
    browser.inspect("console-executive").await;
    browser.swipe(casino.executive.expose()).await;
    browser.says(".words", "Waiting for seat 6").await;

    casino.play("N1 cut").await;
    browser.says("#alarm", "New rounds for 59:").await;
    let left = "return document.querySelector('#alarm').textContent.match(/59:(\\d+)/)[1]";
    let seconds = async || browser.run(left, "").await.unwrap().as_str().unwrap().to_owned();
    let first = seconds().await;
    let counting = pitlink::local::until("the limit to count down", || async {
        anyhow::ensure!(seconds().await < first, "it stands at 59:{first}");
        Ok(())
    });
    counting.await.unwrap();
}

#[tokio::test]
async fn a_wrong_seat_is_amended_and_the_node_holds_the_supervisor_to_the_winners() {
    let (_turn, casino, browser) = open(|_| {}).await;
    casino.annex(FloorAnnex { affirm_winners: true, ..FloorAnnex::default() }).await.unwrap();
    casino.play("N1 start 2 3 6\nN1 hit 2 three-sevens-same-color").await;
    casino.play("S1 start 1\nS1 hit 1 three-sevens-suited").await;
    assert_eq!(casino.refusal_of("N1 confirm 2").await, Code::NotAffirmed);
    casino.run("decide 2 confirm --reason seen").await.refused("not-affirmed");
    casino.run("decide 2 confirm --reason seen --winners 1,2").await.refused("not-affirmed");
    casino.run("decide 2 confirm --reason seen --winners 1").await.ok();

    browser.resize(SMALL).await;
    browser.visit(&page(&casino, "console", "N1")).await;
    browser.tap("#amend-1-2-1").await;
    browser.says("#matter", "Amend seat 2: Three 7s, same color").await;
    browser.reads("#card", &[]).await;
    browser.tap("#to-3-1").await;
    browser.tap("#as-three-sevens-suited").await;
    browser.says("#send", "Amend to seat 3, Three 7s, suited").await;
    browser.inspect("console-amend").await;
    browser.swipe(casino.supervisor.expose()).await;
    browser.reads(".who", &["Seat 3 · Three 7s, suited"]).await;

    browser.tap("#decide-1-3-1").await;
    browser.tap("#affirm").await;
    browser.says("#matter", "It was first keyed otherwise").await;
    casino.play("N1 hit 6 three-sevens-same-color").await;
    browser.says("#matter", "Is every winner keyed?").await;
    browser.tap("#affirm").await;
    browser.swipe(casino.supervisor.expose()).await;
    browser.says(".words", "Waiting for seat 6").await;
    casino.play("N1 confirm 6").await;
    browser.reads(".words", &["Pay $5,000.06", "Pay $45,000.54"]).await;
    casino.run("audit verify").await.ok();
}
