//! The accidents by which a cluster loses a part of its history, or a pit gets a second controller.

use std::path::{Path, PathBuf};

use anyhow::ensure;
use pitlink::config_file;
use pitlink_ledger::{Epoch, NodeId, PitName};
use pitlink_local::{Cluster, Process, until};
use serde_json::Value;
use tokio::process::Command;

use crate::{run_with, succeed};

pub async fn lose_every_node(casino: &mut Cluster) {
    for id in casino.nodes.keys().copied().collect::<Vec<_>>() {
        casino.kill_node(id).await.unwrap();
    }
}

/// Runs `pitlink restore`, starts the new nodes behind the old addresses, and returns its report.
pub async fn restore_nodes(casino: &mut Cluster, backup: &str) -> Value {
    let (dir, binary) = (casino.layout.dir().to_owned(), casino.nodes[&NodeId(1)].binary.clone());
    let arguments = format!("restore {backup} --timing distant-sites");
    let report = run_with(&binary, &dir, &arguments, "").await.ok();
    for (old, config) in (1..).map(NodeId).zip(report["nodes"].as_array().unwrap()) {
        let config = dir.join(config.as_str().unwrap());
        listen_on_any_port(&config);
        let mut node = Process::new(&binary, "node", config);
        node.environment = casino.nodes[&old].environment.clone();
        casino.nodes.insert(old, node);
        casino.start_node(old).await.unwrap();
    }
    report
}

/// Like [`restore_nodes`], but it returns once every agent has brought them up to date.
pub async fn restore(casino: &mut Cluster, backup: &str) -> Value {
    let report = restore_nodes(casino, backup).await;
    let epoch = Epoch(report["epoch"].as_str().unwrap().parse().unwrap());
    for (pit, _) in casino.agents.iter().filter(|(_, agent)| agent.address().is_some()) {
        let console = casino.pit_console(pit).unwrap();
        let heard = until("the agent to hear of the restore", || async {
            ensure!(console.pit().await?.epoch == Some(epoch), "it has the old epoch");
            Ok(())
        });
        heard.await.unwrap();
        console.until_linked().await.unwrap();
    }
    report
}

/// The members' addresses are those of relays, which hold those ports. The ports beside them may be
/// anybody's.
fn listen_on_any_port(path: &Path) {
    let mut config: pitlink_node::Config = config_file::read(path, |config, _| config).unwrap();
    config.listen.set_port(0);
    (config.metrics_listen, config.overview_listen) = (None, None);
    config_file::write(path, "restored", &config).unwrap();
}

async fn copy(from: &Path, to: &Path) {
    if to.exists() {
        std::fs::remove_dir_all(to).unwrap();
    }
    succeed(Command::new("cp").arg("-a").args([from, to])).await.unwrap();
}

async fn with_nodes_down(casino: &mut Cluster, copying: fn(PathBuf, PathBuf) -> [PathBuf; 2]) {
    lose_every_node(casino).await;
    for data in casino.nodes.values().map(Process::data_dir) {
        let [from, to] = copying(data.clone(), data.with_file_name("image"));
        copy(&from, &to).await;
    }
    for id in casino.nodes.keys().copied().collect::<Vec<_>>() {
        casino.start_node(id).await.unwrap();
    }
}

/// As a snapshot of every node's virtual machine does.
pub async fn take_images(casino: &mut Cluster) {
    with_nodes_down(casino, |data, image| [data, image]).await;
}

pub async fn revert_to_images(casino: &mut Cluster) {
    with_nodes_down(casino, |data, image| [image, data]).await;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outbox {
    Copied,
    Empty,
}

/// Another agent for a pit, not yet started, in the folder `name`. No cut of the pit's own lines
/// touches it. To copy an outbox, stop its agent first.
pub async fn second_controller(
    casino: &Cluster,
    pit: &PitName,
    name: &str,
    outbox: Outbox,
) -> Process {
    let (first, dir) = (&casino.agents[pit], casino.layout.dir().join(name));
    std::fs::create_dir(&dir).unwrap();
    let mut config = config_file::read(first.config(), |it: pitlink_table_agent::Config, dir| {
        it.relative_to(dir)
    })
    .unwrap();
    config.nodes = casino.members.iter().map(|member| member.address.clone()).collect();
    config.data_dir = dir.join("data");
    config_file::write(&dir.join("agent.toml"), "a second controller", &config).unwrap();
    if outbox == Outbox::Copied {
        copy(&first.data_dir(), &config.data_dir).await;
    }
    Process::new(&first.binary, "agent", dir.join("agent.toml"))
}
