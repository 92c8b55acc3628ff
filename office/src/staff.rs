//! The supervisors and executives, and their cards.

use pitlink_ledger::{Operation, Rank, SiteName, UserName};
use pitlink_proto::{CardToken, Malformed, Submission, Wire, pb};
use serde::Serialize;

use crate::client::Client;

#[derive(Serialize)]
pub struct Line {
    pub name: UserName,
    pub role: Rank,
    pub sites: Vec<SiteName>,
    pub revoked: bool,
}

/// Those of `sites` that are likely to be mistyped.
pub async fn sites_without_tables<'a>(
    client: &Client,
    sites: &'a [SiteName],
) -> anyhow::Result<Vec<&'a SiteName>> {
    let (_, floor, _) = client.floor(None).await?;
    Ok(sites.iter().filter(|site| floor.tables.iter().all(|table| table.site != **site)).collect())
}

pub async fn add(
    client: &Client,
    name: UserName,
    role: Rank,
    sites: Vec<SiteName>,
    card: CardToken,
) -> anyhow::Result<Line> {
    let add = Operation::AddStaff { name: name.clone(), rank: role, sites: sites.clone() };
    client.submit(&Submission { card: Some(card), ..Submission::new(add) }).await?;
    Ok(Line { name, role, sites, revoked: false })
}

/// Returns the holder as the cluster then lists them.
pub async fn revoke(client: &Client, name: UserName) -> anyhow::Result<Option<Line>> {
    client.submit(&Submission::new(Operation::RevokeStaff { name: name.clone() })).await?;
    Ok(list(client).await?.into_iter().find(|line| line.name == name))
}

pub async fn list(client: &Client) -> anyhow::Result<Vec<Line>> {
    let request = pb::ListStaffRequest {};
    let response = client.call(|mut node| async move { node.list_staff(request).await }).await?;
    let lines = response.staff.into_iter().map(|member| {
        Ok(Line {
            name: Wire::from_wire(member.name)?,
            role: Wire::from_wire(member.rank)?,
            sites: Wire::from_wire(member.sites)?,
            revoked: member.revoked,
        })
    });
    Ok(lines.collect::<Result<_, Malformed>>()?)
}
