//! Recording a payment at the console, and the consoles that must not pay.

use pitlink_harness::succession::{Outbox, second_controller};
use pitlink_rules::Money;

use crate::venue::{open, page};

#[tokio::test]
async fn an_award_is_recorded_with_its_tax_and_a_screen_that_comes_second_is_told_so() {
    let (_turn, casino, browser) = open(|_| {}).await;
    casino
        .play("N1 start 2 6\nN1 hit 2 three-sevens-suited\nN1 hit 6 three-sevens-same-color")
        .await;
    casino.play("N1 confirm 6\nN1 confirm 2\nN1 end").await;
    browser.visit(&page(&casino, "console", "N1")).await;
    browser.reads(".words", &["Pay $5,000.04", "Pay $45,000.36"]).await;
    browser.tap("#pay-1").await;
    browser.tap("#verdict-cheque").await;
    browser.tap("#withheld").await;
    browser.type_in("10800.09").await;
    browser.tap("#card").await;
    browser.inspect("console-payment").await;
    browser.swipe(casino.supervisor.expose()).await;
    browser.reads(".words", &["Pay $5,000.04", "Paid $34,200.27 net"]).await;
    browser.says(".notes", "$45,000.36 less $10,800.09 withheld").await;
    let listed = casino.run("report payments --from 2020-01-01").await.ok();
    assert_eq!(
        [&listed["rows"][0]["method"], &listed["rows"][0]["withheld"]],
        ["cheque", "10800.09"]
    );

    browser.tap("#pay-2").await;
    casino.run("pay 2").await.ok();
    browser.swipe(casino.supervisor.expose()).await;
    browser.says("#swipe-refusal", "cage").await;
    browser.inspect("console-paid-elsewhere").await;
}

#[tokio::test]
async fn a_flagged_fixed_pay_waits_for_the_link_and_is_then_recorded() {
    let (_turn, casino, browser) =
        open(|plan| plan.floor.controls.camera_over = Money::from_dollars(10)).await;
    browser.visit(&page(&casino, "console", "S1")).await;
    casino.play("S1 start 2\nS1 cut\nS1 hit 2 two-sevens").await;
    browser.says(".hit", "Wait for the link").await;
    casino.play("S1 heal").await;
    browser.says(".hit", "Record the payment first").await;
    browser.tap("#pay-1").await;
    browser.swipe(casino.supervisor.expose()).await;
    browser.reads(".words", &["Paid $25.00"]).await;
}

#[tokio::test]
async fn the_console_of_a_second_controller_says_so_and_shows_no_award() {
    let (_turn, mut casino, browser) = open(|_| {}).await;
    casino.play("N1 start 2\nN1 hit 2 three-sevens-suited\nN1 confirm 2").await;
    let pit = "north-1".parse().unwrap();
    casino.agent(&pit).unwrap().kill().await.unwrap();
    let mut clone = second_controller(&casino, &pit, "clone", Outbox::Copied).await;
    casino.agent(&pit).unwrap().start().await.unwrap();
    casino.until_linked().await;
    let address = clone.start().await.unwrap();
    browser.visit(&format!("http://{address}/console?table=N1")).await;
    browser.says("#alarm", "Another controller has pit north-1").await;
    browser.reads(".words", &[]).await;
}

#[tokio::test]
async fn the_floors_withholding_is_shown_and_offered_at_the_table_and_demanded_at_the_cage() {
    let (_turn, casino, browser) = open(|_| {}).await;
    let withholding = Some(pitlink_ledger::Withholding::at("24%".parse().unwrap()));
    casino.annex(pitlink_ledger::FloorAnnex { withholding, ..Default::default() }).await.unwrap();
    casino.play("S1 start 1\nS1 hit 1 three-sevens-same-color\nS1 confirm 1").await;
    casino.play("N1 start 2\nN1 hit 2 three-sevens-suited\nN1 confirm 2").await;
    let owed = casino.run("awards --owed").await.ok();
    let taxes = [0, 1].map(|index| owed["awards"][index]["withholding"].as_str());
    assert_eq!(taxes, [Some("10799.85"), None]);
    assert_eq!(casino.run("pay 2").await.code, Some(2));
    casino.run("pay 1").await.ok();

    browser.visit(&(page(&casino, "slip", "N1") + "&hit=2")).await;
    browser.says(".settlement", "Tax to withhold $10,799.85 Net to the player $34,200.53").await;
    browser.inspect("slip-withholding").await;
    browser.visit(&page(&casino, "console", "N1")).await;
    browser.says(".notes", "Withhold $10,799.85 of it").await;
    browser.tap("#pay-2").await;
    browser.swipe(casino.supervisor.expose()).await;
    browser.reads(".words", &["Paid $34,200.53 net"]).await;
    let wins = casino.run("report wins --from 2020-01-01").await.ok();
    assert_eq!([&wins["rows"][1]["withholding"], &wins["rows"][1]["withheld"]], ["10799.85"; 2]);
}
