//! An operator's reads, each of which goes into the history.

use pitlink::client::Client;
use pitlink::commands::status::Report;

use super::{Rig, transcribe};
use crate::history::{Position, Read, Replica};

pub async fn read_meters(rig: &Rig, client: &Client) -> anyhow::Result<Position> {
    let from = rig.recorder.now();
    let readings = client.meters().await?;
    let (span, position) = (rig.recorder.since(from), readings.position.0);
    let meters = readings.meters.iter().map(|m| (m.path.to_string(), transcribe::books(&m.books)));
    let read = Read { span, position, meters: meters.collect() };
    rig.recorder.with(|history| history.reads.push(read));
    Ok(position)
}

pub async fn read_status(rig: &Rig, client: &Client) -> anyhow::Result<Vec<Replica>> {
    let status = client.status().await?;
    let replicas = status.nodes.iter().filter_map(|node| {
        let progress = node.progress.as_ref()?;
        let hash = transcribe::hash(&progress.journal_hash);
        Some(Replica { node: node.id, position: progress.journal_position, hash })
    });
    let replicas: Vec<_> = replicas.collect();
    rig.recorder.with(|history| history.replicas.extend(replicas.clone()));
    if let Some(leader) = Report::from(status).leader {
        rig.leader.send_replace(Some(rig.machine_of(leader)));
    }
    Ok(replicas)
}
