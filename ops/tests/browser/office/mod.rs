//! The back office, run as `pitlink office`.

mod access;
mod books;
mod managing;
mod repeats;
mod signing;

use std::path::Path;
use std::process::Stdio;

use pitlink::local::PATIENCE;
use pitlink_harness::{Casino, binary, within};
use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::process::{Child, Command};

use crate::browser::Browser;

struct Office {
    /// Such as `http://127.0.0.1:7470`.
    origin: String,
    token: String,
    _process: Child,
}

impl Office {
    /// Reads the address from what it prints for people.
    async fn start(config: &Path) -> Office {
        let mut command = Command::new(binary().unwrap());
        command.args(["office", "--listen", "127.0.0.1:0", "--stop-with-stdin", "--config"]);
        command
            .arg(config)
            .env_remove("PITLINK_NODES")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut process = command.kill_on_drop(true).spawn().unwrap();
        let mut lines = BufReader::new(process.stdout.take().unwrap()).lines();
        let printed = within(PATIENCE, async {
            while let Some(line) = lines.next_line().await? {
                if let Some((origin, token)) = line.trim().split_once("/#token=") {
                    return Ok((origin.to_owned(), token.to_owned()));
                }
            }
            anyhow::bail!("it printed no address")
        });
        let (origin, token) = printed.await.unwrap();
        Office { origin, token, _process: process }
    }

    /// An operator's, with its first page open.
    async fn open(casino: &Casino, browser: &Browser) -> Office {
        let office = Office::start(&casino.client_config).await;
        office.enter(browser).await;
        office
    }

    async fn enter(&self, browser: &Browser) {
        self.visit(browser, &format!("/#token={}", self.token)).await;
        browser.says("#pages", "Reports").await;
    }

    async fn visit(&self, browser: &Browser, path: &str) {
        browser.visit(&format!("{}{path}", self.origin)).await;
    }
}

/// Gives the reason and the card, once the effect is shown.
async fn sign(browser: &Browser, reason: &str, card: &str) {
    browser.fill("#reason", reason).await;
    browser.tap("#card").await;
    browser.swipe(card).await;
}

/// Signs as the executive, and closes the screen once it is done.
async fn sign_and_close(casino: &Casino, browser: &Browser, reason: &str) {
    sign(browser, reason, casino.executive.expose()).await;
    browser.says("#effect", "Done: journal entry").await;
    browser.tap("#close").await;
}
