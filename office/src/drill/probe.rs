//! Measuring the gap in service.
//!
//! A linearizable read needs a leader with a quorum, as a commit does, and leaves nothing in the
//! journal. Each node that stays is read from in a loop of its own, and the gap is the longest time
//! in which none of them answered.

use std::time::Duration;

use anyhow::Context;
use pitlink_proto::pb;
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep, timeout};

use crate::admin::{Admin, request_id};
use crate::client::Service;
use crate::status::NodeLine;

/// The measurement's resolution. It is a tenth of the rate that a node allows one caller.
const READ_INTERVAL: Duration = Duration::from_millis(20);
const READ_TIMEOUT: Duration = Duration::from_secs(4);
const FIRST_READ_TIMEOUT: Duration = Duration::from_secs(15);

#[derive(Clone, Copy, Default)]
pub struct Measured {
    pub reads: u64,
    pub gap: Duration,
    last: Option<Instant>,
}

impl Measured {
    fn silent_until(&mut self, now: Instant) {
        self.gap = self.gap.max(self.last.map_or(Duration::ZERO, |last| now - last));
    }

    fn answered(&mut self, now: Instant) {
        self.silent_until(now);
        (self.reads, self.last) = (self.reads + 1, Some(now));
    }
}

pub struct Probe {
    readers: JoinSet<()>,
    measured: watch::Receiver<Measured>,
}

impl Probe {
    /// Returns after the first answer, from which the measurement counts.
    pub async fn start(
        admin: &Admin,
        nodes: impl Iterator<Item = &NodeLine>,
    ) -> anyhow::Result<Probe> {
        let (mut readers, (tally, mut measured)) =
            (JoinSet::new(), watch::channel(Measured::default()));
        for node in nodes {
            readers.spawn(read(Service::new(admin.channel_to(node)?), tally.clone()));
        }
        timeout(FIRST_READ_TIMEOUT, measured.changed()).await.context(
            "this machine reaches none of the nodes that would stay, at the addresses in \
             `pitlink status`. Drill from one that does",
        )??;
        Ok(Probe { readers, measured })
    }

    /// A silence that has not ended counts too.
    pub async fn finish(mut self) -> Measured {
        let now = Instant::now();
        self.readers.shutdown().await;
        let mut measured = *self.measured.borrow();
        measured.silent_until(now);
        measured
    }
}

async fn read(mut node: Service, tally: watch::Sender<Measured>) {
    loop {
        // The cheapest linearizable read: the answer to a request that nobody made.
        let request = pb::GetAnswerRequest { request_id: request_id() };
        if let Ok(Ok(_)) = timeout(READ_TIMEOUT, node.get_answer(request)).await {
            tally.send_modify(|measured| measured.answered(Instant::now()));
        }
        sleep(READ_INTERVAL).await;
    }
}
