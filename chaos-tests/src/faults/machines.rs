//! Faults of one machine or several: of the process, the power, the disk and the clock.

use std::fs::File;
use std::io::Write;

use anyhow::{bail, ensure};
use futures_util::future::try_join_all;
use jiff::SignedDuration;
use rand::prelude::*;
use rustix::process::Signal;
use tokio::sync::MutexGuard;
use tokio::time::{Instant, sleep};

use super::{POLL_INTERVAL, Turn};
use crate::disk::write_ahead_log;
use crate::rig::{Host, Machine};

const CLOCK_JUMPS_SECONDS: [i64; 6] = [-86_400, -600, -5, 5, 600, 86_400];

/// Takes a machine for a fault, which must not cover up a death that came before it.
pub(crate) async fn seize(host: &Host) -> anyhow::Result<MutexGuard<'_, Machine>> {
    let mut machine = host.machine.lock().await;
    match machine.ended() {
        Some(status) => bail!("{} ended unprompted, with {status}", host.name),
        None => Ok(machine),
    }
}

impl Turn<'_> {
    pub(super) async fn kill(&self) -> anyhow::Result<()> {
        let mut machine = seize(self.victim).await?;
        machine.kill().await?;
        self.endure(self.begin("kill", &self.victim.name)).await;
        machine.start().await
    }

    pub(super) async fn restart(&self) -> anyhow::Result<()> {
        let mut machine = seize(self.victim).await?;
        let status = machine.stop().await?;
        ensure!(status.success(), "on SIGTERM it ended with {status}");
        let fault = self.begin("restart", &self.victim.name);
        machine.start().await?;
        self.record(fault);
        Ok(())
    }

    pub(super) async fn pause(&self) -> anyhow::Result<()> {
        let machine = seize(self.victim).await?;
        machine.process.signal(Signal::STOP)?;
        self.endure(self.begin("pause", &self.victim.name)).await;
        machine.process.signal(Signal::CONT)
    }

    /// `hosts` are in the rig's order, so two faults cannot wait for each other.
    pub(super) async fn cut_power(
        &mut self,
        kind: &str,
        target: &str,
        hosts: Vec<&Host>,
    ) -> anyhow::Result<()> {
        let tear = self.luck.random::<bool>().then(|| self.luck.random());
        let mut machines = Vec::new();
        for host in hosts {
            machines.push(seize(host).await?);
        }
        // None may have time to sync what another's death would lose.
        machines.iter().try_for_each(|machine| machine.process.signal(Signal::STOP))?;
        try_join_all(machines.iter_mut().map(|machine| machine.cut_power(tear))).await?;
        self.endure(self.begin(kind, target)).await;
        try_join_all(machines.iter_mut().map(|machine| machine.start())).await.map(drop)
    }

    /// A power cut after which the write-ahead file has a length that its contents never reached.
    pub(super) async fn leave_zeros(&mut self) -> anyhow::Result<()> {
        let mut machine = seize(self.victim).await?;
        machine.cut_power(Some(self.luck.random())).await?;
        let log = write_ahead_log(&machine.process.data_dir()).ok();
        if let Some(log) = &log {
            let zeros = vec![0; self.luck.random_range(1..40_000)];
            File::options().append(true).open(log)?.write_all(&zeros)?;
        }
        let kind = if log.is_some() { "zero-tail" } else { "power-cut" };
        self.endure(self.begin(kind, &self.victim.name)).await;
        machine.start().await
    }

    /// A node that cannot write stops, and is started again. An agent must recover by itself.
    pub(super) async fn fill_disk(&self) -> anyhow::Result<()> {
        let mut machine = seize(self.victim).await?;
        machine.disk_losses += 1;
        let refused = machine.disk.seen()?.writes_refused;
        machine.disk.set_full(true)?;
        let fault = self.begin("full-disk", &self.victim.name);
        let deadline = Instant::now() + self.hold;
        while Instant::now() < deadline {
            sleep(POLL_INTERVAL).await;
            machine.ended();
        }
        if machine.disk.seen()?.writes_refused > refused {
            self.record(fault);
        }
        machine.disk.set_full(false)?;
        if self.victim.is_node() {
            return machine.start().await;
        }
        ensure!(machine.process.pid().is_some(), "it ended on a full disk");
        Ok(())
    }

    pub(super) async fn hang_disk(&self) -> anyhow::Result<()> {
        let machine = seize(self.victim).await?;
        let held = machine.disk.seen()?.calls_held;
        machine.disk.set_hung(true)?;
        let fault = self.begin("hung-disk", &self.victim.name);
        sleep(self.hold).await;
        if machine.disk.seen()?.calls_held > held {
            self.record(fault);
        }
        machine.disk.set_hung(false)
    }

    /// The clock jumps, and after a while jumps back.
    pub(super) async fn shift_clock(&mut self) -> anyhow::Result<()> {
        let seconds = CLOCK_JUMPS_SECONDS[self.luck.random_range(0..CLOCK_JUMPS_SECONDS.len())];
        let machine = seize(self.victim).await?;
        machine.disk.shift_clock(SignedDuration::from_secs(seconds))?;
        let target = format!("{} by {seconds:+} s", self.victim.name);
        self.endure(self.begin("clock-jump", &target)).await;
        machine.disk.shift_clock(SignedDuration::ZERO)
    }
}
