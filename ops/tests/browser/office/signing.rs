//! Deciding, paying and correcting, each with its effect shown first.

use pitlink_ledger::FloorAnnex;

use super::{Office, sign, sign_and_close};
use crate::venue::open;

/// The next request to change the books is carried out, and its answer lost.
pub const LOSE_AN_ANSWER: &str = "
    const real = fetch;
    window.fetch = async (path, options) => {
        const response = await real(path, options);
        if (path !== '/v1/requests') return response;
        window.fetch = real;
        throw new TypeError('Failed to fetch');
    };";

#[tokio::test]
async fn a_shift_is_run_from_today() {
    let (_turn, casino, browser) = open(|_| {}).await;
    let annex = FloorAnnex::first_keyed("blazing".parse().unwrap());
    let withholding = Some(pitlink_ledger::Withholding::at("24%".parse().unwrap()));
    let annex = FloorAnnex { casino: "The Silver Heron".parse().ok(), withholding, ..annex };
    casino.annex(annex).await.unwrap();
    let office = Office::open(&casino, &browser).await;
    browser.says("#needs", "Nothing is undecided, held, in doubt or owed").await;
    casino.play("N2 start 1 2 3\nN2 hit 3 three-sevens-same-color\nN2 confirm 3\nN2 end").await;
    casino.play("S1 cut\nN1 start 4 5\nN1 hit 4 three-sevens-suited\nN1 confirm 4").await;
    casino.play("N2 start 2 6\nN2 hit 2 three-sevens-same-color").await;
    browser.reads("#needs h3", &["Undecided · 1", "Held for a silent pit · 1", "Owed · 1"]).await;
    browser.says("#cluster tr", "south-1 2 No link").await;
    browser.says("#cluster tr", "1 north Leader").await;
    browser.reload().await;
    browser.says(".plot .amounts", "$50,000.60 $45,000.54").await;
    browser.inspect("office-today").await;

    let entries = async || casino.client.meters().await.unwrap().position;
    let before = entries().await;
    browser.tap("[data-action=give-up]").await;
    browser.says(".change", "Hit 2: table N1, seat 4, Three 7s, suited Owed $45,000.94").await;
    browser.says("#effect tr", "blazing/main $45,001.34 $2,000.60").await;
    browser.inspect("office-effect").await;
    assert_eq!(entries().await, before);
    sign(&browser, "Its manager reports no jackpot", casino.supervisor.expose()).await;
    browser.says("#swipe-refusal", "executive").await;
    sign_and_close(&casino, &browser, "Its manager reports no jackpot").await;
    assert_eq!(casino.books("blazing/main").await.amount.to_string(), "2000.60");

    browser.reads("#needs h3", &["Undecided · 1", "Owed · 2"]).await;
    browser.tap("[data-action=amend]").await;
    browser.fill("[name=spot]", "5").await;
    browser.tap("#rehearse").await;
    browser.says("#swipe-refusal", "It would be refused: Seat 5 had no wager").await;
    browser.reads("#card", &[]).await;
    browser.fill("[name=spot]", "6").await;
    browser.fill("[name=hand]", "Three 7s, same color").await;
    browser.tap("#rehearse").await;
    sign_and_close(&casino, &browser, "The dealer keyed the wrong seat").await;
    browser.says("#needs", "N2, seat 6").await;
    browser.tap("[data-action=decide]").await;
    browser.tap("#rehearse").await;
    browser.says(".change", "Owed $200.06").await;
    browser.fill("[name=verdict]", "Reject").await;
    browser.reads("#card, #effect", &[]).await;
    browser.tap("#rehearse").await;
    browser.says(".change", "Rejected").await;
    sign_and_close(&casino, &browser, "Surveillance saw a six").await;

    office.visit(&browser, "/win?hit=2").await;
    browser.says(".story .queue", "Give Up · pit south-1").await;
    browser.tap("[data-action=pay]").await;
    browser.fill("[name=method]", "Cheque").await;
    browser.tap("#rehearse").await;
    browser.says("#effect", "less $10,799.99 withheld").await;
    browser.fill("[name=withheld]", "$10,799.99").await;
    browser.tap("#rehearse").await;
    browser.says("#effect", "The player will get $34,200.95 by cheque").await;
    browser.run(LOSE_AN_ANSWER, "").await.unwrap();
    browser.swipe(casino.supervisor.expose()).await;
    browser.says("#swipe-refusal", "It may have been carried out").await;
    browser.swipe(casino.supervisor.expose()).await;
    browser.says(".handover", "has not had it yet, give $34,200.95 by cheque").await;
    browser.inspect("office-paid").await;
    browser.tap("#close").await;
    browser.says(".summary", "Paid").await;
    let paid = casino.run("report payments --from 2020-01-01").await.ok();
    assert_eq!(paid["rows"].as_array().unwrap().len(), 1);

    office.visit(&browser, "/win?hit=1").await;
    browser.tap("[data-action=pay]").await;
    browser.tap("#rehearse").await;
    browser.says("#effect", "$5,000.06 by cash").await;
    casino.run("pay 1 --cage north").await.ok();
    browser.swipe(casino.supervisor.expose()).await;
    browser.says("#swipe-refusal", "cage north").await;
    browser.reads(".handover", &[]).await;
    browser.tap("#close").await;
    browser.tap("[data-action=back-out]").await;
    browser.says(".change", "Owed back").await;
    sign_and_close(&casino, &browser, "The cards were misread").await;
    browser.tap("[data-action=take-back]").await;
    sign_and_close(&casino, &browser, "Returned at the cage").await;
    let own = ["Keyed", "Confirmed", "Award", "Payment", "Payment", "Back Out", "Take Back"];
    browser.reads(".story .own b", &own).await;
    browser.reads(".story .round b", &["Wagers locked in", "Round ended"]).await;
    browser.says(".story .bad", "Refused").await;
    browser.says(".facts", "Meter main at its turn $50,000.60 Share 10%").await;
    browser.inspect("office-story").await;
    casino.run("audit verify").await.ok();
}

