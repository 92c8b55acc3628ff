//! The machine that one node or agent runs on: its process, its disk and its clock.

use std::path::Path;
use std::process::ExitStatus;
use std::sync::Arc;

use pitlink::local::{Console, Party, Process};
use tokio::sync::{Mutex, watch};

use super::Wires;
use crate::disk::Disk;

const FAILPOINTS: &str = "FAILPOINTS";

pub struct Host {
    pub party: Party,
    pub name: String,
    pub site: String,
    /// A fault holds this for as long as it lasts, so a machine has one at a time.
    pub machine: Mutex<Machine>,
    pub desk: watch::Receiver<Option<Desk>>,
}

/// A running agent, as its dealers find it.
#[derive(Clone)]
pub struct Desk {
    pub console: Console,
    /// As of its start.
    pub disk_losses: u64,
}

pub struct Machine {
    pub process: Process,
    pub disk: Disk,
    pub disk_losses: u64,
    party: Party,
    wires: Arc<Wires>,
    desk: watch::Sender<Option<Desk>>,
}

impl Host {
    /// Takes over a running process.
    pub fn new(
        party: Party,
        site: String,
        process: Process,
        disk: Disk,
        wires: Arc<Wires>,
    ) -> Host {
        let name = match &party {
            Party::Node(id) => format!("node {id}"),
            Party::Agent(pit) => format!("agent {pit}"),
            Party::Operator => "the operator".to_owned(),
        };
        let (sender, desk) = watch::channel(None);
        let machine =
            Machine { process, disk, disk_losses: 0, party: party.clone(), wires, desk: sender };
        machine.announce(true);
        Host { party, name, site, machine: Mutex::new(machine), desk }
    }

    pub fn is_node(&self) -> bool {
        matches!(self.party, Party::Node(_))
    }
}

impl Machine {
    pub async fn start(&mut self) -> anyhow::Result<()> {
        self.kill().await?;
        self.process.start().await?;
        self.announce(true);
        Ok(())
    }

    /// Starts another binary, this once, with failpoints switched on.
    pub async fn start_faulty(&mut self, binary: &Path, failpoints: &str) -> anyhow::Result<()> {
        let real = std::mem::replace(&mut self.process.binary, binary.to_owned());
        self.process.environment.push((FAILPOINTS.into(), failpoints.into()));
        let started = self.start().await;
        self.process.environment.retain(|(name, _)| name != FAILPOINTS);
        self.process.binary = real;
        started
    }

    pub async fn kill(&mut self) -> anyhow::Result<()> {
        self.announce(false);
        self.process.kill().await
    }

    pub async fn stop(&mut self) -> anyhow::Result<ExitStatus> {
        let status = self.process.stop().await;
        self.announce(false);
        status
    }

    /// Kills it, and drops all that it had written but not synced. With a seed to `tear` by,
    /// a first part of that stays.
    pub async fn cut_power(&mut self, tear: Option<u64>) -> anyhow::Result<()> {
        self.kill().await?;
        self.disk_losses += 1;
        self.disk.lose_unsynced_names()?;
        tear.map_or_else(|| self.disk.lose_unsynced(), |seed| self.disk.tear_unsynced(seed))
            .map(drop)
    }

    /// How it ended, if it has ended by itself.
    pub fn ended(&mut self) -> Option<ExitStatus> {
        self.process.ended().inspect(|_| self.announce(false))
    }

    /// Nobody may go on calling the port of a dead process, which another may be given.
    fn announce(&self, up: bool) {
        let address = self.process.address().filter(|_| up);
        if let Party::Node(id) = self.party {
            self.wires.network(|network| network.point(id, address));
        } else {
            let disk_losses = self.disk_losses;
            let desk = address.map(|address| Desk { console: Console::new(address), disk_losses });
            self.desk.send_replace(desk);
        }
    }
}
