//! Starting a local cluster from a plan, and reaching its parts.

use std::collections::BTreeMap;
use std::net::{Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, ensure};
use futures_util::future::try_join_all;
use pitlink_layout::{self as layout, Layout};
use pitlink_ledger::{Floor, FloorAnnex, NodeId, Operation, PitName, Rank, SiteName, TableName};
use pitlink_node::{Dial, Snapshots, TimingPreset};
use pitlink_office::admin::Admin;
use pitlink_office::client::{Client, ClientConfig};
use pitlink_office::status::Report;
use pitlink_proto::{CardToken, Submission};
use pitlink_raft::Member;

use crate::{Console, Network, PATIENCE, Party, Process, until};

const ANY_PORT: SocketAddr = SocketAddr::new(std::net::IpAddr::V4(Ipv4Addr::LOCALHOST), 0);

pub struct Plan {
    /// The `pitlink` binary.
    pub binary: PathBuf,
    pub dir: PathBuf,
    /// The site of each node.
    pub sites: Vec<SiteName>,
    pub floor: Floor,
    pub timing: TimingPreset,
    pub snapshots: Snapshots,
}

impl Plan {
    /// Three nodes at three sites.
    pub fn new(binary: &Path, dir: &Path, floor: Floor) -> Plan {
        Plan {
            binary: binary.to_owned(),
            dir: dir.to_owned(),
            sites: ["north", "south", "east"].into_iter().flat_map(SiteName::new).collect(),
            floor,
            timing: TimingPreset::OneBuilding,
            snapshots: Snapshots::default(),
        }
    }
}

/// Dropping it kills every process.
pub struct Cluster {
    pub layout: Layout,
    pub floor: Floor,
    pub network: Network,
    pub members: Vec<Member>,
    pub nodes: BTreeMap<NodeId, Process>,
    pub agents: BTreeMap<PitName, Process>,
    /// The operator's `client.toml`.
    pub client_config: PathBuf,
    pub client: Client,
    /// Cards that are valid at every site.
    pub supervisor: CardToken,
    pub executive: CardToken,
}

impl Cluster {
    /// Returns once the floor is applied, the cards are issued, and every table can deal.
    pub async fn start(plan: Plan) -> anyhow::Result<Cluster> {
        let mut cluster = Cluster::prepare(plan).await?;
        cluster.open().await?;
        Ok(cluster)
    }

    /// Writes every file and starts no process.
    pub async fn prepare(plan: Plan) -> anyhow::Result<Cluster> {
        let Plan { binary, dir, sites, floor, timing, snapshots } = plan;
        let layout = Layout::create(&dir, &"local".parse()?)?;
        let mut network = Network::default();
        let mut members = Vec::new();
        for (id, site) in (1..).map(NodeId).zip(sites) {
            members.push(Member {
                id,
                site,
                address: network.address(&Party::Operator, id).await?,
            });
        }

        let mut nodes = BTreeMap::new();
        for &Member { id, .. } in &members {
            let mut dial = Vec::new();
            for node in members.iter().map(|member| member.id).filter(|node| *node != id) {
                dial.push(Dial { node, address: network.address(&Party::Node(id), node).await? });
            }
            let config = layout.add_node(id, &members, ANY_PORT, timing, |config| {
                config.dial = dial;
                config.snapshots = snapshots.clone();
            })?;
            nodes.insert(id, Process::new(&binary, "node", config));
        }
        let mut agents = BTreeMap::new();
        for pit in layout::pits(&floor) {
            let mut addresses = Vec::new();
            for member in layout::nearest_first(&floor, &pit, &members) {
                addresses.push(network.address(&Party::Agent(pit.clone()), member.id).await?);
            }
            let config = layout.add_agent(&pit, ANY_PORT, addresses)?;
            agents.insert(pit, Process::new(&binary, "agent", config));
        }

        let client_config =
            layout.add_operator(members.iter().map(|m| m.address.clone()).collect())?;
        let client = Client::new(&ClientConfig::read(&client_config)?, PATIENCE)?;
        let (supervisor, executive) = (CardToken::generate(), CardToken::generate());
        Ok(Cluster {
            layout,
            floor,
            network,
            members,
            nodes,
            agents,
            client_config,
            client,
            supervisor,
            executive,
        })
    }

    /// The second half of [`Cluster::start`].
    pub async fn open(&mut self) -> anyhow::Result<()> {
        try_join_all(self.nodes.values_mut().map(Process::start)).await?;
        for (id, process) in &self.nodes {
            self.network.point(*id, process.address());
        }
        // The nodes tell the journal what they run. After that, only what is asked for enters it.
        let (survey, well) = Admin::new(&ClientConfig::read(&self.client_config)?, PATIENCE)?
            .survey_once_well()
            .await?;
        ensure!(well, "the nodes did not come up:\n{survey}");
        self.apply(self.floor.clone()).await?;
        let mut sites: Vec<_> = self.floor.tables.iter().map(|table| table.site.clone()).collect();
        sites.sort();
        sites.dedup();
        for (rank, card) in
            [(Rank::Supervisor, &self.supervisor), (Rank::Executive, &self.executive)]
        {
            let add = Operation::AddStaff { name: rank.id().parse()?, rank, sites: sites.clone() };
            self.client
                .submit(&Submission { card: Some(card.clone()), ..Submission::new(add) })
                .await?;
        }
        try_join_all(self.agents.values_mut().map(Process::start)).await?;
        for pit in self.agents.keys() {
            self.pit_console(pit)?.until_linked().await?;
        }
        Ok(())
    }

