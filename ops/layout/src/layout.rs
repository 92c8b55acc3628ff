//! A new cluster's folders: one for each node and agent, each complete enough to copy to its
//! machine, one for the operator, and one for the certificate authority.

use std::collections::BTreeSet;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Context;
use pitlink_floor::config_file;
use pitlink_ledger::{ClusterName, Floor, NodeId, PitName, UserName};
use pitlink_node::{Snapshots, TimingPreset};
use pitlink_office::certificates::usual_files;
use pitlink_office::client::ClientConfig;
use pitlink_proto::tls::{Address, Authority, Host, Identity, Role, TlsFiles};
use pitlink_raft::Member;
use serde::Serialize;

pub const EXAMPLE_FLOOR: &str = include_str!("floor.toml");
pub const CERTIFICATE_VALIDITY: Duration = Duration::from_secs(365 * 24 * 60 * 60);
const METRICS_PORT_OFFSET: u16 = 1_000;
const OVERVIEW_PORT_OFFSET: u16 = 2_000;
pub(crate) const DATA_DIR: &str = "data";

pub struct Layout {
    dir: PathBuf,
    cluster: ClusterName,
    authority: Authority,
}

impl Layout {
    /// Makes the folder and its certificate authority.
    pub fn create(dir: &Path, cluster: &ClusterName) -> anyhow::Result<Layout> {
        let authority = Authority::create(cluster)?;
        let keep = dir.join("authority");
        std::fs::create_dir_all(&keep)
            .with_context(|| format!("cannot make {}", keep.display()))?;
        authority.write(&keep.join("ca.pem"), &keep.join("ca.key"))?;
        Ok(Layout { dir: dir.to_owned(), cluster: cluster.clone(), authority })
    }

    /// Opens what [`Layout::create`] made, or a folder whose `authority` holds an operator's own.
    pub fn open(dir: &Path, cluster: &ClusterName) -> anyhow::Result<Layout> {
        let keep = dir.join("authority");
        let authority = Authority::load(&keep.join("ca.pem"), &keep.join("ca.key"))?;
        Ok(Layout { dir: dir.to_owned(), cluster: cluster.clone(), authority })
    }

    pub fn dir(&self) -> &Path {
        &self.dir
    }

    /// Issues a certificate into a folder of its own. The paths are relative to that folder.
    pub fn issue(&self, folder: &str, role: Role) -> anyhow::Result<(PathBuf, TlsFiles)> {
        self.issue_for(folder, role, &BTreeSet::new())
    }

    fn issue_for(
        &self,
        folder: &str,
        role: Role,
        hosts: &BTreeSet<Host>,
    ) -> anyhow::Result<(PathBuf, TlsFiles)> {
        let dir = self.dir.join(folder);
        let files = usual_files();
        let identity = Identity { cluster: self.cluster.clone(), role };
        let issued = self.authority.issue_for(&identity, hosts, CERTIFICATE_VALIDITY)?;
        issued.write(&files.relative_to(&dir))?;
        Ok((dir, files))
    }

    /// Prepares a founding node, or with no `founders` one that joins later. Lets `adapt` change its
    /// configuration, and returns that file.
    pub fn add_node(
        &self,
        id: NodeId,
        founders: &[Member],
        listen: SocketAddr,
        timing: TimingPreset,
        adapt: impl FnOnce(&mut pitlink_node::Config),
    ) -> anyhow::Result<PathBuf> {
        let own = founders.iter().find(|member| member.id == id);
        let hosts = own.map(|member| Host::all_of(&member.address)).unwrap_or_default();
        self.add_node_at((id, &hosts), founders, listen, timing, adapt)
    }

    pub(crate) fn add_node_at(
        &self,
        (id, hosts): (NodeId, &BTreeSet<Host>),
        founders: &[Member],
        listen: SocketAddr,
        timing: TimingPreset,
        adapt: impl FnOnce(&mut pitlink_node::Config),
    ) -> anyhow::Result<PathBuf> {
        let (dir, tls) = self.issue_for(&format!("node-{id}"), Role::Node(id), hosts)?;
        match founders {
            [] => pitlink_raft::prepare_joiner(&dir.join(DATA_DIR), &self.cluster, id)?,
            _ => pitlink_raft::prepare_founder(&dir.join(DATA_DIR), &self.cluster, id, founders)?,
        }
        let loopback = Some(listen.ip()).filter(IpAddr::is_loopback);
        let local = SocketAddr::new(loopback.unwrap_or(Ipv4Addr::LOCALHOST.into()), listen.port());
        let mut config = pitlink_node::Config {
            data_dir: DATA_DIR.into(),
            listen,
            metrics_listen: beside(listen, METRICS_PORT_OFFSET),
            overview_listen: beside(local, OVERVIEW_PORT_OFFSET),
            overview_token: None,
            timing,
            tls,
            https: None,
            snapshots: Snapshots::default(),
            dial: Vec::new(),
        };
        adapt(&mut config);
        let path = dir.join("node.toml");
        config_file::write(&path, "pitlink node --config node.toml", &config)?;
        Ok(path)
    }

    /// The agent dials only `nodes`.
    pub fn add_agent(
        &self,
        pit: &PitName,
        listen: SocketAddr,
        nodes: Vec<Address>,
    ) -> anyhow::Result<PathBuf> {
        self.add_agent_as(pit, listen, nodes, |config| config)
    }

    pub(crate) fn add_agent_as<File: Serialize>(
        &self,
        pit: &PitName,
        listen: SocketAddr,
        nodes: Vec<Address>,
        file: impl FnOnce(pitlink_table_agent::Config) -> File,
    ) -> anyhow::Result<PathBuf> {
        let folder = format!("agent-{}", pit.as_str().replace('%', "%25").replace('/', "%2F"));
        let (dir, tls) = self.issue(&folder, Role::Agent(pit.clone()))?;
        let mut config = pitlink_table_agent::Config::new(DATA_DIR.into(), listen, nodes, tls);
        config.metrics_listen = beside(listen, METRICS_PORT_OFFSET);
        let path = dir.join("agent.toml");
        config_file::write(&path, "pitlink agent --config agent.toml", &file(config))?;
        Ok(path)
    }

    pub fn add_operator(&self, nodes: Vec<Address>) -> anyhow::Result<PathBuf> {
        let (dir, tls) = self.issue("operator", Role::Operator(UserName::new("operator")?))?;
        let path = dir.join("client.toml");
        config_file::write(
            &path,
            "pitlink status --config client.toml",
            &ClientConfig { nodes, tls },
        )?;
        Ok(path)
    }
}

/// A port some way above `address`, if there is one. Beside "any port" it is any port.
fn beside(address: SocketAddr, offset: u16) -> Option<SocketAddr> {
    let port = if address.port() == 0 { 0 } else { address.port().checked_add(offset)? };
    Some(SocketAddr::new(address.ip(), port))
}

pub fn pits(floor: &Floor) -> BTreeSet<PitName> {
    floor.tables.iter().map(|table| table.pit.clone()).collect()
}

/// The members in the order in which a pit should try them: its own site's first.
pub fn nearest_first<'a>(floor: &Floor, pit: &PitName, members: &'a [Member]) -> Vec<&'a Member> {
    let site = floor.tables.iter().find(|table| table.pit == *pit).map(|table| &table.site);
    let mut members: Vec<_> = members.iter().collect();
    members.sort_by_key(|member| Some(&member.site) != site);
    members
}
