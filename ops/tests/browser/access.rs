//! Names that look like markup, and pages behind TLS and a token.

use std::path::Path;

use pitlink_ledger::NodeId;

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
    stays_text("h1", "markup-pit").await;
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
