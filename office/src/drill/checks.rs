//! What must hold after a drill. None of it needs the tables to be quiet.

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::{Context, anyhow, bail, ensure};
use bytes::Bytes;
use pitlink_ledger::{Account, Books, Entry, Position};
use pitlink_proto::{Record, pb};
use tokio::time::{Instant, sleep};

use super::report::Report;
use crate::admin::{Admin, POLL_INTERVAL};
use crate::client::{Client, Readings};
use crate::status;

const RETURN_PATIENCE: Duration = Duration::from_secs(120);

/// Every account, as of one journal entry.
pub struct Snapshot {
    position: Position,
    hash: Option<Bytes>,
    accounts: BTreeMap<Account, Books>,
}

impl Snapshot {
    async fn take(client: &Client) -> anyhow::Result<Snapshot> {
        let Readings { position, meters, suspense } = client.meters().await?;
        let meters = meters.into_iter().map(|meter| (Account::Meter(meter.path), meter.books));
        let accounts = meters.chain([(Account::Suspense, suspense)]).collect();
        Ok(Snapshot { position, hash: hash_at(client, position).await?, accounts })
    }

    fn conserved(&self) -> anyhow::Result<()> {
        let broken = self.accounts.iter().find(|(_, books)| !books.is_conserved());
        broken.map_or(Ok(()), |(account, _)| Err(anyhow!("{} does not add up", name(account))))
    }
}

/// The books before the drill. What is wrong already must not be blamed on it.
pub async fn baseline(client: &Client, cluster: &status::Report) -> anyhow::Result<Snapshot> {
    hashes_agree(client, cluster).await?;
    let snapshot = Snapshot::take(client).await?;
    snapshot.conserved().map(|()| snapshot)
}

pub fn gap(gap_millis: u64, limit_millis: u64) -> anyhow::Result<()> {
    ensure!(gap_millis <= limit_millis, "{gap_millis} ms is over {limit_millis} ms");
    Ok(())
}

/// Waits until the nodes that were well `before` are well again, and have all that is committed.
pub async fn all_back(
    admin: &Admin,
    client: &Client,
    before: &status::Report,
) -> anyhow::Result<status::Report> {
    let (deadline, goal) = (Instant::now() + RETURN_PATIENCE, client.meters().await?.position);
    loop {
        let back = admin.report_with_quorum().await.and_then(|now| {
            for id in before.nodes.iter().filter(|it| it.troubles().is_empty()).map(|it| it.id) {
                let node = now.member(id)?;
                if let Some(trouble) = node.troubles().first() {
                    bail!("node {id} {trouble}");
                }
                ensure!(node.journal_position >= Some(goal), "node {id} has not caught up");
            }
            Ok(now)
        });
        if back.is_ok() || Instant::now() >= deadline {
            return back;
        }
        sleep(POLL_INTERVAL).await;
    }
}

/// Each replica's latest hash must be the journal's at that replica's position. The hashes are
/// chained, so that vouches for everything before it.
pub async fn hashes_agree(client: &Client, cluster: &status::Report) -> anyhow::Result<()> {
    for node in &cluster.nodes {
        let Some(position) = node.journal_position.filter(|position| position.0 > 0) else {
            continue;
        };
        let hash = hash_at(client, position).await?.map(|hash| format!("{hash:x}"));
        ensure!(hash == node.journal_hash, "node {} differs at entry {position}", node.id);
    }
    Ok(())
}

pub async fn books(client: &Client, before: &Snapshot, report: &mut Report) {
    let after = match Snapshot::take(client).await {
        Ok(after) => after,
        Err(error) => return report.check("the books can be read", Err(error)),
    };
    report.check("every meter's money is conserved", after.conserved());
    report.check("nothing went backwards", went_forwards(client, before, &after).await);
    report.check("the journal explains every change", explained(client, before, &after).await);
}

async fn went_forwards(client: &Client, before: &Snapshot, after: &Snapshot) -> anyhow::Result<()> {
    let (from, to) = (before.position, after.position);
    ensure!(to >= from, "the journal had {from} entries, and has {to}");
    ensure!(hash_at(client, from).await? == before.hash, "entry {from} is not what it was");
    Ok(())
}

/// The books before, with the postings of every entry since, must be the books after.
async fn explained(client: &Client, before: &Snapshot, after: &Snapshot) -> anyhow::Result<()> {
    let (mut accounts, mut next) = (before.accounts.clone(), before.position.next());
    while next <= after.position {
        let rows = page(client, next, 0).await?;
        ensure!(!rows.is_empty(), "the journal ends before entry {next}");
        for row in rows {
            let entry = Entry::from_bytes(row.entry).context("a journal entry is unreadable")?;
            ensure!(entry.position == next, "the journal lacks entry {next}");
            for posting in entry.postings.into_iter().filter(|_| next <= after.position) {
                *accounts.entry(posting.account).or_default() += posting.change;
            }
            next = next.next();
        }
    }
    for account in accounts.keys().chain(after.accounts.keys()) {
        let [expected, found] = [&accounts, &after.accounts].map(|it| it.get(account).copied());
        ensure!(
            expected.unwrap_or_default() == found.unwrap_or_default(),
            "{} is not what its postings add up to",
            name(account)
        );
    }
    Ok(())
}

async fn hash_at(client: &Client, position: Position) -> anyhow::Result<Option<Bytes>> {
    if position.0 == 0 {
        return Ok(None);
    }
    Ok(page(client, position, 1).await?.pop().map(|row| row.hash))
}

async fn page(
    client: &Client,
    from: Position,
    limit: u32,
) -> anyhow::Result<Vec<pb::ChainedEntry>> {
    let request = pb::ReadJournalRequest { from: from.0, limit };
    Ok(client.call(|mut node| async move { node.read_journal(request).await }).await?.entries)
}

fn name(account: &Account) -> String {
    match account {
        Account::Meter(path) => format!("meter {path}"),
        Account::Suspense => "the suspense account".into(),
    }
}
