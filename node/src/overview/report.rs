//! What the overview shows.

use std::collections::BTreeSet;
use std::time::Duration;

use pitlink_ledger::{
    ClusterName, Hit, HitId, HitStatus, LinkKind, LinkName, MeterReading, NodeId, RoundNumber,
    Seat, Sensor, SiteName, TableName, Timestamp, UserName, Working,
};
use pitlink_raft::Role;
use pitlink_rules::{MeterName, Money};
use serde::Serialize;
use tokio::sync::watch;
use tokio::time::Instant;

use super::history::{History, Sample, now};
use crate::state::{Contact, State};

const PEER_PATIENCE: Duration = Duration::from_secs(1);

#[derive(Serialize)]
pub(super) struct Report {
    cluster: ClusterName,
    node: NodeId,
    quorum: bool,
    now: Timestamp,
    nodes: Vec<Member>,
    tables: Vec<Table>,
    meters: Vec<Meter>,
    unsettled: Vec<Claim>,
    awards: Vec<Award>,
}

#[derive(Serialize)]
struct Member {
    id: NodeId,
    site: SiteName,
    role: &'static str,
}

#[derive(Serialize)]
struct Table {
    table: TableName,
    site: SiteName,
    round: RoundNumber,
    /// Its pit has a session with a node that answered.
    online: bool,
}

#[derive(Serialize)]
struct Meter {
    link: LinkName,
    meter: MeterName,
    kind: LinkKind,
    amount: Money,
    reserve: Money,
    cap: Option<Money>,
    wagers: i64,
    awards: Money,
    history: Vec<Sample>,
}

#[derive(Serialize)]
struct Claim {
    id: HitId,
    table: TableName,
    seat: Seat,
    sensor: Sensor,
    hand: &'static str,
    status: HitStatus,
    in_doubt: bool,
    recorded_at: Timestamp,
    decided_by: Option<UserName>,
}

#[derive(Serialize)]
struct Award {
    #[serde(flatten)]
    claim: Claim,
    amount: Money,
    at: Timestamp,
    arithmetic: Option<Working>,
}

impl Report {
    pub async fn gather(
        state: &State,
        history: &watch::Receiver<History>,
        awards: &[Hit],
    ) -> Report {
        let members = state.replica.cluster_status(Instant::now() + PEER_PATIENCE).await;
        let statuses = || members.iter().filter_map(|member| member.status.as_ref().ok());
        let online: BTreeSet<_> = statuses().flat_map(|status| &status.pits).collect();
        let term = statuses().map(|status| status.term).max();
        let nodes = members.iter().map(|report| Member {
            id: report.member.id,
            site: report.member.site.clone(),
            role: match report.status.as_ref().map(|status| (status.role, Some(status.term))) {
                Ok((Role::Leader, own)) if own == term => "leader",
                Ok((Role::Leader, _)) => "deposed",
                Ok((Role::Follower, _)) => "follower",
                Ok((Role::Candidate, _)) => "candidate",
                Ok((Role::Learner, _)) => "learner",
                Ok((Role::Stopped, _)) | Err(_) => "unreachable",
            },
        });

        let ledger = state.replica.ledger().await;
        let (history, now) = (history.borrow(), now());
        let tables = ledger.tables().filter(|table| !table.retired).map(|table| Table {
            table: table.spec.name.clone(),
            site: table.spec.site.clone(),
            round: table.round_number(),
            online: online.contains(&table.spec.pit),
        });
        let meters = ledger.meter_readings().filter(|meter| !meter.closed);
        Report {
            cluster: state.cluster.clone(),
            node: state.id,
            quorum: *state.contact.borrow() == Contact::UpToDate,
            now,
            nodes: nodes.collect(),
            tables: tables.collect(),
            meters: meters.map(|reading| meter(reading, &history, now)).collect(),
            unsettled: ledger.unsettled_hits().map(claim).collect(),
            awards: awards.iter().filter_map(award).collect(),
        }
    }
}

fn meter(reading: MeterReading, history: &History, now: Timestamp) -> Meter {
    let MeterReading { path, kind, books, cap, .. } = reading;
    let amount = books.amount.floor_to_cent();
    Meter {
        history: history.of(&path).chain([Sample { at: now, amount }]).collect(),
        link: path.link,
        meter: path.meter,
        kind,
        amount,
        reserve: books.reserve.floor_to_cent(),
        cap,
        wagers: books.wagers,
        awards: books.awards,
    }
}

fn claim(hit: &Hit) -> Claim {
    Claim {
        id: hit.id,
        table: hit.table.clone(),
        seat: hit.spot.seat,
        sensor: hit.spot.sensor,
        hand: hit.hand.label(),
        status: hit.status(),
        in_doubt: hit.doubt.is_some(),
        recorded_at: hit.recorded_at,
        decided_by: hit.decision.as_ref().map(|decision| decision.by.clone()),
    }
}

fn award(hit: &Hit) -> Option<Award> {
    let award = hit.award()?;
    Some(Award { claim: claim(hit), amount: award.amount, at: award.at, arithmetic: award.working })
}
