//! A local cluster in a temporary folder, which a test that panics leaves behind.

use std::ops::{Deref, DerefMut};
use std::path::Path;

use pitlink_ledger::{Books, Floor};
use pitlink_local::{Cluster, Plan};
use pitlink_node::TimingPreset;
use tempfile::TempDir;
use tokio::process::Command;

use crate::{Ran, binary, floor_text, parse_floor, run_with};

pub struct Casino {
    cluster: Cluster,
    pub dir: TempDir,
}

impl Casino {
    /// Three nodes and the scenarios' floor.
    pub async fn open() -> Casino {
        Casino::open_with(|_| {}).await
    }

    pub async fn open_with(adapt: impl FnOnce(&mut Plan)) -> Casino {
        let mut casino = Casino::prepare(parse_floor(&floor_text()), adapt).await.unwrap();
        casino.cluster.open().await.unwrap();
        casino
    }

    /// Writes every file, and starts no process.
    pub async fn prepare(floor: Floor, adapt: impl FnOnce(&mut Plan)) -> anyhow::Result<Casino> {
        pitlink_proto::tls::install_provider();
        let dir = tempfile::tempdir()?;
        let mut plan = Plan::new(&binary()?, dir.path(), floor);
        // Unoptimized nodes that share their cores cannot answer a heartbeat within 50 ms.
        plan.timing = TimingPreset::DistantSites;
        adapt(&mut plan);
        Ok(Casino { cluster: Cluster::prepare(plan).await?, dir })
    }

    /// The books of a meter such as `blazing/main`.
    pub async fn books(&self, path: &str) -> Books {
        let meters = self.client.meters().await.unwrap().meters;
        meters.iter().find(|meter| meter.path.to_string() == path).unwrap().books
    }

    /// Runs an operator's command, with the executive's card on standard input.
    pub async fn run(&self, arguments: &str) -> Ran {
        self.run_with(&binary().unwrap(), arguments).await
    }

    pub async fn run_with(&self, binary: &Path, arguments: &str) -> Ran {
        let arguments = format!("{arguments} --config {}", self.client_config.display());
        run_with(binary, self.dir.path(), &arguments, self.executive.expose()).await
    }

    /// An operator's command, to be run in the test's folder.
    pub fn command(&self, arguments: &str) -> anyhow::Result<Command> {
        let mut command = Command::new(binary()?);
        command.args(arguments.split(' ')).args(["--timeout", "60"]);
        command.env("PITLINK_CONFIG", &self.client_config).env_remove("PITLINK_NODES");
        command.current_dir(self.dir.path()).kill_on_drop(true);
        Ok(command)
    }

    /// Writes a floor file for `apply`, under the name `next.toml`.
    pub fn write_floor(&self, text: &str) {
        std::fs::write(self.dir.path().join("next.toml"), text).unwrap();
    }
}

impl Deref for Casino {
    type Target = Cluster;

    fn deref(&self) -> &Cluster {
        &self.cluster
    }
}

impl DerefMut for Casino {
    fn deref_mut(&mut self) -> &mut Cluster {
        &mut self.cluster
    }
}

impl Drop for Casino {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.dir.disable_cleanup(true);
            eprintln!("the logs are in {}", self.dir.path().display());
        }
    }
}
