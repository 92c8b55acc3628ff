//! From a START GAME to the last of 500 pits having a meter that includes it.

use std::time::{Duration, Instant};

use anyhow::Context;
use futures_util::future::try_join_all;
use pitlink_ledger::{NodeId, Position};
use tokio::time::sleep_until;

use crate::Bench;
use crate::dealing::{self, Pit, Session, Started};
use crate::nodes::{Nodes, TABLES_IN_A_PIT};
use crate::report::{Report, Target};
use crate::samples::Durations;

pub const TABLES: usize = 10_000;
pub const ROUND: Duration = Duration::from_secs(30);
/// How long the pits go on listening after the last round.
const TAIL: Duration = Duration::from_secs(2);

/// When a pit got each version of the link.
type Heard = Vec<(Position, Instant)>;

pub async fn measure(bench: &Bench, report: &mut Report) -> anyhow::Result<()> {
    let nodes = Nodes::start(bench, TABLES).await?;
    let (mut pits, mut sessions) = (dealing::pits(&nodes)?, Vec::new());
    for (pit, node) in pits.iter().zip((1..=3).map(NodeId).cycle()) {
        sessions.push(pit.connect(node).await?);
    }
    let begin = Instant::now() + TAIL;
    let playing = pits.iter_mut().zip(sessions).map(|(pit, session)| play(pit, session, begin));
    let (started, heard): (Vec<_>, Vec<_>) = try_join_all(playing).await?.into_iter().unzip();
    nodes.reconcile(dealing::wagers(&pits)).await?;

    let mut delays = Durations::default();
    for Started { sent, position, .. } in started.iter().flatten() {
        let mut last = *sent;
        for heard in &heard {
            let first = heard.partition_point(|(version, _)| version < position);
            last = last.max(heard.get(first).context("a pit never heard of a wager")?.1);
        }
        delays.add(last - *sent);
    }
    report.figure("fan_out_median_millis", delays.millis_at(0.5), None);
    report.figure("fan_out_p99_millis", delays.millis_at(0.99), Some(Target::AtMost(100.0)));
    Ok(())
}

/// Each table starts one round, at a random moment of the thirty seconds.
async fn play(
    pit: &mut Pit,
    mut session: Session,
    begin: Instant,
) -> anyhow::Result<(Vec<Started>, Heard)> {
    let mut moments: Vec<_> =
        (0..TABLES_IN_A_PIT).map(|_| begin + ROUND.mul_f64(rand::random())).collect();
    moments.sort_by(|a, b| b.cmp(a));
    let (mut started, mut heard) = (Vec::new(), Heard::new());
    loop {
        let next = moments.last().copied().unwrap_or(begin + ROUND + TAIL);
        tokio::select! {
            response = session.down.message() => {
                let (response, now) = (response?.context("the stream ended")?, Instant::now());
                heard.extend(response.links.iter().map(|link| (Position(link.version), now)));
                started.extend(pit.started(response.acknowledgements)?);
            }
            () = sleep_until(next.into()) => match moments.pop() {
                Some(_) => pit.deal(&session, vec![moments.len()]),
                None => return Ok((started, heard)),
            },
        }
    }
}
