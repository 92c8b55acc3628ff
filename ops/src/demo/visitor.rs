//! The table that the demo leaves free, and the addresses of the pages.

use anyhow::Context;
use pitlink_ledger::LinkName;

use super::story::Narrator;
use crate::local::{Cluster, Process};

/// What is added to the example floor.
pub const FLOOR: &str = include_str!("visitor.toml");
const TABLE: &str = "V1";
const LINK: &str = "visitor";

pub fn owns(link: &LinkName) -> bool {
    link.as_str() == LINK
}

/// The overview is a follower's, since the story kills the leader.
pub async fn invite(cluster: &Cluster, office: &str, narrator: Narrator) -> anyhow::Result<()> {
    let agent_of = |table: &str| {
        let agent = cluster.agents.get(cluster.pit_of(&table.parse()?)?);
        agent.and_then(Process::address).context("an agent is not running")
    };
    let page =
        |page, table| anyhow::Ok(format!("http://{}/{page}?table={table}", agent_of(table)?));
    let leader = cluster.leader().await?;
    let mut followers = cluster.nodes.iter().filter(|(id, _)| **id != leader);
    let overview = followers.find_map(|(_, node)| node.ready()?.pages);

    narrator.say(format_args!("Table {TABLE} is yours to deal, on a meter of its own:"));
    for (what, how) in [
        ("your console", page("console", TABLE)?),
        ("your display", page("display", TABLE)?),
        ("supervisor card", format!("{} (paste it to swipe)", cluster.supervisor.expose())),
        ("a busy display", page("display", "S1")?),
        ("a pit's sign", format!("http://{}/sign", agent_of("N1")?)),
        ("back office", office.to_owned()),
        ("executive card", cluster.executive.expose().to_owned()),
        ("floor overview", format!("http://{}/", overview.context("no node has an overview")?)),
    ] {
        narrator.detail(format_args!("{what:16} {how}"));
    }
    Ok(())
}
