//! Play that knows what has committed, even if a busy machine costs the cluster its leader.

use anyhow::ensure;
use pitlink::local::until;
use pitlink_harness::Casino;
use pitlink_ledger::Code;
use pitlink_node::TimingPreset;
use serde_json::Value;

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
