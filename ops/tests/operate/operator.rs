//! What an operator does at the command line, and finds in the journal.

use anyhow::ensure;
use pitlink::local::{Cluster, until};
use pitlink_harness::{Casino, Ran};
use pitlink_ledger::{Entry, Fact, Operation, Origin, Topic};
use pitlink_node::TimingPreset;
use pitlink_proto::{Record, pb};
use serde_json::Value;

pub async fn open() -> Casino {
    open_at(&["north", "south", "east"]).await
}

/// A node at each of `sites`, with the timing that `pitlink init` gives to several sites.
pub async fn open_at(sites: &[&str]) -> Casino {
    let casino = Casino::open_with(|plan| {
        plan.sites = sites.iter().map(|site| site.parse().unwrap()).collect();
        plan.timing = TimingPreset::DistantSites;
    });
    let casino = casino.await;
    all_well(&casino).await;
    casino
}

/// Runs in the cluster's folder, with patience for a busy machine.
pub async fn run(cluster: &Cluster, arguments: &str) -> Ran {
    pitlink_harness::run(cluster.layout.dir(), &format!("{arguments} --timeout 60"), "").await
}

pub async fn ok(cluster: &Cluster, arguments: &str) -> Value {
    run(cluster, arguments).await.ok()
}

pub async fn refused(cluster: &Cluster, arguments: &str, words: &str) {
    let ran = run(cluster, arguments).await;
    assert!(ran.code == Some(1) && ran.stderr.contains(words), "{arguments}: {ran:?}");
}

/// Polls `pitlink status` until it has a quorum and is as `wanted`.
pub async fn status_when(cluster: &Cluster, what: &str, wanted: impl Fn(&Value) -> bool) -> Value {
    let status = until(what, || async {
        let status = run(cluster, "status").await.json;
        ensure!(status["quorum"] == true && wanted(&status), "{status}");
        Ok(status)
    });
    status.await.unwrap()
}

pub async fn all_well(cluster: &Cluster) -> Value {
    let well = |node: &Value| {
        node["role"] != "unreachable"
            && node["dark_millis"].is_null()
            && node["disk_stalled_millis"].is_null()
    };
    status_when(cluster, "every node to be well", |it| list(&it["nodes"]).iter().all(well)).await
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub fn voters(status: &Value) -> Vec<u64> {
    let voters = list(&status["nodes"]).iter().filter(|node| node["voter"] == true);
    voters.map(|node| node["id"].as_u64().unwrap()).collect()
}

pub fn survivable_sites(status: &Value) -> Vec<&str> {
    let sites = list(&status["sites"]).iter().filter(|site| site["survives_loss"] == true);
    sites.map(|site| site["site"].as_str().unwrap()).collect()
}

/// The journal's notes on a topic, each as "operator: sentence".
pub async fn notes(cluster: &Cluster, topic: Topic) -> Vec<String> {
    let (mut notes, mut from) = (Vec::new(), 1);
    loop {
        let request = pb::ReadJournalRequest { from, limit: 0 };
        let page = cluster.client.call(|mut node| async move { node.read_journal(request).await });
        let rows = page.await.unwrap().entries;
        if rows.is_empty() {
            return notes;
        }
        from += rows.len() as u64;
        for row in rows {
            if let Fact::Request(request) = Entry::from_bytes(row.entry).unwrap().fact
                && request.operation == Operation::Note(topic)
                && let Origin::Operator(name) = &request.origin
            {
                notes.push(format!("{name}: {}", request.reason));
            }
        }
    }
}
