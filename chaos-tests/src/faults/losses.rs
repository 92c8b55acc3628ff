//! A node loses its data, or all of itself, and the operator follows the manual.

use std::fs;
use std::net::Ipv4Addr;
use std::path::Path;

use anyhow::{Context, ensure};
use pitlink::client::ClientConfig;
use pitlink::local::{PATIENCE, Party, until};
use pitlink_harness::succeed;
use pitlink_ledger::NodeId;
use pitlink_node::TimingPreset;
use pitlink_office::admin::Admin;
use pitlink_office::members;
use tokio::process::Command;
use tokio::time::sleep;

use super::Turn;
use super::machines::seize;
use crate::disk::flip_in_largest_table;
use crate::rig::{Machine, NODE_ID_MAX};

impl Turn<'_> {
    /// It runs on with a flipped byte in its state, for as long as it does not notice.
    pub(super) async fn rot(&self) -> anyhow::Result<()> {
        let mut machine = seize(self.victim).await?;
        machine.cut_power(None).await?;
        let flipped = flip_in_largest_table(&machine.process.data_dir().join("state")).is_ok();
        let fault = self.begin(if flipped { "bit-rot" } else { "power-cut" }, &self.victim.name);
        if machine.start().await.is_ok() {
            sleep(self.hold).await;
        }
        heal(&mut machine).await?;
        self.record(fault);
        Ok(())
    }

    pub(super) async fn revert(&self) -> anyhow::Result<()> {
        let mut machine = seize(self.victim).await?;
        let data = machine.process.data_dir();
        let image = data.with_file_name("image");
        machine.cut_power(None).await?;
        succeed(Command::new("cp").arg("-a").args([&data, &image])).await?;
        machine.start().await?;
        sleep(self.hold).await;
        machine.cut_power(None).await?;
        fs::remove_dir_all(&data).and_then(|()| fs::rename(&image, &data))?;
        let fault = self.begin("reverted-disk", &self.victim.name);
        heal(&mut machine).await?;
        self.record(fault);
        Ok(())
    }

    pub(super) async fn wipe(&self) -> anyhow::Result<()> {
        let mut machine = seize(self.victim).await?;
        machine.cut_power(None).await?;
        fs::remove_dir_all(machine.process.data_dir())?;
        let fault = self.begin("wiped-disk", &self.victim.name);
        heal(&mut machine).await?;
        self.record(fault);
        Ok(())
    }

    /// Its successor has a new id, and takes over its machine and its address.
    pub(super) async fn lose_node(&self) -> anyhow::Result<()> {
        let rig = self.rig;
        let is_here = |id: &NodeId| Party::Node(rig.machine_of(*id)) == self.victim.party;
        let members = rig.recorder.with(|history| history.members.clone());
        let old = members.iter().copied().map(NodeId).find(is_here).context("it is no member")?;
        let unused = members.iter().max().map_or(1, |last| last + 1)..=NODE_ID_MAX;
        let Some(new) = unused.map(NodeId).find(is_here) else { return self.wipe().await };

        let admin = &Admin::new(&ClientConfig::read(&rig.client_config)?, PATIENCE / 6)?;
        let report = until("a quorum", || admin.report_with_quorum()).await?;
        let (site, address) = (self.victim.site.parse()?, report.member(old)?.address.parse()?);
        let mut machine = seize(self.victim).await?;
        machine.cut_power(None).await?;
        let fault = self.begin("lost-node", &format!("node {old}, for node {new}"));
        until("its removal", || async {
            let is_member = admin.report_with_quorum().await?.member(old).is_ok();
            if is_member { members::remove(admin, old).await } else { Ok(()) }
        })
        .await?;

        let unused_port = (Ipv4Addr::LOCALHOST, 0).into();
        let made = rig.layout.add_node(new, &[], unused_port, TimingPreset::OneBuilding, |_| {})?;
        fs::remove_dir_all(machine.process.data_dir())?;
        for name in ["data", "cert.pem", "key.pem"] {
            fs::rename(made.with_file_name(name), machine.process.config().with_file_name(name))?;
        }
        machine.start().await?;
        until("its successor to join", || members::add_learner(admin, new, &site, &address))
            .await?;
        until("its successor to vote", || members::promote(admin, new)).await?;
        rig.recorder.with(|history| {
            history.members.retain(|id| *id != old.0);
            history.members.push(new.0);
        });
        self.record(fault);
        Ok(())
    }
}

/// The power goes straight afterwards, so what the command has not synced is lost.
async fn heal(machine: &mut Machine) -> anyhow::Result<()> {
    machine.kill().await?;
    let process = &machine.process;
    let mut command = Command::new(&process.binary);
    command.args(["heal", "--json", "--timeout", "60", "--config"]).arg(process.config());
    let healing =
        command.envs(process.environment.iter().cloned()).kill_on_drop(true).output().await?;
    let said = String::from_utf8_lossy(&healing.stdout);
    ensure!(healing.status.success(), "`pitlink heal`: {said}");
    machine.cut_power(None).await?;
    let report: serde_json::Value = serde_json::from_str(&said)?;
    report["spoilt"].as_str().map(Path::new).map(fs::remove_dir_all).transpose()?;
    machine.start().await
}
