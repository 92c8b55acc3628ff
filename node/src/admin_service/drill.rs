//! A node's own check before it goes dark for a drill.
//!
//! Looking at the others is not enough: two drills that start together would each find all well,
//! and between them take the quorum. So a drill first makes a claim in the journal. Drills are
//! numbered, and a claim's request id follows from its number, so of two claims to one number the
//! ledger takes the first and refuses the second. The nodes of one drill send the very same claim,
//! which is a repeat.
//!
//! A claim shuts others out only until its nodes are sure to be seen dark, or its result is
//! journalled. So a drill whose command was killed blocks nobody for long.

use std::collections::BTreeSet;
use std::time::{Duration, SystemTime};

use pitlink_ledger::{Entry, Fact, NodeId, Operation, Origin, RequestId, Topic};
use pitlink_proto::{Submission, Wire, pb};
use pitlink_raft::{DARK_MAX, TooLong};
use tonic::Status;

use crate::state::State;

/// A node acts on a claim only while it is younger than this.
const CLAIM_GOOD_FOR: Duration = Duration::from_secs(15);
/// The difference between the two is the allowance for the nodes' clocks.
const CLAIM_BLOCKS_FOR: Duration = Duration::from_secs(30);
const ID_PREFIX: u128 = (u64::from_be_bytes(*b"pitdrill") as u128) << 64;

/// Whether an id is a drill's. An agent that used these could shut drills out.
pub(crate) fn is_reserved(id: RequestId) -> bool {
    id.0 >> 64 == ID_PREFIX >> 64
}

#[derive(Clone, Copy)]
struct DrillNumber(u32);

impl DrillNumber {
    fn claim_id(self) -> RequestId {
        RequestId(ID_PREFIX | u128::from(self.0) << 1)
    }

    fn closing_id(self) -> RequestId {
        RequestId(self.claim_id().0 | 1)
    }
}

struct Claim {
    number: DrillNumber,
    reason: String,
    age: Duration,
    closed: bool,
}

/// Returns the id under which the drill's result belongs.
pub(super) async fn go_dark(
    state: &State,
    origin: Origin,
    request: pb::GoDarkRequest,
) -> Result<RequestId, Status> {
    let (drill, seconds) = (RequestId::from_wire(request.request_id)?, request.seconds);
    let out: BTreeSet<_> = request.nodes.into_iter().map(NodeId).collect();
    let (length, own) = (Duration::from_secs(seconds.into()), state.replica.status());
    if length > DARK_MAX {
        return Err(Status::invalid_argument(TooLong.to_string()));
    }
    let is_member = |id: &NodeId| own.members.iter().any(|it| it.member.id == *id);
    if !out.contains(&state.id) || !out.iter().all(is_member) {
        return Err(Status::invalid_argument("List only members, and this node among them."));
    }
    if own.dark_for.is_some() {
        return Err(refusal(format!("Node {} is out in a drill already.", state.id)));
    }
    let listed: Vec<_> = out.iter().map(NodeId::to_string).collect();
    let reason = format!("Drill {drill} takes out node {} for {seconds} s.", listed.join(" and "));

    state.catch_up().await?;
    let latest = latest_claim(state).await?;
    if latest.as_ref().is_none_or(|claim| claim.reason != reason) {
        if let Some(claim) = latest.as_ref().filter(|it| !it.closed && it.age < CLAIM_BLOCKS_FOR) {
            return Err(refusal(format!("Another drill has just begun. {}", claim.reason)));
        }
        ensure_quorum_without(state, &out).await?;
        let id = DrillNumber(latest.map_or(0, |claim| claim.number.0.saturating_add(1))).claim_id();
        let note = Submission::new(Operation::Note(Topic::Drill));
        state.submit(Submission { id, reason: reason.clone(), ..note }, origin).await?;
    }
    let Some(claim) = latest_claim(state).await?.filter(|claim| claim.reason == reason) else {
        return Err(refusal("Another drill has just begun.".into()));
    };
    if claim.closed || claim.age > CLAIM_GOOD_FOR {
        return Err(refusal("This drill's start is too long ago, or the clocks differ.".into()));
    }
    state.replica.go_dark(length).map_err(|error| Status::invalid_argument(error.to_string()))?;
    Ok(claim.number.closing_id())
}

async fn ensure_quorum_without(state: &State, out: &BTreeSet<NodeId>) -> Result<(), Status> {
    let mut voters = state.replica.roll_call(State::deadline()).await;
    voters.retain(|(report, _)| report.voter);
    let staying: Vec<_> = voters.iter().filter(|(it, _)| !out.contains(&it.member.id)).collect();
    if 2 * staying.len() <= voters.len() {
        let (left, all) = (staying.len(), voters.len());
        return Err(refusal(format!("{left} of {all} voters would be left, which is no quorum.")));
    }
    for (report, roster) in staying {
        let newest = roster.as_ref().map(|roster| roster.build.newest_level);
        let trouble = match &report.status {
            Err(_) => "cannot be reached",
            Ok(status) if status.dark_for.is_some() => "is out in another drill",
            Ok(status) if status.disk_stalled_for.is_some() => "has a stalled disk",
            Ok(_) if newest < Some(state.replica.level()) => "lacks the rules level in force",
            Ok(_) => continue,
        };
        return Err(refusal(format!("Node {} {trouble}.", report.member.id)));
    }
    Ok(())
}

async fn latest_claim(state: &State) -> Result<Option<Claim>, Status> {
    let search = state.read_archive(|archive| {
        // Numbers are claimed in order, so the last is found by halving.
        let (mut low, mut high, mut latest) = (0, u32::MAX, None::<(DrillNumber, Entry)>);
        while low < high {
            let number = DrillNumber(low.midpoint(high));
            match archive.request(number.claim_id())? {
                Some(entry) => (low, latest) = (number.0 + 1, Some((number, entry))),
                None => high = number.0,
            }
        }
        let Some((number, Entry { at, fact: Fact::Request(request), .. })) = latest else {
            return Ok(None);
        };
        let age = (SystemTime::UNIX_EPOCH + Duration::from_millis(at.0)).elapsed();
        Ok(Some(Claim {
            number,
            reason: request.reason,
            age: age.unwrap_or_else(|ahead| ahead.duration()),
            closed: archive.request(number.closing_id())?.is_some(),
        }))
    });
    search.await
}

fn refusal(cause: String) -> Status {
    Status::failed_precondition(format!("{cause} The drill is refused; see `pitlink status`."))
}
