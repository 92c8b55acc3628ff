//! The sign above a pit.

use std::time::Duration;

use pitlink_harness::parse_floor;
use pitlink_ledger::FloorAnnex;

use crate::browser::PORTRAIT;
use crate::venue::{open, page, restart_at_a_fixed_address};

const TELEVISION: [u32; 2] = [1920, 1080];

#[tokio::test]
async fn it_celebrates_a_win_in_another_pit_once_and_then_lists_it() {
    let (_turn, mut casino, browser) =
        open(|plan| plan.floor.links[0].offline_limit = Duration::from_secs(3_600)).await;
    let casino_name = Some("The Silver Heron".parse().unwrap());
    casino.annex(FloorAnnex { casino: casino_name, ..FloorAnnex::default() }).await.unwrap();
    let pit = "south-1".parse().unwrap();
    restart_at_a_fixed_address(casino.agent(&pit).unwrap()).await;
    casino.play("S1 heal").await;
    for table in ["S2", "N2", "S1"] {
        let lines = ["start 4", "hit 4 three-sevens-same-color", "confirm 4", "end"];
        casino.play(&lines.map(|line| format!("{table} {line}")).join("\n")).await;
    }
    browser.resize(TELEVISION).await;
    browser.visit(&page(&casino, "sign", "S1")).await;
    browser.reads(".amount", &["$36,450.50"]).await;
    browser.reads(".winners b, .win", &["$4,050.05", "$4,500.03", "$5,000.02"]).await;
    browser.sees_whole("h1, h2, .amount, .winners li", 6).await;
    browser.inspect("sign").await;

    casino.agent(&pit).unwrap().kill().await.unwrap();
    browser.reads("#alarm, .amount", &["This sign is offline."]).await;
    casino.agent(&pit).unwrap().start().await.unwrap();
    casino.play("S1 heal\nN1 start 5\nN1 hit 5 three-sevens-suited").await;
    browser.says(".verifying", "A hit is being verified").await;
    browser.reads(".win", &[]).await;
    casino.play("N1 confirm 5").await;
    browser.reads(".win", &["Table N1 $36,450.70 Seat 5 · north · Three 7s, suited"]).await;
    browser.sees_whole(".shout, .win", 2).await;
    browser.inspect("sign-celebration").await;

    casino.run("back-out 4 --reason misread").await.ok();
    browser.reads(".winners b, .win", &["$4,050.05", "$4,500.03", "$5,000.02"]).await;
    casino.play("S1 cut").await;
    browser.says("#alarm", "not current").await;
    browser.inspect("sign-stale").await;
}

#[tokio::test]
async fn several_links_levels_and_winners_fit() {
    let floor = parse_floor(include_str!("busy-floor.toml"));
    let (_turn, casino, browser) = open(|plan| plan.floor = floor).await;
    browser.visit(&(page(&casino, "sign", "T1") + "&link=sevens&link=Trilux")).await;
    browser.reads(".amount", &["$1,250,000.00", "$18,400.00", "$2,500.00", "$31,000.00"]).await;
    casino
        .play("T1 start 1 2 3 4/2\nT1 hit 1 three-sevens-diamonds\nT1 hit 2 three-sevens-suited")
        .await;
    casino.play("T1 hit 3 three-sevens-same-color\nT1 hit 4/2 three-aces-suited").await;
    browser.sees_whole(".verifying", 4).await;
    browser.inspect("sign-two-links").await;
    casino.play("T1 confirm 1\nT1 confirm 2\nT1 confirm 3\nT1 confirm 4/2").await;
    browser.sees_whole(".win", 4).await;
    browser.inspect("sign-four-winners").await;

    browser.visit(&(page(&casino, "sign", "T1") + "&link=sevens")).await;
    for (name, size) in [("sign-levels", TELEVISION), ("sign-portrait", PORTRAIT)] {
        browser.resize(size).await;
        browser.sees_whole("h2, .amount, .winners li", 7).await;
        browser.inspect(name).await;
    }
    browser.visit(&(page(&casino, "sign", "T1") + "&link=house")).await;
    browser.says(".notice", "holds no player money").await;
    browser.visit(&(page(&casino, "sign", "T1") + "&link=sevnes")).await;
    browser.reads("#alarm", &["Pit north-1 has no such link."]).await;
}
