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
    /// It blocks. A file that is missing or garbled only means learning them again.
    pub fn of(Settings { discover, config }: &Settings) -> Nodes {
        let file = discover.then(|| config.data_dir.join("nodes"));
        let kept = file.iter().flat_map(fs::read_to_string).collect::<String>();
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
        let (file, text) =
            (file.clone(), told.iter().map(|it| format!("{it}\n")).collect::<String>());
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