    /// Gives the floor in force these settings. They stay through [`Cluster::apply`].
    pub async fn annex(&self, annex: FloorAnnex) -> anyhow::Result<()> {
        let (over, floor, _) = self.client.floor(None).await?;
        let apply = Operation::ApplyAnnexedFloor { floor, over, annex };
        self.client.submit(&Submission::new(apply)).await.map(drop)
    }

    pub async fn apply(&mut self, floor: Floor) -> anyhow::Result<()> {
        let (over, ..) = self.client.floor(None).await?;
        let apply = Operation::ApplyFloor { floor: floor.clone(), over };
        self.client.submit(&Submission::new(apply)).await?;
        self.floor = floor;
        Ok(())
    }

    pub fn node(&mut self, id: NodeId) -> anyhow::Result<&mut Process> {
        self.nodes.get_mut(&id).with_context(|| format!("there is no node {id}"))
    }

    pub fn agent(&mut self, pit: &PitName) -> anyhow::Result<&mut Process> {
        self.agents.get_mut(pit).with_context(|| format!("there is no pit {pit}"))
    }

    pub async fn start_node(&mut self, id: NodeId) -> anyhow::Result<()> {
        self.kill_node(id).await?;
        let address = self.node(id)?.start().await?;
        self.network.point(id, Some(address));
        Ok(())
    }

    /// Its relays are turned away first, since another program may be given its port.
    pub async fn kill_node(&mut self, id: NodeId) -> anyhow::Result<()> {
        self.network.point(id, None);
        self.node(id)?.kill().await
    }

    /// SIGTERM, on which a leader hands over.
    pub async fn stop_node(&mut self, id: NodeId) -> anyhow::Result<()> {
        let exit = self.node(id)?.stop().await;
        self.network.point(id, None);
        let exit = exit?;
        ensure!(exit.success(), "node {id} ended with {exit}");
        Ok(())
    }

    pub fn pit_of(&self, table: &TableName) -> anyhow::Result<&PitName> {
        let spec = self.floor.tables.iter().find(|spec| spec.name == *table);
        Ok(&spec.with_context(|| format!("there is no table {table}"))?.pit)
    }

    /// The console of a table's agent. It is good until that agent stops.
    pub fn console(&self, table: &TableName) -> anyhow::Result<Console> {
        self.pit_console(self.pit_of(table)?)
    }

    pub fn pit_console(&self, pit: &PitName) -> anyhow::Result<Console> {
        let address = self.agents.get(pit).and_then(Process::address);
        Ok(Console::new(address.with_context(|| format!("the agent of {pit} is not running"))?))
    }

    /// A client that asks one node only.
    pub fn client_of(&self, id: NodeId, timeout: Duration) -> anyhow::Result<Client> {
        let member = self.members.iter().filter(|member| member.id == id);
        let nodes = member.map(|member| member.address.clone()).collect();
        Client::new(&ClientConfig { nodes, ..ClientConfig::read(&self.client_config)? }, timeout)
    }

    /// Waits for a leader that has a quorum.
    pub async fn leader(&self) -> anyhow::Result<NodeId> {
        until("a leader", || async {
            for (&id, _) in self.nodes.iter().filter(|(_, node)| node.address().is_some()) {
                let status = self.client_of(id, Duration::from_secs(2))?.status().await;
                if let Some(leader) = status.ok().and_then(|status| Report::from(status).leader) {
                    return Ok(leader);
                }
            }
            anyhow::bail!("no node has a quorum")
        })
        .await
    }

    /// Waits until every member answers from the same journal entry, and says whether their
    /// hashes agree there. The tables must be quiet.
    pub async fn replicas_agree(&self) -> anyhow::Result<bool> {
        until("every replica to catch up", || async {
            let Report { nodes, .. } = self.client.status().await?.into();
            let positions: Vec<_> = nodes.iter().map(|node| node.journal_position).collect();
            let level = positions.iter().all(|at| at.is_some() && *at == positions[0]);
            ensure!(level && !nodes.is_empty(), "the journals are at {positions:?}");
            Ok(nodes.iter().all(|node| node.journal_hash == nodes[0].journal_hash))
        })
        .await
    }

    /// Kills every process and waits for each to be gone.
    pub async fn shut_down(&mut self) -> anyhow::Result<()> {
        let processes = self.agents.values_mut().chain(self.nodes.values_mut());
        try_join_all(processes.map(Process::kill)).await.map(drop)
    }
}
