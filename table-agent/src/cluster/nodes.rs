//! Where the nodes are: as the agent was configured, and as the cluster last said.

use std::path::PathBuf;
use std::{fs, io};

use pitlink_proto::tls::Address;

use crate::Settings;

pub struct Nodes {
    configured: Vec<Address>,
    learned: Vec<Address>,
    /// Where those are kept for the next start. `None` for an agent that learns nothing.
    file: Option<PathBuf>,
}

impl Nodes {
    /// It blocks. A file that is missing or garbled only means learning them again. So does a change
    /// of the configured nodes, which may be meant to lead to another cluster.
    pub fn of(Settings { discover, config, .. }: &Settings) -> Nodes {
        let file = discover.then(|| config.data_dir.join("nodes"));
        let kept = file.iter().flat_map(fs::read_to_string).collect::<String>();
        let kept = kept.strip_prefix(&heading(&config.nodes)).unwrap_or_default();
        let learned = kept.lines().flat_map(str::parse).collect();
        Nodes { configured: config.nodes.clone(), learned, file }
    }

    /// The configured ones first, since those are the nearest.
    pub fn all(&self) -> Vec<Address> {
        let further = self.learned.iter().filter(|node| !self.configured.contains(node));
        self.configured.iter().chain(further).cloned().collect()
    }

    /// `told` is empty where a message says nothing of the nodes.
    pub fn learn(&mut self, told: &[String]) {
        let Some(file) = self.file.as_ref().filter(|_| !told.is_empty()) else { return };
        let told: Vec<Address> = told.iter().flat_map(|address| address.parse()).collect();
        if told == self.learned {
            return;
        }
        let lines = told.iter().map(|it| format!("{it}\n")).collect::<String>();
        let (file, text) = (file.clone(), heading(&self.configured) + &lines);
        self.learned = told;
        tokio::task::spawn_blocking(move || {
            let draft = file.with_extension("new");
            let keep = || -> io::Result<()> {
                fs::write(&draft, text)?;
                fs::File::open(&draft)?.sync_all()?;
                fs::rename(&draft, &file)?;
                file.parent().map_or(Ok(()), |dir| fs::File::open(dir)?.sync_all())
            };
            if let Err(error) = keep() {
                tracing::warn!(%error, "the nodes' addresses will not be known after a restart");
            }
        });
    }
}

fn heading(configured: &[Address]) -> String {
    let configured: Vec<_> = configured.iter().map(Address::to_string).collect();
    format!("# learned through {}\n", configured.join(" "))
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[tokio::test]
    async fn what_was_learned_lasts_until_the_agent_is_pointed_elsewhere() {
        let dir = tempfile::tempdir().unwrap();
        let started_with = |node: &str| {
            let text = format!(
                "data_dir = {:?}\nlisten = '127.0.0.1:0'\nnodes = ['{node}']\ndiscover = true\n\
                 tls = {{ ca = 'a', certificate = 'b', key = 'c' }}",
                dir.path()
            );
            Nodes::of(&toml::from_str(&text).unwrap())
        };
        let known =
            |node| started_with(node).all().iter().map(Address::to_string).collect::<Vec<_>>();
        started_with("old:1").learn(&["old:1".into(), "old:2".into()]);
        let written = async {
            while !dir.path().join("nodes").exists() {
                tokio::time::sleep(Duration::from_millis(5)).await;
            }
        };
        tokio::time::timeout(Duration::from_secs(30), written).await.unwrap();
        assert_eq!(known("old:1"), ["old:1", "old:2"]);
        assert_eq!(known("new:1"), ["new:1"]);
    }
}
