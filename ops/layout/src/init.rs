//! Everything that a new cluster needs: certificates, configuration files and a floor.

use std::collections::BTreeSet;
use std::net::Ipv4Addr;
use std::path::{Path, PathBuf};

use anyhow::bail;
use pitlink_floor::floor_file::FloorFile;
use pitlink_floor::text;
use pitlink_ledger::{ClusterName, NodeId};
use pitlink_node::TimingPreset;
use pitlink_raft::Member;
use pitlink_rules::Usage;
use pitlink_table_agent::Settings;
use serde::Serialize;

use crate::layout::{self, EXAMPLE_FLOOR, Layout};
use crate::placement::{Placement, listen_address, timing_of};

const FIRST_AGENT_PORT: u16 = 7481;

#[derive(Serialize)]
pub struct Founded {
    pub cluster: ClusterName,
    pub nodes: Vec<PathBuf>,
    pub agents: Vec<PathBuf>,
    pub operator: PathBuf,
    pub floor: PathBuf,
    pub authority: PathBuf,
}

/// Without a `floor` it takes the example, and without a `timing` the one that suits the nodes.
pub fn init(
    dir: &Path,
    cluster: ClusterName,
    nodes: Vec<Placement>,
    floor: Option<&Path>,
    timing: Option<TimingPreset>,
) -> anyhow::Result<Founded> {
    if nodes.len().is_multiple_of(2) {
        let message =
            "give an odd number of nodes: an even one survives no more failures than one fewer";
        bail!(Usage(message.into()));
    }
    if nodes.iter().map(|node| node.address.to_string()).collect::<BTreeSet<_>>().len()
        < nodes.len()
    {
        bail!(Usage("two nodes have the same address".into()));
    }
    if dir.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
        bail!(
            "{} is not empty, and `init` never writes over a cluster. Name a new folder",
            dir.display()
        );
    }
    let (floor_name, floor_text) = match floor {
        Some(path) => (path.display().to_string(), text::read(path)?),
        None => ("floor.toml".into(), EXAMPLE_FLOOR.into()),
    };
    let floor = FloorFile::parse(&floor_name, &floor_text).into_floor()?;

    let member = |(id, Placement { site, address })| Member { id: NodeId(id), site, address };
    let members: Vec<_> = (1..).zip(nodes).map(member).collect();
    let timing = timing.unwrap_or_else(|| timing_of(&members));

    let layout = Layout::create(dir, &cluster)?;
    let mut report = Founded {
        cluster,
        nodes: Vec::new(),
        agents: Vec::new(),
        operator: layout.add_operator(members.iter().map(|m| m.address.clone()).collect())?,
        floor: dir.join("floor.toml"),
        authority: dir.join("authority"),
    };
    std::fs::write(&report.floor, floor_text)?;
    for member in &members {
        let listen = listen_address(&member.address);
        report.nodes.push(layout.add_node(member.id, &members, listen, timing, |_| {})?);
    }
    for (port, pit) in (FIRST_AGENT_PORT..u16::MAX).cycle().zip(layout::pits(&floor)) {
        let nodes = layout::nearest_first(&floor, &pit, &members);
        let nodes = nodes.into_iter().map(|member| member.address.clone()).collect();
        let (listen, file) = ((Ipv4Addr::LOCALHOST, port).into(), |config| Settings {
            discover: true,
            ..Settings::of(config)
        });
        report.agents.push(layout.add_agent_as(&pit, listen, nodes, file)?);
    }
    Ok(report)
}
