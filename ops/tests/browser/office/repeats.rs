//! Lost and late answers, and a lost history, never have a deed done or money handed over twice.

use pitlink_harness::succession::{lose_every_node, restore_nodes};

use super::signing::LOSE_AN_ANSWER;
use super::{Office, sign};
use crate::venue::open;

/// The next rehearsal's answer waits for `release()`, which resolves once the page has had it.
const HOLD_A_REHEARSAL: &str = "
    const real = fetch;
    const released = new Promise((go) => { window.go = go; });
    window.fetch = (...call) => {
        if (!`${call[0]}`.includes('rehearsals')) return real(...call);
        window.fetch = real;
        const answer = real(...call).then(async (it) => new Response(await it.text(), it));
        window.release = () => answer.then(go).then(() => new Promise((done) => setTimeout(done, 500)));
        return released.then(() => answer);
    };";

#[tokio::test]
async fn a_late_rehearsal_arms_nothing_and_a_reload_tells_of_an_unanswered_deed() {
    let (_turn, casino, browser) = open(|_| {}).await;
    let office = Office::open(&casino, &browser).await;
    office.visit(&browser, "/correct").await;
    let (card, meter) = (casino.executive.expose(), "blazing/main");
    let begin = async || {
        browser.tap("[data-action=adjust]").await;
        browser.fill("dialog [name=kind]", "Malfunction").await;
        browser.fill("dialog [name=amount]", "1000").await;
    };
    begin().await;
    browser.run(HOLD_A_REHEARSAL, "").await.unwrap();
    browser.tap("#rehearse").await;
    browser.tap("#rehearse").await;
    sign(&browser, "It lost a day", card).await;
    browser.says("#effect", "Done").await;
    browser.run("return release()", "").await.unwrap();
    browser.says("#effect", "Done").await;
    browser.reads("#card", &[]).await;
    browser.tap("#close").await;

    begin().await;
    browser.tap("#rehearse").await;
    browser.says("#effect", "$51,000.00 $52,000.00").await;
    browser.run(LOSE_AN_ANSWER, "").await.unwrap();
    sign(&browser, "It lost another", card).await;
    browser.says("#swipe-refusal", "It may have been carried out").await;
    browser.reload().await;
    browser.says("#unanswered", "It was carried out, as journal entry").await;
    browser.inspect("office-unanswered").await;
    browser.tap("#unanswered button").await;
    browser.reads("#unanswered", &[]).await;
    assert_eq!(casino.books(meter).await.amount.to_string(), "52000.00");
}

#[tokio::test]
async fn an_award_that_was_backed_out_or_may_have_been_paid_is_not_to_be_handed_over() {
    let (_turn, mut casino, browser) = open(|_| {}).await;
    casino
        .play("N1 start 1 2\nN1 hit 1 three-sevens-suited\nN1 hit 2 three-sevens-same-color")
        .await;
    casino.play("N1 confirm 1\nN1 confirm 2\nN1 end").await;
    casino.play("S1 start 1\nS1 hit 1 three-sevens-same-color\nS1 confirm 1").await;
    let (office, card) = (Office::open(&casino, &browser).await, casino.executive.clone());
    office.visit(&browser, "/win?hit=3").await;
    browser.tap("[data-action=pay]").await;
    browser.fill("[name=withheld]", "50").await;
    browser.tap("#rehearse").await;
    browser.swipe(card.expose()).await;
    browser
        .reads(".handover", &["Hand over $150.02 by cash ($200.02 less $50.00 withheld)."])
        .await;
    casino.run("back-out 3 --reason misread").await.ok();
    browser.tap("#close").await;
    browser.says(".facts", "$200.02, of which $50.00 was withheld").await;
    office.visit(&browser, "/win?hit=2").await;
    browser.tap("[data-action=pay]").await;
    browser.tap("#rehearse").await;
    browser.says("#effect", "The player will get $5,000.04").await;
    browser.run(LOSE_AN_ANSWER, "").await.unwrap();
    browser.swipe(card.expose()).await;
    browser.says("#swipe-refusal", "It may have been carried out").await;
    casino.run("back-out 2 --reason misread").await.ok();
    browser.swipe(card.expose()).await;
    browser.says(".handover", "Give nothing yet: hit 2 has changed").await;

    casino.run("backup monday").await.ok();
    casino.play("N1 cut\nS1 cut").await;
    for kind in ["hand-over", "repeated"] {
        assert_eq!(casino.run("pay 1 --request-id 7").await.ok()["instruction"]["kind"], kind);
    }
    lose_every_node(&mut casino).await;
    restore_nodes(&mut casino, "monday").await;
    office.visit(&browser, "/slip?hit=1").await;
    browser.says("#slip", "Do not pay: the books may have lost its payment").await;
    for pit in ["north-1", "south-1"] {
        casino.run(&format!("write-off {pit} --reason dark")).await.ok();
    }
    casino.run("reopen --reason checked").await.ok();
    office.visit(&browser, "/win?hit=1").await;
    browser.tap("[data-action=pay]").await;
    browser.tap("#rehearse").await;
    browser.says("#effect", "record it all the same and give nothing").await;
    browser.reads("#whose", &["Swipe an executive’s card"]).await;
    sign(&browser, "The cage paid it on Monday", card.expose()).await;
    browser.says(".handover", "Give nothing if the cage's or the pit's records show").await;
    browser.inspect("office-paid-in-doubt").await;
}
