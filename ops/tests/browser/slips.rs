//! Win slips, on paper.

use pitlink_ledger::FloorAnnex;
use pitlink_rules::Money;

use crate::venue::{open, page, restart_at_a_fixed_address};

pub const LETTER: [f64; 2] = [8.5, 11.0];
/// An 80 mm roll, as its drivers offer it.
pub const ROLL: [f64; 2] = [3.15, 11.69];

#[track_caller]
pub fn assert_one_sheet_with(sheets: &[String], phrases: &[&str]) {
    let [sheet] = sheets else { panic!("{} sheets: {sheets:#?}", sheets.len()) };
    let squeezed = |text: &str| text.split_whitespace().collect::<String>();
    for phrase in phrases {
        assert!(squeezed(sheet).contains(&squeezed(phrase)), "no {phrase} in:\n{sheet}");
    }
}

#[tokio::test]
async fn a_slip_fits_a_roll_and_a_letter_sheet_and_a_second_is_a_reprint() {
    let (_turn, mut casino, browser) = open(|_| {}).await;
    let casino_name = Some("The Silver Heron Casino".parse().unwrap());
    casino.annex(FloorAnnex { casino: casino_name, ..FloorAnnex::default() }).await.unwrap();
    let pit = "north-1".parse().unwrap();
    restart_at_a_fixed_address(casino.agent(&pit).unwrap()).await;
    casino.play("N1 heal\nN1 start 3\nN1 hit 3 three-sevens-suited\nN1 confirm 3").await;
    browser.visit(&(page(&casino, "slip", "N1") + "&hit=1")).await;
    browser.reads(".amount, .reprint", &["$50,000.20"]).await;

    let always = ["The Silver Heron Casino", "No. 1", "Name", "Address", "Cage", "Surveillance"];
    let first = browser.print("slip-roll", ROLL).await;
    assert_one_sheet_with(&first, &[&always[..], &["Tax withheld Net to the player"]].concat());
    assert!(!first[0].contains("REPRINT") && !first[0].contains("Back to"), "{}", first[0]);
    browser.reads(".reprint", &["REPRINT"]).await;

    casino.run("pay 1 --method cheque --withheld 11999.81").await.ok();
    browser.says(".settlement", "Net paid $38,000.39").await;
    casino.agent(&pit).unwrap().start().await.unwrap();
    browser.reload().await;
    browser.reads(".reprint", &["REPRINT"]).await;
    browser.inspect("slip-paid").await;
    let paid =
        ["REPRINT", "Tax withheld $11,999.81", "Net paid $38,000.39", "Do not pay on this slip"];
    for (name, paper) in [("slip-letter-paid", LETTER), ("slip-roll-paid", ROLL)] {
        assert_one_sheet_with(&browser.print(name, paper).await, &[&always[..], &paid].concat());
    }
}

#[tokio::test]
async fn a_flagged_fixed_pays_slip_outlives_its_round_its_payment_and_a_restart() {
    let (_turn, mut casino, browser) =
        open(|plan| plan.floor.controls.camera_over = Money::from_dollars(10)).await;
    casino
        .play("N1 start 2 3 4\nN1 hit 2 two-sevens\nN1 hit 3 one-seven\nN1 hit 4 two-sevens")
        .await;
    casino.play("N1 withdraw 4\nN1 end").await;
    casino.run("pay 1").await.ok();
    casino.play(&"N1 start 1\nN1 end\n".repeat(3)).await;
    casino.agent(&"north-1".parse().unwrap()).unwrap().start().await.unwrap();

    browser.visit(&page(&casino, "console", "N1")).await;
    browser.reads(".earlier span", &["Round 1, seat 2: Paid $25.00"]).await;
    browser.tap("#slip-1").await;
    browser.reads(".amount, .reprint", &["$25.00"]).await;
    browser.says(".settlement", "Net paid $25.00").await;
    browser.visit(&(page(&casino, "slip", "N1") + "&hit=3")).await;
    browser.says("#alarm", "no recent award 3").await;
    browser.inspect("slip-none").await;
}
