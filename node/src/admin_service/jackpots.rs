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
    let mut absent = ledger.supplement().hearings.clone();
    absent.retain(|pit, it| {
        (it.absence.is_some() || it.is_given_up()) && ledger.first_keyed_links(pit).next().is_some()
    });
    Some(pb::Jackpots {
        holdups: ledger.holdups().map(|holdup| holdup.to_wire()).collect(),
        absent: absent.to_wire(),
        clock: state.replica.clock().now().unwrap_or_default().to_wire(),
        closed: ledger.head().reconciling,
        hold: ledger.supplement().hold.to_wire(),
        in_doubt: in_doubt.take(IN_DOUBT_MAX).map(Wire::to_wire).collect(),
        dues: ledger.supplement().dues.to_wire(),
        fenced: fenced.to_wire(),
        suspense: ledger.head().suspense.held().to_wire(),
    })
}
