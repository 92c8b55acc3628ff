//! The people at terminals: those who read meters and status, and an executive who interferes.

use std::time::Duration;

use futures_util::future::join_all;
use pitlink_ledger::{HitState, Operation, Verdict};
use pitlink_proto::Submission;
use rand::prelude::*;
use tokio::time::sleep;

use crate::history::{Act, Call, Naming, Outcome};
use crate::rig::reads::{read_meters, read_status};
use crate::rig::{Rig, transcribe};

const READ_INTERVAL: Duration = Duration::from_millis(200);
const STATUS_INTERVAL: Duration = Duration::from_millis(700);
const EXECUTIVE_INTERVAL: Duration = Duration::from_millis(300);
/// How many of the latest awards a back-out is drawn from.
const RECENT_AWARDS: usize = 8;

/// Each node has readers of its own, so a paused old leader wakes with a read waiting.
/// A read that fails shows nothing, and is not recorded.
pub async fn watch_nodes(rig: &Rig) {
    let watch = |client| async move {
        let meters = async {
            loop {
                read_meters(rig, client).await.ok();
                sleep(READ_INTERVAL).await;
            }
        };
        let status = async {
            loop {
                read_status(rig, client).await.ok();
                rig.look_for_deaths();
                sleep(STATUS_INTERVAL).await;
            }
        };
        tokio::select! { () = meters => {}, () = status => {} }
    };
    join_all(rig.node_clients.values().map(watch)).await;
}

/// Races the supervisors for their hits, and backs recent awards out.
pub async fn interfere(rig: &Rig, whim: &mut StdRng) {
    sleep(EXECUTIVE_INTERVAL).await;
    let recent = rig.recorder.with(|history| {
        history.namings.iter().rev().take(RECENT_AWARDS).choose(whim).and_then(|named| named.hit)
    });
    let (act, operation) = match (rig.awaiting_card.send_replace(None), recent) {
        (_, Some(hit)) if whim.random_ratio(1, 4) => {
            (Act::BackOut { hit }, Operation::BackOut { hit: hit.into() })
        }
        (Some(hit), _) if whim.random_ratio(1, 4) => {
            (Act::Reject { hit }, Operation::Decide { hit: hit.into(), verdict: Verdict::Reject })
        }
        (Some(hit), _) => {
            (Act::Confirm { hit }, Operation::Decide { hit: hit.into(), verdict: Verdict::Confirm })
        }
        (None, _) => return,
    };
    let (card, reason) = (Some(rig.executive.clone()), "seen on camera".to_owned());
    let submission = Submission { card, reason, ..Submission::new(operation) };

    // One request under one id, at a second node if the first gives no answer.
    let (from, mut outcome, mut named) = (rig.recorder.now(), Outcome::Unknown, None);
    let mut clients: Vec<_> = rig.node_clients.values().collect();
    clients.shuffle(whim);
    for client in clients.into_iter().take(2) {
        match client.submit(&submission).await {
            Ok(done) => (outcome, named) = (Outcome::Committed, done.hit),
            Err(error) => outcome = transcribe::failure(&error),
        }
        if outcome != Outcome::Unknown {
            break;
        }
    }
    let span = rig.recorder.since(from);
    rig.recorder.with(|history| {
        history.calls.push(Call { span, console: None, act, outcome });
        if let Some(hit) = named
            && let HitState::Payable(award) = hit.state
        {
            let (hit, amount) = (Some(hit.id.0), award.amount.micros());
            history.namings.push(Naming { seen: span.to, console: None, hit, amount });
        }
    });
}
