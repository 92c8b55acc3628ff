//! Passing on to the ledger what a pit tells a cluster that awaits it.

use std::time::Duration;

use pitlink_ledger::limits::RECOLLECTIONS_MAX;
use pitlink_ledger::{Action, Delivery, Homecoming, Ledger, Operation, PitName, Presence};
use pitlink_proto::{Wire, pb};
use tokio::time::Instant;
use tonic::Status;

use crate::state::State;

/// An agent of level 0 sends its backlog without a pause, and does not say when it is done.
const QUIET_FOR: Duration = Duration::from_secs(5);

pub(crate) async fn recollect(
    state: &State,
    pit: &PitName,
    mut told: pb::Recollect,
) -> Result<(), Status> {
    told.awards.truncate(RECOLLECTIONS_MAX);
    let (table, awards) = (Wire::from_wire(told.table)?, Wire::from_wire(told.awards)?);
    if state.replica.ledger().await.supplement().hold.is_none() {
        return Ok(());
    }
    state.enter(Operation::Recollect { pit: pit.clone(), table, awards }, String::new()).await
}

pub(crate) async fn come_home(state: &State, homecoming: Homecoming) -> Result<(), Status> {
    let ledger = state.replica.ledger().await;
    let hold =
        ledger.supplement().hold.as_ref().filter(|_| ledger.head().epoch == homecoming.epoch);
    let presence = hold.and_then(|hold| Some(hold.pits.get(&homecoming.pit)?.state()));
    drop(ledger);
    if presence.is_none_or(|presence| presence == Presence::Back) {
        return Ok(());
    }
    state.enter(Operation::ComeHome(homecoming), String::new()).await
}

pub(crate) fn is_awaited(ledger: &Ledger, pit: &PitName) -> bool {
    let attendance = ledger.supplement().hold.as_ref().and_then(|hold| hold.pits.get(pit));
    attendance.is_some_and(|it| it.presence == Presence::Awaited)
}

/// Stands in for the word of an agent of level 0, whose backlog it watches.
pub(crate) struct Lull {
    /// What to tell the ledger, while it awaits the pit.
    pub due: Option<Homecoming>,
    pub since: Instant,
}

impl Lull {
    pub fn watch(&mut self, delivery: &Delivery) {
        let report = matches!(delivery.event.action, Action::Recall(_) | Action::Lost(_));
        if self.due.is_some() && (report || delivery.resent || delivery.offline.is_some()) {
            self.since = Instant::now();
        }
    }

    pub fn take_if_over(&mut self) -> Option<Homecoming> {
        self.due.take_if(|_| self.since.elapsed() >= QUIET_FOR)
    }
}
