//! A live cluster as a source for the books.

use pitlink_books::accounts::Accounts;
use pitlink_books::source::{AnnexedHits, Closing, Row, Source};
use pitlink_ledger::{Hit, HitId, Position};
use pitlink_proto::{Wire, pb};

use crate::client::Client;

impl Source for Client {
    async fn closing(&self) -> anyhow::Result<Closing> {
        let controls = self.floor(None).await?.1.controls;
        let readings = self.meters().await?;
        let accounts = Accounts::of_meters(readings.meters, readings.suspense);
        Ok(Closing { position: readings.position, accounts, controls })
    }

    async fn rows(&self, from: Position, limit: usize) -> anyhow::Result<Vec<Row>> {
        let request = pb::ReadJournalRequest { from: from.0, limit: limit.try_into()? };
        let page = self.call(|mut node| async move { node.read_journal(request).await }).await?;
        let row = |chained: pb::ChainedEntry| {
            Ok(Row { bytes: chained.entry.to_vec(), hash: chained.hash[..].try_into()? })
        };
        page.entries.into_iter().map(row).collect()
    }

    async fn hit_page(&self, before: HitId, limit: usize) -> anyhow::Result<Vec<Hit>> {
        Ok(self.annexed_page(before, limit).await?.0)
    }

    async fn annexed_page(&self, before: HitId, limit: usize) -> anyhow::Result<AnnexedHits> {
        let (before, limit) = (Some(before.0), limit.try_into()?);
        let request = pb::ListHitsRequest { before, limit, ..Default::default() };
        let page = self.call(|mut node| async move { node.list_hits(request).await }).await?;
        Ok((Wire::from_wire(page.hits)?, Wire::from_wire(page.annexes)?))
    }
}
