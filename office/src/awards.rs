//! Hits and what they were paid, newest first.

use pitlink_ledger::{Hit, HitAnnex, LinkName, TableName};
use pitlink_proto::pb;
use serde::Serialize;

use crate::client::Client;
use crate::dues::{HitWithDues, WinRules};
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

impl Filter {
    /// All but `unsettled`, which the node sees to.
    pub(crate) fn admits(&self, hit: &Hit) -> bool {
        let same = |a: &str, b: &str| a.to_lowercase() == b.to_lowercase();
        (!self.jackpots || hit.share().is_some())
            && self.table.as_ref().is_none_or(|table| same(table.as_str(), hit.table.as_str()))
            && self.link.as_ref().is_none_or(|link| same(link.as_str(), hit.link.as_str()))
    }
}

#[derive(Serialize)]
pub struct Awards<H = HitRecord> {
    pub awards: Vec<H>,
    /// Whether the limit left some out.
    pub more: bool,
}

pub async fn awards(client: &Client, filter: &Filter, limit: usize) -> anyhow::Result<Awards> {
    let Awards { awards, more } = awards_with_dues(client, filter, Which::All, limit).await?;
    Ok(Awards { awards: awards.into_iter().map(|award| award.hit).collect(), more })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Which {
    All,
    /// Owed, or owed back.
    Owed,
}

pub async fn awards_with_dues(
    client: &Client,
    filter: &Filter,
    which: Which,
    limit: usize,
) -> anyhow::Result<Awards<HitWithDues>> {
    let owed = which == Which::Owed;
    let wanted = |hit: &Hit, annex: Option<&HitAnnex>| {
        filter.admits(hit) && (!owed || annex.is_some_and(|annex| annex.dues.are_open()))
    };
    let request = pb::ListHitsRequest { unsettled: filter.unsettled, owed, ..Default::default() };
    let (hits, reopened) = client.annexed_hits(request, wanted, limit.saturating_add(1)).await?;
    let (rules, more) = (WinRules::of(client).await?, hits.len() > limit);
    let record = |(hit, annex)| HitWithDues::new(&hit, annex, &rules, reopened);
    Ok(Awards { awards: hits.into_iter().take(limit).map(record).collect(), more })
}
