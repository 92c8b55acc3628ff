//! A drill: a failure on purpose, while somebody is watching.
//!
//! 1. `target` refuses unless every voter is well and a quorum would remain.
//! 2. `probe` reads from the nodes that stay, all the way through, and finds the longest silence.
//! 3. The leader's role moves, or the chosen nodes cut themselves off. Each keeps its own timer, so
//!    nothing depends on this process to bring them back.
//! 4. A journal entry is committed without them, and every pit must find a node that stays.
//! 5. Once they are back, `checks` verifies the books.

mod checks;
mod pits;
mod probe;
mod report;
mod target;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, ensure};
use futures_util::future::join_all;
use pitlink_ledger::{NodeId, Operation, RequestId, Topic};
use pitlink_proto::{Submission, Wire, pb};
use tokio::time::{Instant, sleep, timeout_at};

use self::pits::Pits;
use self::probe::Probe;
pub use self::report::{Check, Report};
pub use self::target::Target;
use crate::admin::{Admin, POLL_INTERVAL, request_id};
use crate::client::{Client, ClientConfig, Connect};
use crate::status;

pub struct Drill {
    pub target: Target,
    /// How long a node or site stays out.
    pub seconds: u32,
    /// The longest silence that passes.
    pub gap_limit_millis: Option<u64>,
    /// A new file for the report. Without one, it is named by the time.
    pub report: Option<PathBuf>,
}

/// How far a drill has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// The nodes have been out for this many of the drill's seconds.
    Out(u64),
    /// Waiting for every node, and verifying the books.
    Verifying,
}

/// The failure, once it has begun.
struct Outage {
    /// The soonest that the nodes come back.
    ends: Option<Instant>,
    closing_id: Option<RequestId>,
}

/// An error means that it never began. The caller ends it with [`Report::finish`].
pub async fn run(
    drill: &Drill,
    connect: &impl Connect,
    mut progress: impl FnMut(Stage),
) -> anyhow::Result<Report> {
    let admin = Admin::connect(connect)?;
    let cluster = admin.report_with_quorum().await?;
    let out = drill.target.nodes_out(&cluster).context("it is not safe to drill")?;
    let staying = || cluster.nodes.iter().filter(|it| it.voter && !out.contains(&it.id));
    let probe = Probe::start(&admin, staying()).await?;
    // Waiting on a node that is out would be counted against the cluster.
    let nodes = staying().map(|node| node.address.parse()).collect::<Result<_, _>>()?;
    let config = ClientConfig { nodes, ..connect.config()? };
    let client = Client::new(&config, connect.timeout())?;
    let before = checks::baseline(&client, &cluster).await.context("it is not safe to drill")?;

    let witness = Admin::new(&config, connect.timeout())?;
    let pits = Pits::survey(&witness, &[]).await.context("it is not safe to drill")?;

    let mut report = Report::begin(drill, &cluster, &out)?;
    report.pits_away = pits.as_ref().map(|pits| pits.away.clone()).unwrap_or_default();
    let outage = match begin(&admin, &cluster, &out, drill.seconds, &mut report).await {
        Ok(outage) => outage,
        Err(error) => return Err(report.discard(error)),
    };
    let committed = commit_during(&client, &outage, &report.drill).await;
    report.commit_millis = committed.as_ref().ok().map(|took| millis(*took));
    report.check("a commit went through", committed.map(drop));
    if let Some(pits) = &pits {
        report.check("every pit found a node", pits.await_all(&witness, &out, outage.ends).await);
    }
    if let Some(ends) = outage.ends {
        sit_out(ends, drill.seconds, &mut progress).await;
    }
    progress(Stage::Verifying);
    let back = checks::all_back(&admin, &client, &cluster).await;
    let measured = probe.finish().await;
    (report.reads, report.gap_millis) = (measured.reads, millis(measured.gap));
    if let Some(limit) = drill.gap_limit_millis {
        report.check("the gap is within its limit", checks::gap(report.gap_millis, limit));
    }
    report.leader_after = back.as_ref().ok().and_then(|cluster| cluster.leader);
    let agreed = match &back {
        Ok(cluster) => checks::hashes_agree(&client, cluster).await,
        Err(_) => Err(anyhow::anyhow!("not every replica could be asked")),
    };
    report.check("every node is back and up to date", back.map(drop));
    report.check("the replicas' hashes agree", agreed);
    checks::books(&client, &before, &mut report).await;

    let note = note(report.summary());
    let closing = Submission { id: outage.closing_id.unwrap_or(note.id), ..note };
    let journalled = client.submit(&closing).await;
    report.journal_position = journalled.as_ref().ok().map(|done| done.position);
    report.check("the result is in the journal", journalled.map(drop));
    Ok(report)
}

async fn begin(
    admin: &Admin,
    cluster: &status::Report,
    out: &[NodeId],
    seconds: u32,
    report: &mut Report,
) -> anyhow::Result<Outage> {
    if out.is_empty() {
        admin.transfer(cluster.leader, None).await?;
        return Ok(Outage { ends: None, closing_id: None });
    }
    let nodes = out.iter().map(|id| id.0).collect();
    let request = &pb::GoDarkRequest { request_id: request_id(), nodes, seconds };
    let ends = Some(Instant::now() + Duration::from_secs(seconds.into()));
    let asked = out.iter().map(async |id| {
        let node = admin.only(cluster.member(*id)?)?;
        let gone = node.call(|mut node| async move { node.go_dark(request.clone()).await }).await;
        let gone = gone.with_context(|| format!("node {id} did not go out"))?;
        anyhow::Ok(RequestId::from_wire(gone.closing_request_id)?)
    });
    let answers = join_all(asked).await;
    let closing_id = answers.iter().flatten().next().copied();
    let all = answers.into_iter().try_for_each(|answer| answer.map(drop));
    match closing_id {
        Some(_) => report.check("the nodes went out", all),
        None => all?,
    }
    Ok(Outage { ends, closing_id })
}

async fn commit_during(client: &Client, outage: &Outage, drill: &str) -> anyhow::Result<Duration> {
    let (note, began) = (note(format!("Drill of {drill}: a test commit.")), Instant::now());
    let Some(ends) = outage.ends else {
        return client.submit(&note).await.map(|_| began.elapsed());
    };
    let committed = timeout_at(ends, client.submit(&note)).await;
    ensure!(committed.is_ok(), "nothing was committed while the nodes were out");
    committed?.map(|_| began.elapsed())
}

async fn sit_out(ends: Instant, seconds: u32, mut progress: impl FnMut(Stage)) {
    while let Some(left) = ends.checked_duration_since(Instant::now()) {
        progress(Stage::Out(u64::from(seconds).saturating_sub(left.as_secs())));
        sleep(left.min(POLL_INTERVAL)).await;
    }
}

fn note(reason: String) -> Submission {
    Submission { reason, ..Submission::new(Operation::Note(Topic::Drill)) }
}

fn millis(duration: Duration) -> u64 {
    duration.as_millis().try_into().unwrap_or(u64::MAX)
}
