//! Cards, floors, and the way back from a restore.

use pitlink::layout::EXAMPLE_FLOOR;
use pitlink_harness::succession::{lose_every_node, restore_nodes};
use pitlink_ledger::Code;
use pitlink_proto::CardToken;

use super::{Office, sign_and_close};
use crate::browser::ENTER;
use crate::venue::open;

#[tokio::test]
async fn a_card_is_issued_and_revoked_and_a_floor_is_seen_before_it_is_applied() {
    let (_turn, mut casino, browser) = open(|_| {}).await;
    let office = Office::open(&casino, &browser).await;
    browser.tap("a[href='/staff']").await;
    browser.fill("[name=name]", "a-night-shift").await;
    browser.tap("[name=site][value=north]").await;
    browser.tap("#issue").await;
    browser.says("#holders tr", "a-night-shift Supervisor north Valid").await;
    browser.inspect("office-staff").await;
    let token = browser.run("return document.querySelector('.handover').textContent", "").await;
    casino.supervisor = CardToken::new(token.unwrap().as_str().unwrap()).unwrap();
    casino.play("N1 start 3\nN1 hit 3 three-sevens-same-color\nN1 confirm 3\nN1 end").await;
    browser.tap("#revoke-0").await;
    browser.tap("#really").await;
    browser.says("#holders tr", "a-night-shift Supervisor north Revoked").await;
    casino.play("N1 start 3\nN1 hit 3 three-sevens-same-color").await;
    assert_eq!(casino.refusal_of("N1 confirm 3").await, Code::CardUnknown);

    browser.tap("[name=site][value=north]").await;
    browser.fill("[name=name]", "b-day-shift").await;
    browser.tap("[name=name]").await;
    browser.type_in(&format!(";4000123412341234?{ENTER}")).await;
    browser.says("#holders tr", "b-day-shift Supervisor north Valid").await;
    casino.supervisor = CardToken::new("4000123412341234").unwrap();
    casino.play("N1 confirm 3\nN1 end").await;

    office.visit(&browser, "/floor").await;
    let (file, version) = (casino.dir.path().join("next.toml"), async || {
        casino.client.floor(None).await.unwrap().0.0
    });
    casino.write_floor(&EXAMPLE_FLOOR.replace("seed =", "sead ="));
    browser.choose_file("#file", &file).await;
    browser.says("#changes", "Did you mean `seed`?").await;
    browser.reads("#apply", &[]).await;
    let next = format!("casino = \"Le Héron\"\n{}", EXAMPLE_FLOOR.replace("\"20%\"", "\"21%\""));
    let as_notepad_saves_it = "\u{feff}".encode_utf16().chain(next.encode_utf16());
    std::fs::write(&file, as_notepad_saves_it.flat_map(u16::to_le_bytes).collect::<Vec<_>>())
        .unwrap();
    browser.choose_file("#file", &file).await;
    browser.says("#changes tr", "meter blazing/main contribution: 20% → 21%").await;
    browser.inspect("office-floor").await;
    assert_eq!(version().await, 1);

    casino.annex(Default::default()).await.unwrap();
    browser.tap("#apply").await;
    browser.says("#alarm", "The floor is at version 2, not 1").await;
    browser.choose_file("#file", &file).await;
    browser.tap("#apply").await;
    browser.says("#changes", "Applied. The floor is at version 3").await;
    browser.says("#house", "Le Héron").await;
}

#[tokio::test]
async fn the_checklist_leads_from_a_restore_to_open_jackpots() {
    let (_turn, mut casino, browser) = open(|_| {}).await;
    casino.run("backup monday").await.ok();
    casino.play("N1 start 1\nN1 hit 1 three-sevens-suited\nN1 confirm 1\nN1 end\nS1 cut").await;
    casino.run("pay 1").await.ok();
    let (north, office) = ("N1".parse().unwrap(), Office::open(&casino, &browser).await);
    let console = casino.console(&north).unwrap();
    let heard = pitlink::local::until("the table to hear of the payment", || async {
        anyhow::ensure!(console.dues(&north).await?.table.awards[0].payment.is_some());
        Ok(())
    });
    heard.await.unwrap();
    lose_every_node(&mut casino).await;
    restore_nodes(&mut casino, "monday").await;

    office.visit(&browser, "/").await;
    browser.says("#needs", "The jackpots are closed").await;
    browser.tap("#needs a[href='/restore']").await;
    let steps = ".checklist h2 span";
    browser.says(".checklist", "N1 was told to pay seat 1 $50,000.20").await;
    browser.says(".checklist", "Pit south-1 is not back yet").await;
    browser.reads(steps, &["To do", "Done", "Done", "To do", "Done", "To do"]).await;
    browser.inspect("office-restore").await;
    browser.tap("[data-action=reopen]").await;
    browser.says("#swipe-refusal", "south-1").await;
    browser.tap("#close").await;

    browser.tap("[data-action=write-off]").await;
    sign_and_close(&casino, &browser, "Its own log shows no jackpot").await;
    browser.reads(steps, &["Done", "Done", "Done", "To do", "Done", "To do"]).await;
    browser.tap("[data-action=decide]").await;
    browser.says(".change", "Paid $50,000.20").await;
    sign_and_close(&casino, &browser, "As the table recalls").await;
    browser.reads(steps, &["Done", "Done", "Done", "Done", "Done", "To do"]).await;
    browser.tap("[data-action=reopen]").await;
    sign_and_close(&casino, &browser, "The cage agrees").await;
    browser.says("#view", "The jackpots are open").await;
    casino.run("pay 1 --reason again").await.refused("already-paid");
    office.visit(&browser, "/slip?hit=1").await;
    browser.reads("#alarm, #slip", &["Do not pay: hit 1 is in doubt."]).await;
    casino.run("audit verify").await.ok();
}
