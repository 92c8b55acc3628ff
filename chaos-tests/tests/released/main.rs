//! This version beside the last release's binary. `./run test --test released` builds that.

#![allow(clippy::unwrap_used)]

mod clients;
mod formats;
mod rolling;

use std::path::PathBuf;

use pitlink_harness::{Casino, binary, floor_text, parse_floor};
use pitlink_ledger::NodeId;

/// A cluster fills a small machine, so the tests take turns.
static MACHINE: tokio::sync::Mutex<()> = tokio::sync::Mutex::const_new(());

fn released() -> PathBuf {
    std::env::var_os("PITLINK_RELEASED").expect("`./run test --test released` sets it").into()
}

/// Every node and agent runs the release.
async fn released_casino() -> Casino {
    let floor = parse_floor(&floor_text());
    let mut casino = Casino::prepare(floor, |plan| plan.binary = released()).await.unwrap();
    casino.open_at_level_zero().await;
    casino
}

async fn roll_forward(casino: &mut Casino, nodes: &[u64]) {
    for &id in nodes {
        casino.restart_on(NodeId(id), &binary().unwrap()).await;
    }
}

#[tokio::test]
async fn the_recorded_log_has_the_outcomes_that_the_release_gives() {
    let _turn = MACHINE.lock().await;
    pitlink_harness::recorded::assert_reproduced_by(&released()).await;
}
