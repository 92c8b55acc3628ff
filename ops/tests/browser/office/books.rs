//! Finding a win, reprinting its slip, and the reports.

use pitlink::local::until;
use pitlink_harness::succeed;

use super::Office;
use crate::slips::{LETTER, ROLL, assert_one_sheet_with};
use crate::venue::open;

const SHIFT: &str =
    "N1 start 1 2 3 4 5 6 7\nN1 hit 2 two-sevens\nN1 hit 5 one-seven\nN1 withdraw 5\nN1 end
    S1 start 1 3 5\nS1 hit 3 three-sevens-same-color\nS1 confirm 3\nS1 end
    N2 start 2 4 6\nN2 hit 4 three-sevens\nN2 hit 6 three-sevens-suited\nN2 reject 6\nN2 end
    S2 start 2 6\nS2 hit 2 three-sevens-suited\nS2 hit 6 three-sevens-same-color
    S2 confirm 2\nS2 confirm 6\nS2 end";

#[tokio::test]
async fn a_win_is_found_and_its_slip_reprinted() {
    let (_turn, casino, browser) = open(|_| {}).await;
    casino.play(SHIFT).await;
    let office = Office::open(&casino, &browser).await;
    browser.tap("a[href='/wins']").await;
    let found = "#found td:first-child";
    browser.reads(found, &["7", "6", "5", "4", "3", "2", "1"]).await;
    browser.inspect("office-wins").await;
    for (query, hits) in [
        ("at_least=$200", &["7", "6", "4", "3"][..]),
        ("jackpots=true&seat=6", &["7", "5"]),
        ("flagged=true&before=7", &["6", "3"]),
        ("from=2020-01-01&round=1&table=n1", &["2", "1"]),
    ] {
        office.visit(&browser, &format!("/wins?{query}")).await;
        browser.reads(found, hits).await;
    }
    office.visit(&browser, "/wins?to=2020-01-01").await;
    browser.says("#found", "No win fits").await;
    browser.fill("[name=to]", "").await;
    browser.fill("[name=table]", "S2").await;
    browser.tap(".filters button").await;
    browser.reads(found, &["7", "6"]).await;

    browser.tap("a[href='/win?hit=7']").await;
    browser.says(".facts", "With its round, at that of hit 6").await;
    browser.says(".story li", "$1.00 on blazing at seats 2 6").await;
    browser.tap("#reprint").await;
    browser.says("#slip", "REPRINT").await;
    browser.inspect("office-slip").await;
    for (name, paper) in [("office-slip-letter", LETTER), ("office-slip-roll", ROLL)] {
        let sheets = browser.print(name, paper).await;
        assert_one_sheet_with(&sheets, &["No. 7", "REPRINT", "$4,500.28", "Cage"]);
        assert!(!sheets[0].contains("Back office"), "{}", sheets[0]);
    }
    office.visit(&browser, "/slip?hit=5").await;
    browser.reads("#alarm, #slip", &["Do not pay: hit 5 is rejected."]).await;
}

#[tokio::test]
async fn each_report_is_shown_drawn_saved_as_the_commands_csv_and_printed() {
    let (_turn, casino, browser) = open(|_| {}).await;
    casino.play(SHIFT).await;
    casino.run("pay 3 --reference =SUM(A1)").await.ok();
    casino.run("pay 6 --method cheque").await.ok();
    let office = Office::open(&casino, &browser).await;
    browser.save_downloads_in(casino.dir.path()).await;
    // A day either side, so that midnight changes nothing.
    let today = jiff::tz::TimeZone::UTC.to_datetime(jiff::Timestamp::now()).date();
    let (from, to) = (today.yesterday().unwrap(), today.tomorrow().unwrap());
    for (name, cell, chart) in [
        ("meters", "$50,003.00", ".plot"),
        ("wins", "$40,502.52", ".bars"),
        ("payments", "=SUM(A1)", ".bars"),
        ("exceptions", "rejected", ".bars"),
        ("liability", "total", ".bars"),
        ("settlement", "fund", ".bars"),
        ("hold", "24.78%", ".bars"),
        ("journal", "confirm", ".bars"),
    ] {
        office.visit(&browser, &format!("/reports?report={name}&from={from}&to={to}")).await;
        browser.says("#report td", cell).await;
        browser.says(chart, "").await;
        browser.inspect(&format!("office-report-{name}")).await;

        browser.tap("#csv").await;
        let file = casino.dir.path().join(format!("{name}-{from}-to-{to}.csv"));
        let saved = until("the download", || async { Ok(std::fs::read_to_string(&file)?) }).await;
        let verb = if name == "journal" { "audit" } else { "report" };
        let command = format!("{verb} {name} --from {from} --to {to} --csv --bom");
        assert_eq!(saved.unwrap(), succeed(&mut casino.command(&command).unwrap()).await.unwrap());
    }

    office
        .visit(&browser, &format!("/reports?report=wins&from={from}&to={to}&jackpots=true"))
        .await;
    browser
        .reads(".bars li:first-child", &["S2 $45,002.80", "three-sevens-suited $40,502.52"])
        .await;
    let sheets = browser.print("office-report", LETTER).await;
    assert_one_sheet_with(&sheets, &["Wins", "blazing", "$40,502.52", "payable", "owed"]);
    assert!(!sheets[0].contains("Save as CSV"), "{}", sheets[0]);
}
