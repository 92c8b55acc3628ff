//! Whether the jackpots are open, and what needs a person.

use std::collections::BTreeSet;

use pitlink_proto::{Wire, pb};
use pitlink_raft::{Report, Roster};
use tokio::time::timeout;

use crate::state::State;
use crate::upgrade_service::LEDGER_PATIENCE;

/// `pitlink awards --unsettled` has the rest.
const IN_DOUBT_MAX: usize = 1_000;

pub(super) async fn jackpots(
    state: &State,
    members: &[(Report, Option<Roster>)],
) -> Option<pb::Jackpots> {
    let attendants = members.iter().flat_map(|(_, roster)| roster).flat_map(|it| &it.attendants);
    let fenced: BTreeSet<_> = attendants.filter(|it| it.fenced).map(|it| it.pit.clone()).collect();
    let ledger = timeout(LEDGER_PATIENCE, state.replica.ledger()).await.ok()?;
    let in_doubt = ledger.unsettled_hits().filter(|hit| hit.doubt.is_some());
    Some(pb::Jackpots {
        closed: ledger.head().reconciling,
        hold: ledger.supplement().hold.to_wire(),
        in_doubt: in_doubt.take(IN_DOUBT_MAX).map(Wire::to_wire).collect(),
        dues: ledger.supplement().dues.to_wire(),
        fenced: fenced.to_wire(),
        suspense: ledger.head().suspense.held().to_wire(),
    })
}
