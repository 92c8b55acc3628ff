//! A node's part in the order of keying: it tells the time, passes the pits' watermarks on to the
//! ledger, and gives up the pits that have outlasted a link's limit.

use std::collections::BTreeMap;
use std::time::Duration;

use pitlink_ledger::{ClusterTime, HitId, Holdup, Ledger, Operation, PitName};
use pitlink_proto::TimeSignal;
use tokio::time::Instant;

use crate::state::{Contact, State};

/// However old its hit, a pit has this long to answer, and to find a cluster that was away.
const GRACE: Duration = Duration::from_secs(2);

/// Runs until it is dropped. What comes during one commit goes into the next.
pub(crate) async fn pass_on(state: State) {
    let mut news = state.hearsay.subscribe();
    while news.wait_for(|all| !all.is_empty()).await.is_ok() {
        let mut watermarks = state.hearsay.take();
        let ledger = state.replica.ledger().await;
        watermarks.retain(|pit, watermark| tells_more(&ledger, pit, *watermark));
        drop(ledger);
        if !watermarks.is_empty() {
            // If it fails, the pits are asked again with the next pulse.
            state.enter(Operation::Hear { watermarks }, String::new()).await.ok();
        }
    }
}

/// A pit that speaks unasked must not make the log grow.
fn tells_more(ledger: &Ledger, pit: &PitName, watermark: ClusterTime) -> bool {
    ledger.word_wanted(pit).is_some_and(|wanted| wanted <= watermark)
}

/// Runs until it is dropped. Only the leader acts, so that a limit is entered once.
pub(crate) async fn watch_limits(state: State) {
    let (mut contact, mut first_seen) = (state.contact.clone(), BTreeMap::<HitId, Instant>::new());
    while contact.changed().await.is_ok() {
        let up_to_date = *contact.borrow_and_update() == Contact::UpToDate;
        let holdups: Vec<_> =
            state.replica.ledger().await.holdups().filter(|_| up_to_date).collect();
        first_seen.retain(|hit, _| holdups.iter().any(|holdup| holdup.hit == *hit));
        for holdup in holdups {
            let seen = first_seen.entry(holdup.hit).or_insert_with(Instant::now).elapsed();
            let leads = state.replica.status().leader == Some(state.id);
            let now = state.replica.clock().now().filter(|now| holdup.left(*now).is_zero());
            if let Some(now) = now.filter(|_| leads && seen >= GRACE) {
                let Holdup { hit, link, pits, .. } = holdup;
                tracing::warn!(%link, %hit, pits = pits.len(), "giving up pits that are silent past the hold limit");
                let reason = format!("Hit {hit} has waited for the link's hold limit.");
                // If it fails, the next check tries again.
                state.enter(Operation::Lapse { link, pits, now }, reason).await.ok();
            }
        }
    }
}

/// What one session tells its agent of the time.
#[derive(Default)]
pub(crate) struct Signaller(TimeSignal);

impl Signaller {
    pub fn take_uptime(&mut self, state: &State, uptime: Duration) {
        (self.0.uptime, self.0.arrived) = (uptime, state.replica.clock().now().unwrap_or_default());
    }

    /// A signal goes with each pulse, and at once when more is wanted.
    pub fn next(
        &mut self,
        state: &State,
        wanted: Option<ClusterTime>,
        pulse: bool,
    ) -> Option<TimeSignal> {
        let more = wanted > std::mem::replace(&mut self.0.wanted, wanted);
        let now = || state.replica.clock().advance(wanted.unwrap_or_default());
        (pulse || more).then(|| TimeSignal { now: now(), ..self.0 })
    }
}
