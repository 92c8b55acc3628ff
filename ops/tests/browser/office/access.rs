//! Who may use the back office, and for what.

use pitlink_harness::succession::lose_every_node;
use pitlink_ledger::FloorAnnex;
use serde_json::json;

use super::{Office, sign_and_close};
use crate::venue::open;

const MARKUP: &str = "<img src=x>&amp;/?#<b>";

#[tokio::test]
async fn it_takes_its_token_on_loopback_too_and_an_auditors_only_reads() {
    let (_turn, casino, browser) = open(|_| {}).await;
    casino.play("N1 start 3\nN1 hit 3 three-sevens-suited").await;
    let issued = casino.run("cert issue auditor books").await.ok();
    let office = Office::start(&casino.dir.path().join(issued["config"].as_str().unwrap())).await;
    office.visit(&browser, "/").await;
    browser.says("#alarm", "A valid token is needed").await;
    office.enter(&browser).await;
    browser.says("#house", "books (auditor, reading only)").await;
    browser.says("#needs", "N1, seat 3").await;
    for (path, words) in [("/win?hit=1", "Keyed"), ("/staff", "Valid"), ("/floor", "blazing")] {
        office.visit(&browser, path).await;
        browser.says("#view", words).await;
        browser.reads("#view button, #view input", &[]).await;
    }

    let entries = async || casino.client.meters().await.unwrap().position;
    let before = entries().await;
    let ask = async |path: &str, more: &[&str]| {
        let mut curl = tokio::process::Command::new("curl");
        curl.args(["-s", "--noproxy", "*", "-o", "/dev/null", "-w", "%{http_code}"]).args(more);
        pitlink_harness::succeed(curl.arg(format!("{}{path}", office.origin))).await.unwrap()
    };
    let bearer = format!("Authorization: Bearer {}", office.token);
    assert_eq!(ask("/v1/today", &[]).await, "401");
    assert_eq!(ask("/v1/today", &["-H", &bearer]).await, "200");
    assert_eq!(ask("/v1/today", &["-H", &bearer, "-H", "Host: pages.example"]).await, "403");
    assert_eq!(
        ask("/v1/today", &["-H", &bearer, "-H", "Origin: http://pages.example"]).await,
        "403"
    );
    let deed = json!({"action": "decide", "hit": 1, "verdict": "confirm"});
    let signed =
        json!({"deed": deed, "card": casino.executive.expose(), "reason": "x", "request": "1"});
    for route in ["requests", "rehearsals", "cards", "revocations", "floors?name=x"] {
        let body =
            ["-H", &bearer, "-H", "Content-Type: application/json", "-d", &signed.to_string()];
        assert_eq!(ask(&format!("/v1/{route}"), &body).await, "403", "{route}");
    }
    assert_eq!(entries().await, before);

    let open_to_all = casino.run("office --listen 0.0.0.0:0").await;
    assert!(
        open_to_all.code == Some(2) && open_to_all.stderr.contains("--certificate"),
        "{open_to_all:?}"
    );
}

#[tokio::test]
async fn names_and_reasons_stay_text_and_a_dead_cluster_is_said_to_be() {
    let (_turn, mut casino, browser) = open(|plan| {
        (plan.floor.tables[0].name, plan.floor.tables[0].site) =
            (MARKUP.parse().unwrap(), MARKUP.parse().unwrap());
    })
    .await;
    casino
        .annex(FloorAnnex { casino: MARKUP.parse().ok(), ..FloorAnnex::default() })
        .await
        .unwrap();
    let (table, spot) = (MARKUP.parse().unwrap(), "1".parse().unwrap());
    let console = casino.console(&table).unwrap();
    console.start(&table, &[spot]).await.unwrap();
    console.hit(&table, spot, "three-sevens-suited".parse().unwrap(), &[]).await.unwrap();
    let office = Office::open(&casino, &browser).await;
    browser.tap("[data-action=decide]").await;
    browser.says(".subject", MARKUP).await;
    browser.tap("#rehearse").await;
    sign_and_close(&casino, &browser, &format!("={MARKUP}")).await;

    for (path, place) in [
        ("/", "#needs"),
        ("/wins", "#found"),
        ("/win?hit=1", ".story q"),
        ("/slip?hit=1", "#slip h1"),
        ("/reports?report=journal", "#report td"),
        ("/staff", "fieldset"),
        ("/floor", "#floor"),
    ] {
        office.visit(&browser, path).await;
        browser.says(place, MARKUP).await;
        assert_eq!(browser.run("return document.images.length", "").await.unwrap(), 0, "{path}");
    }
    for (path, words) in [
        ("/win?hit=99", "There is no hit 99"),
        ("/win?hit=x", "cannot be read"),
        ("/wins?at_least=lots", "lots"),
        ("/reports?from=2026-02-30", "no such day"),
        ("/reports?from=9999-12-31&to=9999-12-31", "beyond the calendar"),
        ("/wins?to=9999-12-31", "beyond the calendar"),
        ("/reports?report=constructor", "unknown variant"),
    ] {
        office.visit(&browser, path).await;
        browser.says("#alarm", words).await;
    }

    office.visit(&browser, "/").await;
    browser.says("#needs", "Owed").await;
    lose_every_node(&mut casino).await;
    browser.says("#alarm", "no node could answer").await;
    browser.reads("#cluster td", &[]).await;
    browser.inspect("office-no-cluster").await;
}
