//! Choosing where a journal comes from: a live cluster, or a backup file.

use std::path::PathBuf;

use pitlink_books::source::AnnexedHits;
pub use pitlink_books::source::{Closing, Row, Source};
use pitlink_ledger::{Floor, Hit, HitId, Position};
use pitlink_raft::Backup;

use crate::client::{Client, ConnectArgs};

#[derive(clap::Args)]
pub struct SourceArgs {
    /// Read this backup in place of the cluster
    #[arg(long, value_name = "FILE", help_heading = None)]
    backup: Option<PathBuf>,
    #[command(flatten)]
    connect: ConnectArgs,
}

impl SourceArgs {
    pub(crate) fn open(&self) -> anyhow::Result<Chosen> {
        Ok(match &self.backup {
            Some(path) => Chosen::Backup(Box::new(Backup::open(path)?)),
            None => Chosen::Cluster(self.connect.client()?),
        })
    }
}

pub(crate) enum Chosen {
    Cluster(Client),
    Backup(Box<Backup>),
}

impl Chosen {
    pub async fn floor(&self) -> anyhow::Result<Floor> {
        match self {
            Chosen::Cluster(client) => Ok(client.floor(None).await?.1),
            Chosen::Backup(backup) => Ok(backup.ledger().floor()),
        }
    }
}

impl Source for Chosen {
    async fn closing(&self) -> anyhow::Result<Closing> {
        match self {
            Chosen::Cluster(client) => client.closing().await,
            Chosen::Backup(backup) => backup.closing().await,
        }
    }

    async fn rows(&self, from: Position, limit: usize) -> anyhow::Result<Vec<Row>> {
        match self {
            Chosen::Cluster(client) => client.rows(from, limit).await,
            Chosen::Backup(backup) => backup.rows(from, limit).await,
        }
    }

    async fn hit_page(&self, before: HitId, limit: usize) -> anyhow::Result<Vec<Hit>> {
        match self {
            Chosen::Cluster(client) => client.hit_page(before, limit).await,
            Chosen::Backup(backup) => backup.hit_page(before, limit).await,
        }
    }

    async fn annexed_page(&self, before: HitId, limit: usize) -> anyhow::Result<AnnexedHits> {
        match self {
            Chosen::Cluster(client) => client.annexed_page(before, limit).await,
            Chosen::Backup(backup) => backup.annexed_page(before, limit).await,
        }
    }
}
