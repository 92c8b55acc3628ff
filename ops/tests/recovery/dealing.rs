//! Play that knows what has committed, even if a busy machine costs the cluster its leader.

use anyhow::ensure;
use pitlink::local::until;
use pitlink_harness::Casino;
use pitlink_ledger::Code;
use pitlink_node::TimingPreset;
use serde_json::{Value, json};

pub async fn open() -> Casino {
    Casino::open_with(|plan| plan.timing = TimingPreset::DistantSites).await
}

/// The cluster's refusal of a line, if any, once the table's outbox is delivered. A console that
/// has no quorum has done nothing, and is asked again.
pub async fn answer_to(casino: &Casino, line: &str) -> Option<Code> {
    let answer = until("the console to have a quorum", || async {
        let code = casino.try_play(line).await.pop().map(|refused| refused.code);
        ensure!(code != Some(Code::NoQuorum), "it has none");
        Ok(code)
    });
    let answer = answer.await.unwrap();
    let table = line.split(' ').next().unwrap().parse().unwrap();
    casino.console(&table).unwrap().until_linked().await.unwrap();
    answer
}

pub async fn commit(casino: &Casino, script: &str) {
    for line in script.lines() {
        assert_eq!(answer_to(casino, line).await, None, "{line}");
    }
}

/// Runs an operator's command that must succeed.
pub async fn operate(casino: &Casino, arguments: &str) -> Value {
    casino.run(&format!("{arguments} --timeout 60")).await.ok()
}

/// A whole round that wins the meter at seat 1.
pub async fn win(casino: &Casino, table: &str) {
    let lines = ["start 1", "hit 1 three-sevens-suited", "confirm 1", "end"];
    commit(casino, &lines.map(|line| format!("{table} {line}")).join("\n")).await;
}

/// What `pitlink status` says of the jackpots, once `wanted` holds of it.
pub async fn jackpots_once(casino: &Casino, wanted: impl Fn(&Value) -> bool) -> Value {
    let found = until("the jackpots", || async {
        let jackpots = casino.run("status").await.json["jackpots"].take();
        ensure!(wanted(&jackpots), "they are {jackpots}");
        Ok(jackpots)
    });
    found.await.unwrap()
}

pub async fn every_pit_back(casino: &Casino) -> Value {
    jackpots_once(casino, |it| it["closed"] == true && it["missing_pits"] == json!([])).await
}

/// Does what `pitlink status` says of each claim, in the order given.
pub async fn book(casino: &Casino, claims: impl IntoIterator<Item = &Value>) {
    for claim in claims {
        operate(casino, &format!("{} --reason on-camera", claim["remedy"].as_str().unwrap())).await;
    }
}

/// The sentence that refuses a reopening.
pub async fn obstacle(casino: &Casino) -> String {
    let ran = casino.run("reopen --reason early --timeout 60").await;
    let message = ran.stderr.clone();
    ran.refused("in-doubt");
    message
}

/// Each award that stands, oldest first, as its table, amount and state of payment.
pub async fn awards(casino: &Casino) -> Vec<String> {
    let listed = operate(casino, "awards --jackpots").await;
    let all =
        listed["awards"].as_array().unwrap().iter().rev().filter(|it| it["amount"].is_string());
    let words = |it: &Value| {
        ["table", "amount", "payment_status"].map(|key| it[key].as_str().unwrap_or("-")).join(" ")
    };
    all.map(words).collect()
}
