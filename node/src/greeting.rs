//! What a node does with an agent's greeting, before that agent is shown anything.
//!
//! It looks whether the agent has seen a history that the cluster lacks, and whether the agent may
//! have its pit.

use std::time::Duration;

use pitlink_ledger::{
    Controller, Epoch, Instance, Level, Operation, PitName, Position, Roll, Takeover, Testimony,
    Topic, faults,
};
use pitlink_proto::{Attendant, Bookmark, Malformed, Tenure, Wire, pb};
use tokio::time::{Instant, sleep};
use tonic::Status;

use crate::state::State;

/// A controller that has echoed no pulse for this long has lost its pit to whoever asks for it.
const DEAD_AFTER: Duration = Duration::from_secs(1);
const ROLL_CALL_TIMEOUT: Duration = Duration::from_millis(300);
const ROLL_CALL_PAUSE: Duration = Duration::from_millis(100);

pub(crate) struct Greeting {
    pub controller: Controller,
    tenure: Tenure,
    bookmark: Option<Bookmark>,
    roll: Roll,
}

impl Greeting {
    pub fn read(request: pb::SessionRequest) -> Result<Greeting, Malformed> {
        let Some(pb::word::Kind::Greeting(it)) = request.word.and_then(|word| word.kind) else {
            return Err(Malformed::missing().within("greeting"));
        };
        Ok(Greeting {
            controller: Wire::from_wire(it.controller)?,
            tenure: Wire::from_wire(it.tenure)?,
            bookmark: Wire::from_wire(it.bookmark)?,
            roll: Wire::from_wire(it.roll)?,
        })
    }

    /// Closes the jackpots if the agent has seen what the cluster lacks. This node must have caught
    /// up since the agent called. Returns the tenure that the cluster's books can vouch for.
    pub async fn hear(self, state: &State, pit: &PitName) -> Result<Tenure, Status> {
        let Some(Bookmark { epoch, position, hash, floor }) = self.bookmark else {
            return Ok(self.tenure);
        };
        let ours = state.read_archive(move |archive| archive.chain(position, 1)).await?;
        let known = position == Position(0) || ours.first().is_some_and(|it| *it.hash == hash.0);
        let same_epoch = state.replica.ledger().await.head().epoch == epoch;
        if !known && !faults::planted("deaf-to-witnesses") {
            let next_epoch = Epoch(rand::random_range(1..=u64::MAX));
            let reason =
                format!("Pit {pit} has seen entry {position}, hash {hash}, which the books lack.");
            tracing::warn!(%pit, %position, "a pit has seen more than the cluster; the jackpots are closed");
            if state.replica.level() > Level::ZERO {
                let (pit, roll, outbox) = (pit.clone(), self.roll, self.controller.outbox);
                let testimony = Testimony { pit, epoch, position, floor, roll, next_epoch, outbox };
                state.enter(Operation::Witness(testimony), reason).await?;
            } else if same_epoch {
                state.enter(Operation::Restore(next_epoch), reason).await?;
            }
        }
        // The entry that gave it the pit may be among those that were lost.
        let lapsed = self.tenure == Tenure::Holding && !(known && same_epoch);
        Ok(if lapsed { Tenure::Untried } else { self.tenure })
    }
}

/// Gives the pit to `controller`, unless the one that has it proves to be alive.
///
/// The proof is the echo of a pulse that was sent after this call began. So nothing that a dead
/// agent left in the network can fence off its successor.
pub(crate) async fn claim(
    state: &State,
    pit: &PitName,
    controller: Controller,
) -> Result<Tenure, Status> {
    let began = Instant::now();
    loop {
        let over =
            state.replica.ledger().await.supplement().controllers.get(pit).map(|it| it.instance);
        if over == Some(controller.instance) || faults::planted("no-fencing") && over.is_some() {
            return Ok(Tenure::Holding);
        }
        let waited = began.elapsed();
        let sessions = sessions_of(state, over).await;
        if sessions.iter().any(|it| it.has_echoed && it.silence < waited) {
            let reason = format!("A second controller came for pit {pit}, and is fenced off.");
            state.note(Topic::Security, reason).await?;
            return Ok(Tenure::Fenced);
        }
        if sessions.iter().any(|it| it.silence < DEAD_AFTER) {
            sleep(ROLL_CALL_PAUSE).await;
            continue;
        }
        let takeover = Takeover { pit: pit.clone(), controller, over };
        state.enter(Operation::TakeOver(takeover), String::new()).await?;
    }
}

async fn sessions_of(state: &State, instance: Option<Instance>) -> Vec<Attendant> {
    let Some(instance) = instance else { return Vec::new() };
    let members = state.replica.roll_call(Instant::now() + ROLL_CALL_TIMEOUT).await;
    let all = members.into_iter().flat_map(|(_, roster)| roster).flat_map(|it| it.attendants);
    all.filter(|it| it.instance == instance && !it.fenced).collect()
}
