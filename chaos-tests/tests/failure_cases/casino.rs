//! The harness's casino, with every process on the shim's disk and a table to spare.

use std::collections::BTreeMap;
use std::ops::{Deref, DerefMut};

use anyhow::{Result, ensure};
use pitlink::layout::EXAMPLE_FLOOR;
use pitlink::local::{Party, Plan, Process};
use pitlink_chaos_tests::disk::Disk;
use pitlink_harness::logs::logged;
use pitlink_harness::{Ran, parse_floor, run, visitor};
use pitlink_ledger::limits::OFFLINE_LIMIT_MAX;
use pitlink_ledger::{Action, Books, Delivery, NodeId, PitName, TableName, TableSpec};
use pitlink_node::Snapshots;

/// A table of the north pit at which no dealer stands, so that a visitor can speak for it.
pub const SPARE_TABLE: &str = "V1";

pub fn spare_event(sequence: u64, round: u64, action: Action) -> Delivery {
    visitor::delivery(SPARE_TABLE, sequence, round, action)
}

pub fn parse<T: std::str::FromStr<Err: std::fmt::Debug>>(text: &str) -> T {
    text.parse().unwrap()
}

pub fn north() -> (PitName, TableName) {
    (parse("north-1"), parse("N1"))
}

pub fn south() -> (PitName, TableName) {
    (parse("south-1"), parse("S1"))
}

/// A node that falls a little behind needs a snapshot.
pub fn short_log(plan: &mut Plan) {
    plan.snapshots = Snapshots { every_entries: Some(10), keep_entries: Some(0) };
}

pub struct Casino {
    casino: pitlink_harness::Casino,
    pub disks: BTreeMap<Party, Disk>,
}

impl Casino {
    /// Three nodes and two pits, unless `adapt` says otherwise.
    pub async fn open(adapt: impl FnOnce(&mut Plan)) -> Result<Casino> {
        let mut casino = Casino::prepare(adapt).await?;
        casino.open().await?;
        Ok(casino)
    }

    pub async fn prepare(adapt: impl FnOnce(&mut Plan)) -> Result<Casino> {
        let mut floor = parse_floor(EXAMPLE_FLOOR);
        floor.links[0].offline_limit = OFFLINE_LIMIT_MAX;
        floor.tables.push(TableSpec { name: parse(SPARE_TABLE), ..floor.tables[0].clone() });
        let mut casino = pitlink_harness::Casino::prepare(floor, adapt).await?;
        casino.dir.disable_cleanup(true);
        eprintln!("a failure leaves its logs in {}", casino.dir.path().display());

        let mut disks = BTreeMap::new();
        for (id, node) in &mut casino.nodes {
            disks.insert(Party::Node(*id), Disk::attach(node)?);
        }
        for (pit, agent) in &mut casino.agents {
            disks.insert(Party::Agent(pit.clone()), Disk::attach(agent)?);
        }
        Ok(Casino { casino, disks })
    }

    /// Ends a test that has passed, unless one of its processes panicked on the way.
    pub async fn close(mut self) -> Result<()> {
        self.shut_down().await?;
        for process in self.processes() {
            ensure!(logged(process, "panicked") == 0, "{} has a panic", process.log().display());
        }
        Ok(std::fs::remove_dir_all(self.dir.path())?)
    }

    pub fn processes(&self) -> impl Iterator<Item = &Process> {
        self.nodes.values().chain(self.agents.values())
    }

    pub fn disk(&self, node: NodeId) -> &Disk {
        &self.disks[&Party::Node(node)]
    }

    /// `more` is further arguments.
    pub async fn heal(&self, node: NodeId, more: &str) -> Ran {
        let config = self.nodes[&node].config().display();
        run(self.dir.path(), &format!("heal --config {config} {more}"), "").await
    }

    /// Changes a process's configuration file, for its next start.
    pub fn configure(process: &Process, change: impl FnOnce(&mut toml::Table)) -> Result<()> {
        let mut config = std::fs::read_to_string(process.config())?.parse()?;
        change(&mut config);
        Ok(std::fs::write(process.config(), config.to_string())?)
    }

    pub async fn books(&self) -> Result<Books> {
        Ok(self.client.meters().await?.meters[0].books)
    }
}

impl Deref for Casino {
    type Target = pitlink_harness::Casino;

    fn deref(&self) -> &Self::Target {
        &self.casino
    }
}

impl DerefMut for Casino {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.casino
    }
}
