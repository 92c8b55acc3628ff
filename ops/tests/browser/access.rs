//! Names that look like markup, and pages behind TLS and a token.

use std::path::Path;

use pitlink_ledger::NodeId;
use serde_json::json;

use crate::venue::{configure, open, overview, page};

const MARKUP: &str = "<img src=x>&amp;/?#<b>";

#[tokio::test]
async fn a_name_with_markup_stays_text() {
    let (_turn, casino, browser) = open(|plan| {
        plan.floor.tables[0].name = MARKUP.parse().unwrap();
    })
    .await;
    let stays_text = async |selector: &str, name: &str| {
        browser.says(selector, MARKUP).await;
        assert_eq!(browser.run("return document.images.length", "").await.unwrap(), 0);
        browser.inspect(name).await;
    };
    browser.visit(&page(&casino, "", MARKUP)).await;
    stays_text("h2", "markup-pit").await;
    browser.tap("a[href^='/console?table=%3Cimg']").await;
    for control in [
        "#spot-1-1",
        "#start",
        "#spot-1-1",
        "#hand-three-sevens-suited",
        "#decide-1-1-1",
        "#affirm",
    ] {
        browser.tap(control).await;
    }
    browser.swipe(casino.supervisor.expose()).await;
    stays_text("h1", "markup-console").await;
    browser.tap("#slip-1").await;
    stays_text("#slip dd", "markup-slip").await;
    browser.visit(&page(&casino, "sign", MARKUP)).await;
    stays_text(".winners li", "markup-sign").await;
    browser.visit(&overview(&casino, NodeId(1))).await;
    stays_text("#awards", "markup-overview").await;
}

/// Any certificate will do as the server's, since this browser checks none.
fn secure(config: &Path, token: &str, setting: &str) {
    // As Notepad saves it.
    std::fs::write(config.with_file_name("token"), format!("\u{feff}{token}\r\n")).unwrap();
    let https = "[https]\ncertificate = 'cert.pem'\nkey = 'key.pem'\nhosts = ['127.0.0.1']";
    let more: toml::Table = format!("{setting} = 'token'\n{https}").parse().unwrap();
    configure(config, |config| config.extend(more));
}

#[tokio::test]
async fn over_tls_a_page_shows_nothing_until_it_has_its_token() {
    let (_turn, mut casino, browser) = open(|_| {}).await;
    let (table_token, overview_token) = ("t".repeat(32), "o".repeat(32));
    secure(casino.nodes[&NodeId(1)].config(), &overview_token, "overview_token");
    casino.start_node(NodeId(1)).await.unwrap();
    let agent = casino.agent(&"north-1".parse().unwrap()).unwrap();
    secure(agent.config(), &table_token, "table_tokens.N1");
    agent.start().await.unwrap();

    let console = page(&casino, "console", "N1").replace("http:", "https:");
    browser.visit(&console).await;
    browser.says("#alarm", "A valid token is needed").await;
    browser.reads(".sensor", &[]).await;
    browser.visit(&format!("{console}#token={table_token}")).await;
    browser.tap("#spot-3-1").await;
    browser.reads(".lit", &["3"]).await;
    assert_eq!(browser.run("return location.href", "").await.unwrap(), console);
    browser.reload().await;
    browser.reads(".lit", &["3"]).await;

    let overview = overview(&casino, NodeId(1)).replace("http:", "https:");
    browser.visit(&format!("{overview}#token={table_token}")).await;
    browser.says("#alarm", "A valid token is needed").await;
    browser.visit(&format!("{overview}#token={overview_token}")).await;
    browser.says(".amount", "$50,000.00").await;
}

#[tokio::test]
async fn the_tokens_of_a_display_and_a_sign_only_read() {
    let (_turn, mut casino, browser) = open(|_| {}).await;
    let agent = casino.agent(&"north-1".parse().unwrap()).unwrap();
    let [console, display, sign] = ["console", "display", "sign"].map(|name| {
        let token = format!("{name:-<32}");
        std::fs::write(agent.config().with_file_name(name), &token).unwrap();
        token
    });
    let keys = "table_tokens.N1 = 'console'\ndisplay_tokens.N1 = 'display'\nsign_token = 'sign'";
    configure(agent.config(), |config| config.extend(keys.parse::<toml::Table>().unwrap()));
    agent.start().await.unwrap();

    browser.visit(&format!("{}#token={sign}", page(&casino, "sign", "N1"))).await;
    browser.reads(".amount", &["$50,000.00"]).await;
    browser.visit(&format!("{}#token={display}", page(&casino, "display", "N1"))).await;
    browser.reads(".amount", &["$50,000.00"]).await;
    browser.visit(&page(&casino, "console", "N1")).await;
    browser.tap("#spot-3-1").await;
    browser.says("#refusal", "only reads").await;

    // Each route that takes a POST, then a table of its own, another table, and the sign.
    let statuses = "return (async () => {
        const headers = {Authorization: `Bearer ${arguments[0]}`, 'Content-Type': 'application/json'};
        const status = async (path, more) => (await fetch(path, {headers, ...more})).status;
        const {paths} = await (await fetch('/openapi.json')).json();
        const posts = Object.keys(paths).filter((it) => paths[it].post).map((it) => it.replace('{table}', 'N1'));
        const posted = await Promise.all(posts.map((it) => status(it, {method: 'POST', body: '[]'})));
        const {tables} = await (await fetch('/v1/tables', {headers})).json();
        const read = await Promise.all(['/v1/tables/N1', '/v1/tables/N2', '/v1/sign'].map((it) => status(it)));
        return [[...new Set(posted)], read, tables.length];
    })()";
    for (token, expected) in [
        (console, json!([[400], [200, 403, 200], 1])),
        (display, json!([[403], [200, 403, 200], 1])),
        (sign, json!([[403], [403, 403, 200], 0])),
    ] {
        assert_eq!(browser.run(statuses, &token).await.unwrap(), expected, "{token}");
    }
}
