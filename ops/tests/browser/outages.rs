//! The pages when the link, the agent or the page itself goes away.

use pitlink_ledger::FloorAnnex;
use std::time::Duration;

use crate::venue::{open, page, restart_at_a_fixed_address};

#[tokio::test]
async fn the_offline_state_comes_and_goes() {
    let (_turn, mut casino, browser) = open(|plan| {
        plan.floor.links[0].offline_limit = Duration::from_secs(3_600);
    })
    .await;
    browser.visit(&page(&casino, "console", "S1")).await;
    browser.reads(".lamp", &["Linked"]).await;
    casino.play("S1 cut\nS1 start 2 4\nS1 hit 2 one-seven\nS1 hit 4 three-sevens-suited").await;
    browser.reads(".words", &["Do not pay: no link", "Pay $2.00"]).await;
    browser.reads(".lamp", &["No link"]).await;
    browser.inspect("console-offline").await;
    casino.play("S1 heal").await;
    browser.reads(".words", &["Call a supervisor", "Pay $2.00"]).await;
    browser.reads("#alarm", &[]).await;
    browser.tap("#decide-1-4-1").await;
    browser.tap("#affirm").await;
    browser.says("#matter .warn", " s").await;
    casino.play("S1 reject 4\nS1 end").await;
    browser.reads("dialog", &[]).await;

    browser.visit(&page(&casino, "display", "S1")).await;
    casino.play("S1 cut").await;
    browser.says("#alarm", "not current").await;
    browser.reads(".amount", &["$50,000.40"]).await;
    browser.inspect("display-stale").await;
    casino.play("S1 heal").await;
    browser.reads("#alarm", &[]).await;

    let mut floor = casino.floor.clone();
    floor.links[0].offline_limit = Duration::ZERO;
    casino.apply(floor).await.unwrap();
    casino.play("S1 start 1\nS1 end\nS1 cut").await;
    browser.says(".unavailable", "Jackpot unavailable").await;
    browser.reads(".amount", &[]).await;
    browser.inspect("display-unavailable").await;
    casino.play("S1 heal").await;
    browser.reads(".amount", &["$50,000.60"]).await;
}

#[tokio::test]
async fn a_reload_and_an_agent_restart_return_to_the_same_round() {
    let (_turn, mut casino, browser) = open(|_| {}).await;
    let pit = "north-1".parse().unwrap();
    restart_at_a_fixed_address(casino.agent(&pit).unwrap()).await;
    casino.play("N1 heal\nN1 start 1\nN1 end\nN1 start 2 5\nN1 hit 5 three-sevens-suited").await;
    let same_round = async || {
        browser.reads(".words", &["Call a supervisor"]).await;
        browser.reads("#hits h2", &["ROUND 2 · OPEN"]).await;
        browser.reads(".lit", &["2", "5"]).await;
    };
    browser.visit(&page(&casino, "console", "N1")).await;
    same_round().await;
    browser.reload().await;
    same_round().await;

    casino.agent(&pit).unwrap().kill().await.unwrap();
    browser.says("#alarm", "The agent does not answer").await;
    browser.reads(".words", &["Do not pay: no link"]).await;
    browser.inspect("console-no-agent").await;
    casino.agent(&pit).unwrap().start().await.unwrap();
    same_round().await;
    browser.tap("#spot-2-1").await;
    browser.tap("#hand-two-sevens").await;
    browser.reads(".words", &["Call a supervisor", "Pay $25.00"]).await;

    browser.visit(&page(&casino, "display", "N1")).await;
    browser.reads(".amount", &["$50,000.60"]).await;
    casino.agent(&pit).unwrap().kill().await.unwrap();
    browser.says(".unavailable", "Jackpot unavailable").await;
}

/// Marks the hits in the agent's answers as a restore would. The recovery tests make a real one.
const DOUBT: &str = "
    const real = fetch;
    window.fetch = async (...request) => {
        const table = await (await real(...request)).json();
        for (const hit of table.round.hits) {
            Object.assign(hit, {amount: null, arithmetic: null, doubt: {paid: hit.amount}});
        }
        return Response.json(table);
    };";

#[tokio::test]
async fn a_hit_in_doubt_is_not_to_be_paid_and_has_no_slip() {
    let (_turn, casino, browser) = open(|_| {}).await;
    casino.play("N1 start 3\nN1 hit 3 three-sevens-suited\nN1 confirm 3").await;
    browser.visit(&page(&casino, "console", "N1")).await;
    browser.reads(".words, #slip-1", &["Pay $50,000.20", "Win slip"]).await;
    browser.run(DOUBT, "").await.unwrap();
    browser.reads(".words, #slip-1", &["Do not pay: in doubt"]).await;
    browser.says(".basis", "It was paid $50,000.20").await;
    browser.inspect("console-doubt").await;

    browser.visit(&(page(&casino, "slip", "N1") + "&hit=1")).await;
    browser.reads(".amount", &["$50,000.20"]).await;
    browser.run(DOUBT, "").await.unwrap();
    browser.reads("#alarm, .amount", &["Do not pay: hit 1 is in doubt."]).await;
}

#[tokio::test]
async fn a_later_winner_is_told_which_pit_it_waits_for_and_then_what_to_pay() {
    let (_turn, casino, browser) = open(|_| {}).await;
    casino.annex(FloorAnnex::first_keyed("blazing".parse().unwrap())).await.unwrap();
    casino.play("S1 cut\nN1 start 4\nN1 hit 4 three-sevens-suited\nN1 confirm 4").await;
    browser.visit(&page(&casino, "display", "N1")).await;
    browser.says("#wins", "Waiting for pit south-1, at most 9:").await;
    browser.inspect("display-held").await;
    browser.visit(&page(&casino, "console", "N1")).await;
    browser.says(".words", "Waiting for pit south-1, at most 9:").await;
    browser.inspect("console-held").await;
    casino.play("N1 end\nN1 start 1\nS1 heal").await;
    browser.reads(".words", &["Pay $50,000.20"]).await;
}
