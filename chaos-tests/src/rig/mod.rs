//! A local cluster, taken apart so that dealers, operators and several faults can use it at once.

pub mod floor;
mod host;
pub mod reads;
mod recorder;
pub mod transcribe;
mod wires;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, ensure};
use futures_util::future::try_join_all;
use pitlink::client::Client;
use pitlink::local::{Cluster, Party, Plan, Process, until};
use pitlink_layout::Layout;
use pitlink_ledger::{NodeId, SiteName};
use pitlink_node::{Dial, Snapshots, TimingPreset};
use pitlink_proto::CardToken;
use tokio::sync::watch;

pub use self::host::{Host, Machine};
pub use self::recorder::Recorder;
pub use self::wires::{Impairment, Wires};
use crate::disk::Disk;
use crate::history::{History, HitNumber, Incident, Terms};

/// How long an operator waits for one node.
const NODE_TIMEOUT: Duration = Duration::from_secs(2);
/// A lost node's successor has the next free id that [`Rig::machine_of`] gives its machine. The
/// others know their relays to all of these from the start.
pub const NODE_ID_MAX: u64 = 400;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Nodes {
    /// With the timing of one building
    #[value(name = "3")]
    Three,
    /// With the timing of distant sites
    #[value(name = "5")]
    Five,
}

#[derive(Clone, Debug)]
pub struct Setup {
    pub seed: u64,
    pub nodes: Nodes,
    pub binary: PathBuf,
    pub faulty_binary: PathBuf,
    pub dir: PathBuf,
    /// Print the timeline on standard error.
    pub narrate: bool,
}

impl Setup {
    /// With the binaries that were built beside this program.
    pub fn new(seed: u64, nodes: Nodes, dir: &Path) -> anyhow::Result<Setup> {
        let (binary, faulty_binary) = (crate::binary()?, crate::faulty_binary()?);
        Ok(Setup { seed, nodes, binary, faulty_binary, dir: dir.to_owned(), narrate: false })
    }
}

/// Dropping it kills every process.
pub struct Rig {
    pub setup: Setup,
    pub terms: Terms,
    /// It starts on the last release, so nothing is done that needs a later one.
    pub upgrades: bool,
    pub layout: Layout,
    pub recorder: Recorder,
    /// The nodes, then the agents.
    pub hosts: Vec<Host>,
    pub wires: Arc<Wires>,
    /// It tries every node, and is patient.
    pub client: Client,
    pub client_config: PathBuf,
    pub node_clients: BTreeMap<NodeId, Client>,
    pub supervisor: CardToken,
    pub executive: CardToken,
    /// Its machine, as last reported.
    pub leader: watch::Sender<Option<NodeId>>,
    /// The latest hit whose dealer has called for a card.
    pub awaiting_card: watch::Sender<Option<HitNumber>>,
}

impl Rig {
    pub async fn start(setup: Setup) -> anyhow::Result<Rig> {
        Rig::start_on(setup, None).await
    }

    /// With a `released` binary, every process runs that, at rules level 0.
    pub(crate) async fn start_on(setup: Setup, released: Option<&Path>) -> anyhow::Result<Rig> {
        pitlink_proto::tls::install_provider();
        let mut terms = floor::terms();
        if released.is_some() {
            terms.links.values_mut().for_each(|link| link.hold_seconds = None);
        }
        let (floor, annex) = floor::floor(&terms)?;
        let mut plan = Plan::new(released.unwrap_or(&setup.binary), &setup.dir, floor);
        let count = match setup.nodes {
            Nodes::Three => 3,
            Nodes::Five => {
                plan.timing = TimingPreset::DistantSites;
                5
            }
        };
        let sites = floor::SITES.into_iter().cycle().take(count).map(SiteName::new);
        plan.sites = sites.collect::<Result<_, _>>()?;
        // So few that a node which misses a second or two can only catch up from a snapshot.
        plan.snapshots = Snapshots { every_entries: Some(50), keep_entries: Some(10) };

        let mut cluster = Cluster::prepare(plan).await?;
        if released.is_some() {
            pitlink_harness::found_at_level_zero(&cluster)?;
        }
        if released.is_none() {
            cluster.nodes.values().try_for_each(|node| dial_successors(node, count as u64))?;
        }
        let processes = cluster.nodes.values_mut().chain(cluster.agents.values_mut());
        let disks = processes.map(Disk::attach).collect::<Result<Vec<_>, _>>()?;
        cluster.open().await?;
        if released.is_none() {
            cluster.annex(annex).await?;
        }

        terms.version = cluster.client.floor(None).await?.0.0;

        let mut node_clients = BTreeMap::new();
        for id in cluster.nodes.keys() {
            node_clients.insert(*id, cluster.client_of(*id, NODE_TIMEOUT)?);
        }
        let wires = Arc::new(Wires::new(cluster.network));
        let nodes = cluster.members.iter().zip(cluster.nodes.into_values());
        let nodes =
            nodes.map(|(member, node)| (Party::Node(member.id), member.site.to_string(), node));
        // Each pit is named after its site.
        let agents = cluster.agents.into_iter();
        let agents = agents.map(|(pit, agent)| (Party::Agent(pit.clone()), pit.to_string(), agent));
        let hosts = nodes.chain(agents).zip(disks).map(|((party, site, process), disk)| {
            Host::new(party, site, process, disk, wires.clone())
        });
        let members = node_clients.keys().map(|id| id.0).collect();
        let history =
            History { seed: setup.seed, terms: terms.clone(), members, ..History::default() };
        Ok(Rig {
            recorder: Recorder::new(history, setup.narrate),
            setup,
            terms,
            upgrades: released.is_some(),
            layout: cluster.layout,
            hosts: hosts.collect(),
            wires,
            client: cluster.client,
            client_config: cluster.client_config,
            node_clients,
            supervisor: cluster.supervisor,
            executive: cluster.executive,
            leader: watch::Sender::default(),
            awaiting_card: watch::Sender::default(),
        })
    }

