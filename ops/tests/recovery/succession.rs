//! Putting restored nodes in the place of a casino's old ones.

use std::path::Path;

use anyhow::ensure;
use pitlink::config_file;
use pitlink::local::{Cluster, Process, until};
use pitlink_harness::{binary, run};
use pitlink_ledger::{Epoch, NodeId};
use serde_json::Value;

pub async fn lose_every_node(casino: &mut Cluster) {
    for id in casino.nodes.keys().copied().collect::<Vec<_>>() {
        casino.kill_node(id).await.unwrap();
    }
}

/// Runs `pitlink restore`, starts the new nodes behind the old addresses, and returns its report
/// once every agent has brought them up to date.
pub async fn restore(casino: &mut Cluster, file: &str) -> Value {
    let dir = casino.layout.dir().to_owned();
    let report =
        run(&dir, &format!("restore {file} --dir . --timing distant-sites"), "").await.ok();
    for (old, config) in (1..).map(NodeId).zip(report["nodes"].as_array().unwrap()) {
        let config = dir.join(config.as_str().unwrap());
        listen_on_any_port(&config);
        casino.nodes.insert(old, Process::new(&binary().unwrap(), "node", config));
        casino.start_node(old).await.unwrap();
    }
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

/// The members' addresses are those of relays, which hold the ports.
fn listen_on_any_port(path: &Path) {
    let mut config: pitlink_node::Config = config_file::read(path, |config, _| config).unwrap();
    config.listen.set_port(0);
    config.metrics_listen = None;
    config_file::write(path, "restored", &config).unwrap();
}
