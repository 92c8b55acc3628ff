//! Hits and what they were paid, newest first.

use pitlink_ledger::{Hit, LinkName, TableName};
use serde::Serialize;

use crate::client::Client;
use crate::hit_record::HitRecord;

/// A hit is listed if it meets every condition that is set.
#[derive(Clone, Debug, Default)]
pub struct Filter {
    /// Unconfirmed or waiting.
    pub unsettled: bool,
    /// For a percentage of a meter.
    pub jackpots: bool,
    pub table: Option<TableName>,
    pub link: Option<LinkName>,
}

#[derive(Serialize)]
pub struct Awards {
    pub awards: Vec<HitRecord>,
    /// Whether the limit left some out.
    pub more: bool,
}

pub async fn awards(client: &Client, filter: &Filter, limit: usize) -> anyhow::Result<Awards> {
    let same = |a: &str, b: &str| a.to_lowercase() == b.to_lowercase();
    let wanted = |hit: &Hit| {
        (!filter.jackpots || hit.share().is_some())
            && filter.table.as_ref().is_none_or(|table| same(table.as_str(), hit.table.as_str()))
            && filter.link.as_ref().is_none_or(|link| same(link.as_str(), hit.link.as_str()))
    };
    let hits = client.hits(filter.unsettled, wanted, limit.saturating_add(1)).await?;
    let controls = client.floor(None).await?.1.controls;
    let awards = hits.iter().take(limit).map(|hit| HitRecord::flagged(hit, &controls)).collect();
    Ok(Awards { awards, more: hits.len() > limit })
}
