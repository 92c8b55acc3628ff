//! One run: a cluster of real processes, people who use it, faults, and then the healing.

mod books;
mod dealer;
mod executive;
mod keypad;
mod operator;
mod shoe;
mod upgrade;

use std::time::Duration;

use anyhow::Context;
use futures_util::future::join_all;
use pitlink::local::PATIENCE;
use rand::rngs::StdRng;
use tokio::time::sleep;
use tokio_util::sync::CancellationToken;

use crate::chance::chance;
use crate::checker::check;
use crate::faults::{self, Length};
use crate::history::{History, Incident};
pub use crate::rig::{Host, Impairment, Machine, Nodes, Recorder, Rig, Setup, Wires, floor};
use dealer::Dealer;
pub use keypad::{Await, Keypad};
use upgrade::Operator;
pub use upgrade::Upgrade;

pub const HISTORY_FILE: &str = "history.json";

/// Leaves the history and every process's log in the setup's folder. `stop` ends the faults early.
pub async fn run(
    setup: Setup,
    length: Length,
    stop: &CancellationToken,
) -> anyhow::Result<History> {
    run_through(None, setup, length, stop).await
}

/// Like [`run`]. The faults go on for at least as long as the upgrade does.
pub async fn run_through(
    upgrade: Option<&Upgrade>,
    setup: Setup,
    length: Length,
    stop: &CancellationToken,
) -> anyhow::Result<History> {
    let rig = Rig::start_on(setup, upgrade.map(|plan| &*plan.released)).await;
    let rig = rig.context("the cluster did not start")?;
    let operator = upgrade.map(|plan| Operator { rig: &rig, plan });
    play(&rig, async {
        match &operator {
            Some(operator) => harm_while_upgrading(operator, length, stop).await,
            None => faults::inflict(&rig, length, stop).await,
        }
    })
    .await?;
    let mut history = rig.history().await.unwrap_or_else(|error| {
        rig.recorder.incident(Incident::Stuck(format!("{error:#}")));
        rig.recorder.with(std::mem::take)
    });
    let books = async |history: &History| {
        books::compare(&rig, &check(history).totals).await?;
        match &operator {
            Some(operator) => operator.look_back().await,
            None => Ok(()),
        }
    };
    if history.incidents.is_empty()
        && let Err(error) = books(&history).await
    {
        history.incidents.push(Incident::Books(format!("{error:#}")));
    }
    for host in rig.hosts.iter().rev() {
        host.machine.lock().await.kill().await?;
    }
    history.write(&rig.setup.dir.join(HISTORY_FILE))?;
    Ok(history)
}

async fn harm_while_upgrading(operator: &Operator<'_>, length: Length, stop: &CancellationToken) {
    let (rig, upgraded) = (operator.rig, stop.child_token());
    let upgrading = async {
        if let Some(Err(error)) = stop.run_until_cancelled(operator.upgrade()).await {
            rig.recorder.incident(Incident::Process(format!("the upgrade: {error:#}")));
        }
        upgraded.cancel();
    };
    if operator.plan.calm {
        return upgrading.await;
    }
    let harming = async {
        faults::inflict(rig, length, stop).await;
        faults::inflict(rig, Length { faults: usize::MAX, ..length }, &upgraded).await;
    };
    tokio::join!(upgrading, harming);
}

async fn play(rig: &Rig, harm: impl Future<Output = ()>) -> anyhow::Result<()> {
    let keypads = rig.terms.tables.keys().map(|table| Keypad::new(rig, table));
    let mut dealers =
        keypads.map(|keypad| keypad.map(Dealer::new)).collect::<Result<Vec<_>, _>>()?;
    let healed = CancellationToken::new();
    let dealing = join_all(dealers.iter_mut().map(|dealer| dealer.deal_until(&healed)));
    let working = async {
        tokio::join!(
            dealing,
            repeat(rig, "executive", executive::interfere, &healed),
            repeat(rig, "corrections", executive::correct, &healed),
        );
        // A missed hit may still wait to hear from a pit.
        while !rig.client.hits(true, |_| true, 1).await.is_ok_and(|hits| hits.is_empty()) {
            sleep(Duration::from_millis(100)).await;
        }
    };
    let watching = async {
        let renewing = repeat(rig, "renewals", operator::renew_a_certificate, &healed);
        tokio::join!(operator::watch_nodes(rig), renewing);
    };
    let harming = async {
        harm.await;
        rig.revive().await;
        let now = rig.recorder.now();
        rig.recorder.with(|history| history.healed = now);
        rig.recorder.narrate("every fault is over; each table deals one more round");
        healed.cancel();
        sleep(PATIENCE).await;
    };
    tokio::select! {
        () = working => {}
        () = watching => {}
        () = harming => {
            let detail = format!("a table was still not done {PATIENCE:?} after the healing");
            rig.recorder.incident(Incident::Stuck(detail));
        }
    }
    Ok(())
}

async fn repeat(
    rig: &Rig,
    purpose: &str,
    work: impl AsyncFn(&Rig, &mut StdRng),
    until: &CancellationToken,
) {
    let mut whim = chance(rig.setup.seed, purpose);
    while !until.is_cancelled() {
        work(rig, &mut whim).await;
    }
}
