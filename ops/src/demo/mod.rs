//! The demo: a real cluster on this machine, tables dealt from shuffled shoes, a leader lost, a pit
//! cut off, and the books reconciled.

mod dealer;
mod reconcile;
mod shoe;
mod story;
mod visitor;

use std::net::Ipv4Addr;
use std::path::Path;
use std::time::Duration;

use anyhow::Context;
use pitlink_ledger::FloorAnnex;
use pitlink_office::back_office::BackOffice;
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep};
use tokio_util::sync::CancellationToken;

use self::dealer::{Dealer, ROUND_PAUSE};
pub use self::reconcile::Report;
use self::story::Narrator;
use crate::client::ClientConfig;
use crate::floor_file::FloorFile;
use crate::layout::EXAMPLE_FLOOR;
use crate::local::{Cluster, Plan};
use crate::output::Output;

/// The story has seven pauses, and its events take about half of twenty seconds.
const BEATS_IN_A_RUN: u32 = 20;
const BEAT_MAX: Duration = Duration::from_millis(1_500);
/// As for a command.
const OFFICE_PATIENCE: Duration = Duration::from_secs(10);
const METER_NEWS_INTERVAL: Duration = Duration::from_secs(15);

/// Plays until `stop` is cancelled, but finishes the scene that it is in. `length` paces the story.
pub async fn play(
    dir: &Path,
    length: Option<Duration>,
    stop: CancellationToken,
    output: Output,
) -> anyhow::Result<Report> {
    let beat = length.map_or(BEAT_MAX, |length| BEAT_MAX.min(length / BEATS_IN_A_RUN));
    let narrator = Narrator { output, started: Instant::now(), beat };
    let floor = [EXAMPLE_FLOOR, visitor::FLOOR].concat();
    let floor = FloorFile::parse("the demo's floor", &floor).into_floor()?;
    let link = floor.links.first().context("the floor has no link")?.name.clone();
    let annex =
        FloorAnnex { casino: Some("Demo Casino".parse()?), ..FloorAnnex::first_keyed(link) };
    let mut cluster = Cluster::prepare(Plan::new(&std::env::current_exe()?, dir, floor)).await?;
    let report = async {
        cluster.open().await?;
        cluster.annex(annex).await?;
        tell(&mut cluster, length.is_none(), stop, narrator).await
    };
    let report = report.await;
    cluster.shut_down().await?;
    report
}

async fn tell(
    cluster: &mut Cluster,
    endless: bool,
    stop: CancellationToken,
    narrator: Narrator,
) -> anyhow::Result<Report> {
    let (config, listen) = (ClientConfig::read(&cluster.client_config)?, (Ipv4Addr::LOCALHOST, 0));
    let office = BackOffice::bind(config, OFFICE_PATIENCE, listen.into(), None).await?;
    let url = office.url().to_owned();
    tokio::spawn(office.serve(stop.clone()));
    introduce(cluster, narrator).await?;
    visitor::invite(cluster, &url, narrator).await?;
    let mut tables = JoinSet::new();
    for name in ["N2", "S2"] {
        tables.spawn(deal_until(dealer(cluster, name)?, stop.clone()));
    }
    let (mut north, mut south) = (dealer(cluster, "N1")?, dealer(cluster, "S1")?);
    let mut failovers = 0;

    let scene = stop.child_token();
    let prelude = async {
        narrator.pause().await;
        scene.cancel();
        Ok(())
    };
    (north, south, ()) = tokio::try_join!(
        deal_until(north, scene.clone()),
        deal_until(south, scene.clone()),
        prelude
    )?;
    if !stop.is_cancelled() {
        failovers += u32::from(story::claim_through_failover(cluster, &mut north, narrator).await?);
        narrator.pause().await;
    }
    if !stop.is_cancelled() {
        story::hit_while_cut_off(cluster, [&mut south, &mut north], narrator).await?;
        if endless {
            visitor::invite(cluster, &url, narrator).await?;
        }
        narrator.say(if endless {
            "The tables play on until Ctrl-C."
        } else {
            "The tables play on."
        });
    }
    let watcher = dealer(cluster, "S1")?;
    tables.spawn(deal_until(north, stop.clone()));
    tables.spawn(deal_until(south, stop.clone()));
    while stop.run_until_cancelled(sleep(METER_NEWS_INTERVAL)).await.is_some() {
        narrator
            .say(format_args!("The meter stands at {}.", story::shown(&watcher).await?.dollars()));
    }

    let dealers = tables.join_all().await.into_iter().collect::<anyhow::Result<Vec<_>>>()?;
    narrator.say("The tables close. What they counted, beside what the cluster booked:");
    let tallies: Vec<_> = dealers.iter().map(|dealer| dealer.tally).collect();
    reconcile::reconcile(cluster, &tallies, failovers).await
}

async fn introduce(cluster: &Cluster, narrator: Narrator) -> anyhow::Result<()> {
    let sites: Vec<_> = cluster.members.iter().map(|member| member.site.as_str()).collect();
    let (sites, leader) = (sites.join(", "), cluster.leader().await?);
    narrator.say(format_args!("Three nodes are up, at {sites}. Node {leader} leads."));
    narrator
        .say("Four tables feed one Blazing 7's meter, through two pit agents, over mutual TLS:");
    for table in cluster.floor.tables.iter().filter(|table| !visitor::owns(&table.sensors[0])) {
        narrator
            .detail(format_args!("{} in pit {} deals {}", table.name, table.pit, table.base_game));
    }
    Ok(())
}

fn dealer(cluster: &Cluster, name: &str) -> anyhow::Result<Dealer> {
    let floor = &cluster.floor;
    let table = floor.tables.iter().find(|table| table.name.as_str() == name);
    let (table, link) =
        table.zip(floor.links.first()).context("the example floor lacks a table")?;
    let console = cluster.console(&table.name)?;
    Ok(Dealer::new(table.clone(), link.clone(), console, cluster.supervisor.clone()))
}

async fn deal_until(mut dealer: Dealer, stop: CancellationToken) -> anyhow::Result<Dealer> {
    while !stop.is_cancelled() {
        dealer.play_round().await.with_context(|| format!("at table {}", dealer.table.name))?;
        stop.run_until_cancelled(sleep(ROUND_PAUSE)).await;
    }
    Ok(dealer)
}
