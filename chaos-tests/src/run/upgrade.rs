//! The operator who upgrades the cluster while it is played on: forward, one node back, forward
//! again, and up a level. One agent goes first, and one is never upgraded.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, bail, ensure};
use pitlink::local::{Party, until};
use rand::prelude::*;
use serde_json::Value;
use tokio::process::Command;
use tokio::time::sleep;

use crate::chance::chance;
use crate::faults::seize;
use crate::history::{FAILOVER, Injected, Moment, UPGRADE_STEPS};
use crate::rig::{Host, Rig};

/// How long each mixture of versions is played on.
const DWELL: Duration = Duration::from_secs(2);

#[derive(Clone, Debug)]
pub struct Upgrade {
    /// The binary that every process starts from.
    pub released: PathBuf,
    /// Inflict no fault but one failover, and wait for a sound cluster before each step, as the
    /// manual says to. Only then can a gap in play be laid to a step.
    pub calm: bool,
}

pub(super) struct Operator<'a> {
    pub rig: &'a Rig,
    pub plan: &'a Upgrade,
}

impl Operator<'_> {
    pub async fn upgrade(&self) -> anyhow::Result<()> {
        let [forward, back, raise] = UPGRADE_STEPS;
        let (old, new) = (&self.plan.released, &self.rig.setup.binary);
        let mut nodes: Vec<_> = self.rig.nodes().collect();
        nodes.shuffle(&mut chance(self.rig.setup.seed, "upgrade"));
        let (Some((last, others)), [early, late, _never, ..]) =
            (nodes.split_last(), &self.rig.agents().collect::<Vec<_>>()[..])
        else {
            bail!("an upgrade takes a node and three agents");
        };

        if self.plan.calm {
            self.fail_over().await?;
        }
        self.install(forward, early, new).await?;
        for node in others {
            self.install(forward, node, new).await?;
        }
        self.be_refused_over(last).await?;
        self.install(forward, last, new).await?;
        let leader = self.leader().await?;
        self.install(back, leader, old).await?;
        self.be_refused_over(leader).await?;
        self.install(forward, leader, new).await?;

        self.dwell().await?;
        let from = self.rig.recorder.now();
        let raised = until("the level to rise", || async {
            let (done, said) = self.pitlink(new, "upgrade").await?;
            ensure!(done && said["rules_level"] == 1, "{said}");
            Ok(())
        });
        raised.await?;
        self.record(raise, "the cluster", from);
        self.install(forward, late, new).await?;
        self.fail_to_go_back(last).await?;
        self.dwell().await
    }

    /// The released client must find the upgraded journal sound, and no node may have met anything
    /// that it did not know.
    pub async fn look_back(&self) -> anyhow::Result<()> {
        let (done, said) = self.pitlink(&self.plan.released, "audit verify --timeout 60").await?;
        ensure!(done, "the released `pitlink audit verify`: {said}");
        for host in &self.rig.hosts {
            let log = std::fs::read(host.machine.lock().await.process.log())?;
            let log = String::from_utf8_lossy(&log);
            let signs = ["the replicas differ", "may not call", "is not valid", "cannot be read ("];
            if let Some(line) = log.lines().find(|line| signs.iter().any(|it| line.contains(it))) {
                bail!("{} logged: {line}", host.name);
            }
        }
        Ok(())
    }

    async fn install(&self, step: &str, host: &Host, binary: &Path) -> anyhow::Result<()> {
        self.dwell().await?;
        let mut machine = seize(host).await?;
        let from = self.rig.recorder.now();
        let status = machine.stop().await?;
        ensure!(status.success(), "on SIGTERM {} ended with {status}", host.name);
        machine.process.binary = binary.to_owned();
        machine.start().await.with_context(|| format!("{step} of {}", host.name))?;
        self.record(step, &host.name, from);
        Ok(())
    }

    /// The machine is held, since a crash point would put the newer binary on it for a moment.
    async fn be_refused_over(&self, old: &Host) -> anyhow::Result<()> {
        self.dwell().await?;
        let _held = seize(old).await?;
        let said = until("the upgrade's verdict", || async {
            let (done, said) = self.pitlink(&self.rig.setup.binary, "upgrade").await?;
            ensure!(done || said["error"]["code"] == "upgrade-blocked", "{said}");
            Ok(said)
        });
        let said = said.await?;
        let names_it = said["error"]["message"].as_str().is_some_and(|it| it.contains(&old.name));
        ensure!(names_it && said["rules_level"] == 0, "with {} old: {said}", old.name);
        Ok(())
    }

    async fn fail_to_go_back(&self, node: &Host) -> anyhow::Result<()> {
        self.dwell().await?;
        let mut machine = seize(node).await?;
        let format = machine.process.data_dir().join("format");
        until("the node to apply the upgrade", || async {
            ensure!(std::fs::read_to_string(&format)?.contains("format 2"), "it is in format 1");
            Ok(())
        })
        .await?;
        let from = self.rig.recorder.now();
        machine.stop().await?;
        let new = std::mem::replace(&mut machine.process.binary, self.plan.released.clone());
        let refusal = machine.start().await.err().context("the release runs on format 2")?;
        ensure!(refusal.to_string().contains("is in data format 2"), "{refusal}");
        machine.process.binary = new;
        machine.start().await?;
        self.record(UPGRADE_STEPS[1], &node.name, from);
        Ok(())
    }

    async fn fail_over(&self) -> anyhow::Result<()> {
        let old = self.leader().await?;
        let mut machine = seize(old).await?;
        let from = self.rig.recorder.now();
        machine.kill().await?;
        until("another leader", || async {
            ensure!(self.leads().is_some_and(|now| now.party != old.party), "there is none");
            Ok(())
        })
        .await?;
        self.record(FAILOVER, &old.name, from);
        machine.start().await
    }

    async fn leader(&self) -> anyhow::Result<&Host> {
        self.dwell().await?;
        until("a leader", || async { self.leads().context("there is none") }).await
    }

    fn leads(&self) -> Option<&Host> {
        let leader = Party::Node((*self.rig.leader.borrow())?);
        self.rig.nodes().find(|node| node.party == leader)
    }

    async fn dwell(&self) -> anyhow::Result<()> {
        if self.plan.calm {
            let (done, said) =
                self.pitlink(&self.rig.setup.binary, "status --wait --timeout 60").await?;
            ensure!(done, "the cluster is not well: {said}");
        }
        sleep(DWELL).await;
        Ok(())
    }

    /// Whether it succeeded, and its JSON.
    async fn pitlink(&self, binary: &Path, arguments: &str) -> anyhow::Result<(bool, Value)> {
        let mut command = Command::new(binary);
        command
            .args(arguments.split(' '))
            .args(["--json", "--config"])
            .arg(&self.rig.client_config);
        let output = command.env_remove("PITLINK_NODES").kill_on_drop(true).output().await?;
        Ok((output.status.success(), serde_json::from_slice(&output.stdout)?))
    }

    fn record(&self, kind: &str, target: &str, from: Moment) {
        let recorder = &self.rig.recorder;
        recorder.narrate(&format!("{kind}: {target}"));
        let (kind, target, span) = (kind.to_owned(), target.to_owned(), recorder.since(from));
        let step = Injected { span, kind, target, strands: Vec::new(), no_quorum: false };
        recorder.with(|history| history.faults.push(step));
    }
}
