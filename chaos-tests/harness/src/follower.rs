//! A running `pitlink backup --follow`.

use std::fs::File;
use std::net::SocketAddr;
use std::process::Stdio;

use anyhow::{Context, Result, ensure};
use pitlink_ledger::NodeId;
use pitlink_local::{Cluster, PATIENCE, until};
use serde_json::Value;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;
use tokio::process::{Child, Command};

use crate::within;

/// Dropping it kills the process.
pub struct Follower {
    child: Child,
    pub metrics: SocketAddr,
}

impl Follower {
    /// Into `folder` in the cluster's own, with its log in `follower.log` there.
    pub async fn start(casino: &Cluster, folder: &str) -> Result<Follower> {
        let dir = casino.layout.dir();
        let mut child = Command::new(&casino.nodes[&NodeId(1)].binary)
            .args(["backup", "--follow", folder, "--metrics-listen", "127.0.0.1:0"])
            .args(["--json", "--stop-with-stdin", "--config"])
            .arg(&casino.client_config)
            .current_dir(dir)
            .env_remove("PITLINK_NODES")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(File::options().create(true).append(true).open(dir.join("follower.log"))?)
            .kill_on_drop(true)
            .spawn()?;
        let mut lines = BufReader::new(child.stdout.take().context("no stdout")?).lines();
        let started = within(PATIENCE, async {
            let mut said = String::new();
            while serde_json::from_str::<Value>(&said).is_err() {
                said += &lines.next_line().await?.context("the follower ended")?;
            }
            Ok(serde_json::from_str::<Value>(&said)?)
        });
        let started = started.await?;
        let metrics = started["metrics"].as_str().with_context(|| format!("it said {started}"))?;
        Ok(Follower { child, metrics: metrics.parse()? })
    }

    pub async fn metric(&self, name: &str) -> Result<f64> {
        let (mut stream, mut page) = (TcpStream::connect(self.metrics).await?, String::new());
        stream.write_all(b"GET /metrics HTTP/1.0\r\n\r\n").await?;
        stream.read_to_string(&mut page).await?;
        let value = page.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' '));
        Ok(value.with_context(|| format!("there is no {name}"))?.parse()?)
    }

    /// Waits until the backup has all that the cluster has now.
    pub async fn until_current(&self, casino: &Cluster) -> Result<()> {
        let goal = f64::from(u32::try_from(casino.client.meters().await?.position.0)?);
        until("the backup to be current", || async {
            let position = self.metric("pitlink_backup_journal_position").await?;
            ensure!(position >= goal, "it has {position} of {goal} entries");
            Ok(())
        })
        .await
    }

    pub async fn kill(mut self) -> Result<()> {
        Ok(self.child.kill().await?)
    }
}