#[tokio::test]
async fn rounds_and_meters_are_corrected() {
    let (_turn, casino, browser) = open(|_| {}).await;
    casino.play("N1 start 1 2\nN1 end\nN1 start 3\nN1 end").await;
    let _office = Office::open(&casino, &browser).await;
    browser.tap("a[href='/correct']").await;
    browser.says("#view", "Adjust a meter").await;
    browser.inspect("office-corrections").await;
    let meter = async || casino.books("blazing/main").await.amount.to_string();
    for (action, fields, effect, amount) in [
        ("void", &[("table", "N1"), ("round", "2")][..], "$50,000.60 $50,000.40", "50000.40"),
        (
            "adjust",
            &[("kind", "Malfunction"), ("amount", "-0.40")],
            "$50,000.40 $50,000.00",
            "50000.00",
        ),
        (
            "missed-hit",
            &[
                ("table", "N1"),
                ("round", "1"),
                ("spot", "2"),
                ("hand", "Three 7s, same color"),
                ("cards", "7d 7h 7d"),
            ],
            "Owed $5,000.00",
            "45000.00",
        ),
    ] {
        browser.tap(&format!("[data-action={action}]")).await;
        for (name, value) in fields {
            browser.fill(&format!("dialog [name={name}]"), value).await;
        }
        browser.tap("#rehearse").await;
        browser.says("#effect", effect).await;
        browser.inspect(&format!("office-{action}")).await;
        sign_and_close(&casino, &browser, "Seen on camera").await;
        assert_eq!(meter().await, amount);
    }
    for (action, field, refusal) in [
        ("transfer", Some("amount"), "It would be refused"),
        ("release", Some("amount"), "suspense"),
        ("close-link", None, "It would be refused"),
    ] {
        browser.tap(&format!("[data-action={action}]")).await;
        if let Some(name) = field {
            browser.fill(&format!("[name={name}]"), "5").await;
        }
        browser.tap("#rehearse").await;
        browser.says("#swipe-refusal", refusal).await;
        browser.tap("#close").await;
    }
}
