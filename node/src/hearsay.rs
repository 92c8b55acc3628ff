//! The pits' answers on their way to the ledger.

use std::time::Duration;

use pitlink_ledger::{ClusterTime, HitId, Holdup, PitName, Watermarks};
use pitlink_raft::Replica;
use tokio::sync::watch;
use tokio::time::{Instant, sleep};

/// Pits that are connected have answered within this long of a keying.
const ANSWER_TIME: Duration = Duration::from_millis(750);
const ANSWER_POLL: Duration = Duration::from_millis(5);

/// The watermarks that sessions have taken, until they are proposed together.
#[derive(Default)]
pub(crate) struct Hearsay(watch::Sender<Watermarks>);

impl Hearsay {
    pub fn add(&self, pit: &PitName, watermark: ClusterTime) {
        self.0.send_modify(|all| all.extend([(pit.clone(), watermark)]));
    }

    pub fn subscribe(&self) -> watch::Receiver<Watermarks> {
        self.0.subscribe()
    }

    pub fn take(&self) -> Watermarks {
        self.0.send_replace(Watermarks::new())
    }
}

/// Gives the pits that are connected a moment to answer, so that a swipe which comes straight after
/// the keying still returns with its amount.
pub(crate) async fn await_answers(replica: &Replica, hit: HitId) {
    let deadline = Instant::now() + ANSWER_TIME;
    while Instant::now() < deadline {
        let now = replica.clock().now().unwrap_or_default();
        let is_fresh = |it: Holdup| it.lasted(now) < ANSWER_TIME;
        let ledger = replica.ledger().await;
        let waits =
            ledger.unsettled_hits().find(|it| it.id == hit).and_then(|it| ledger.holdup(it));
        drop(ledger);
        if !waits.is_some_and(is_fresh) {
            return;
        }
        sleep(ANSWER_POLL).await;
    }
}