    pub fn nodes(&self) -> impl Iterator<Item = &Host> {
        self.hosts.iter().filter(|host| host.is_node())
    }

    /// A machine is known by the id of its first node.
    pub fn machine_of(&self, NodeId(id): NodeId) -> NodeId {
        NodeId((id - 1) % self.node_clients.len() as u64 + 1)
    }

    pub fn agents(&self) -> impl Iterator<Item = &Host> {
        self.hosts.iter().filter(|host| !host.is_node())
    }

    pub fn agent_of(&self, table: &str) -> anyhow::Result<&Host> {
        let site = self.terms.tables.get(table).map(|table| &table.site);
        let agent = self.agents().find(|agent| Some(&agent.site) == site);
        agent.with_context(|| format!("there is no table {table}"))
    }

    /// Notes each process that has ended although no fault is at work on it.
    pub fn look_for_deaths(&self) {
        for host in &self.hosts {
            if let Some(status) = host.machine.try_lock().ok().and_then(|mut own| own.ended()) {
                let detail = format!("{} ended unprompted, with {status}", host.name);
                self.recorder.incident(Incident::Process(detail));
            }
        }
    }

    /// Starts what an incident has left down, so that the rest of the run can still be judged.
    pub async fn revive(&self) {
        self.look_for_deaths();
        for host in &self.hosts {
            let mut machine = host.machine.lock().await;
            if machine.process.pid().is_none()
                && let Err(error) = machine.start().await
            {
                self.recorder.incident(Incident::Process(format!("{}: {error:#}", host.name)));
            }
        }
    }

    /// Waits for the outboxes to empty and the replicas to draw level, and fetches the journal.
    pub async fn history(&self) -> anyhow::Result<History> {
        let desks: Vec<_> = self.agents().filter_map(|agent| agent.desk.borrow().clone()).collect();
        let level = async {
            try_join_all(desks.iter().map(|desk| desk.console.until_linked())).await?;
            until("every replica to catch up", || async {
                let end = reads::read_meters(self, &self.client).await?;
                let seen = reads::read_status(self, &self.client).await?;
                let level = seen.iter().filter(|replica| replica.position == end).count();
                ensure!(level == self.node_clients.len(), "the journal ends at {end}: {seen:?}");
                Ok(())
            })
            .await
        };
        if let Err(error) = level.await {
            self.recorder.incident(Incident::Stuck(format!("{error:#}")));
        }
        self.look_for_deaths();

        let journal = transcribe::journal(&self.client).await.context("cannot read the journal")?;
        let mut snapshots_received = 0;
        for node in self.nodes() {
            let log = std::fs::read(node.machine.lock().await.process.log())?;
            snapshots_received +=
                String::from_utf8_lossy(&log).matches("received a snapshot").count();
        }
        Ok(History { journal, snapshots_received, ..self.recorder.with(|history| history.clone()) })
    }
}

fn dial_successors(node: &Process, machines: u64) -> anyhow::Result<()> {
    let mut config: pitlink_node::Config =
        toml::from_str(&std::fs::read_to_string(node.config())?)?;
    let to_successors = |Dial { node, address }: Dial| {
        let ids =
            (0..).map(move |turn| node.0 + turn * machines).take_while(|id| *id <= NODE_ID_MAX);
        ids.map(move |id| Dial { node: NodeId(id), address: address.clone() })
    };
    config.dial = config.dial.into_iter().flat_map(to_successors).collect();
    Ok(std::fs::write(node.config(), toml::to_string(&config)?)?)
}
