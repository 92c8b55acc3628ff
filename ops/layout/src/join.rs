//! A new node for a running cluster: a learner's place among the members, and its folder.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, bail};
use pitlink_ledger::NodeId;
use pitlink_node::TimingPreset;
use pitlink_office::admin::Admin;
use pitlink_office::certificates::{Home, ensure_unused};
use pitlink_office::members;
use pitlink_proto::tls::{Host, Role};
use pitlink_raft::require_level;
use serde::Serialize;

use crate::Layout;
use crate::layout::DATA_DIR;
use crate::placement::{Placement, listen_address};

#[derive(Serialize)]
pub struct Added {
    pub node: NodeId,
    pub config: PathBuf,
}

/// Without an `id` it takes the next that no node has ever had.
pub async fn join(
    admin: &Admin,
    home: &Home,
    Placement { site, address }: Placement,
    listen: Option<SocketAddr>,
    id: Option<NodeId>,
) -> anyhow::Result<Added> {
    let cluster = &admin.credentials().identity().cluster;
    if let Some(other) = home.authority()?.cluster().filter(|other| *other != cluster) {
        bail!("the authority is that of cluster {other}, not {cluster}; check --dir");
    }
    let members = admin.report_with_quorum().await?.nodes;
    if let Some(member) = members.iter().find(|it| it.address == address.to_string()) {
        let id = member.id;
        bail!("node {id} has that address. To replace it, first run `pitlink member remove {id}`");
    }
    let level = admin.survey().await?.versions.rules_level;
    let heartbeat = Duration::from_millis(admin.inspect().await?.heartbeat_millis);
    let mut presets = TimingPreset::ALL.iter().copied();
    let timing =
        presets.find(|it| it.timing().heartbeat == heartbeat).unwrap_or(TimingPreset::DistantSites);

    // The register remembers the nodes that are gone, whose certificates may still be good.
    let issued = home.issued()?.into_iter().filter_map(|it| match it.identity.role {
        Role::Node(id) => Some(id),
        _ => None,
    });
    let last = members.iter().map(|it| it.id).chain(issued).max().unwrap_or_default();
    let node = id.unwrap_or(last.next());
    ensure_unused(&home.dir.join(format!("node-{node}")), "Move it away")?;

    members::add_learner(admin, node, &site, &address).await?;

    let listen = listen.unwrap_or_else(|| listen_address(&address));
    let hosts = Host::all_of(&address);
    let config = Layout::open(&home.dir, cluster)
        .and_then(|layout| layout.add_node_at((node, &hosts), &[], listen, timing, |_| {}))
        .and_then(|config| {
            require_level(&config.with_file_name(DATA_DIR), level)?;
            Ok(config)
        })
        .with_context(|| {
            format!(
                "node {node} has no folder. Run `pitlink member remove {node}`, and add it anew"
            )
        })?;
    Ok(Added { node, config })
}
