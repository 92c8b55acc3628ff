//! What players see.

use pitlink_harness::parse_floor;

use crate::browser::{LANDSCAPE, PORTRAIT};
use crate::venue::{open, page};

/// Keeps every text that the meter ever shows.
const RECORD: &str = "
    window.shown = [];
    new MutationObserver(() => shown.push(document.querySelector('.amount')?.textContent))
        .observe(document.body, {childList: true, subtree: true});";

#[tokio::test]
async fn a_display_follows_another_sites_wagers_hit_and_award() {
    let (_turn, casino, browser) = open(|_| {}).await;
    browser.visit(&page(&casino, "display", "S1")).await;
    browser.reads(".amount", &["$50,000.00"]).await;
    browser.run(RECORD, "").await.unwrap();
    casino.play("N1 start 1 2 3 4 5 6 7").await;
    browser.reads(".amount", &["$50,001.40"]).await;
    let shown: Vec<Option<String>> =
        serde_json::from_value(browser.run("return shown", "").await.unwrap()).unwrap();
    let shown: Vec<_> = shown.iter().flatten().map(String::as_str).collect();
    assert!(shown.is_sorted() && shown.last() == Some(&"$50,001.40"), "{shown:?}");
    assert!(shown.iter().any(|it| *it > "$50,000.00" && *it < "$50,001.40"), "{shown:?}");
    browser.inspect("display").await;

    casino.play("N1 hit 3 three-sevens-same-color").await;
    browser.reads(".verifying", &["A hit is being verified. If paid, $45,001.26 remains."]).await;
    browser.inspect("display-verifying").await;
    casino.play("N1 confirm 3").await;
    browser.reads(".amount", &["$45,001.26"]).await;
    browser.reads(".verifying, #wins p", &[]).await;

    casino.play("S1 start 4\nS1 hit 4 three-sevens-suited\nS1 confirm 4").await;
    browser.reads("#wins p", &["SEAT 4 WINS $45,001.46"]).await;
    browser.reads(".amount", &["$2,000.32"]).await;
    browser.inspect("display-win").await;
    browser.resize(PORTRAIT).await;
    browser.inspect("display-win-portrait").await;
}

#[tokio::test]
async fn both_sensors_all_levels_notices_and_side_bets_are_shown() {
    let floor = parse_floor(include_str!("busy-floor.toml"));
    let (_turn, casino, browser) = open(|plan| plan.floor = floor).await;
    browser.visit(&page(&casino, "display", "T1")).await;
    browser.reads(".amount", &["$1,250,000.00", "$18,400.00", "$2,500.00", "$31,000.00"]).await;
    browser.says(".pays div", "Three 7s $1,000").await;
    browser.says(".notice", "At its cap of $2,500").await;
    browser.says("#side-bets", "UP TO $25").await;
    browser.says("#side-bets", "9 to 1").await;
    browser.inspect("display-two-sensors").await;
    browser.resize(PORTRAIT).await;
    browser.inspect("display-two-sensors-portrait").await;

    browser.visit(&page(&casino, "display", "H1")).await;
    browser.says(".notice", "holds no player money").await;
    browser.inspect("display-house").await;

    browser.resize(LANDSCAPE).await;
    browser.visit(&page(&casino, "console", "T1")).await;
    for control in ["#spot-9-1", "#spot-9-2", "#spot-1-2", "#start", "#spot-9-2", "#hand-flush"] {
        browser.tap(control).await;
    }
    browser.reads(".who", &["Seat 9, sensor 2 · Flush"]).await;
    browser.reads(".words", &["Pay $3.00"]).await;
    browser.inspect("console-two-sensors").await;
    browser.resize(PORTRAIT).await;
    browser.inspect("console-two-sensors-portrait").await;
}
