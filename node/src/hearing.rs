//! A node's part in the order of keying: it has the time, passes the pits' watermarks on to the
//! ledger, and gives up the pits that have outlasted a link's limit.

use std::collections::BTreeMap;
use std::time::Duration;

use pitlink_ledger::{ClusterTime, HitId, Holdup, Ledger, Operation, PitName, Watermarks};
use pitlink_proto::TimeSignal;
use tokio::sync::watch;
use tokio::time::{Instant, sleep};
use tonic::Status;

use crate::quorum::Contact;
use crate::state::State;

/// Longer than the pause between two checks of the quorum, which is when nodes tell the time.
const ERA_PAUSE: Duration = Duration::from_millis(300);
/// Pits that are connected have answered within this long of a keying.
const ANSWER_TIME: Duration = Duration::from_millis(750);
const ANSWER_POLL: Duration = Duration::from_millis(5);
/// However old its hit, a pit has this long to answer, and to find a cluster that was away.
const GRACE: Duration = Duration::from_secs(2);

/// Only a node that has a quorum can find that nobody has it.
pub(crate) async fn find_the_time(state: &State) -> Result<ClusterTime, Status> {
    let (clock, entered) = (state.replica.clock(), state.replica.ledger().await.supplement().clock);
    let read = || clock.now().filter(|now| now.era() >= entered.era());
    if let Some(now) = read() {
        return Ok(now);
    }
    sleep(ERA_PAUSE).await;
    // The leader may have heard from another node meanwhile.
    state.catch_up().await?;
    Ok(read().unwrap_or_else(|| {
        let now = clock.begin_era(entered);
        tracing::info!(
            era = now.era(),
            "no node has the time, so the cluster's clock begins an era"
        );
        now
    }))
}

/// Gives the pits that are connected a moment to answer, so that a swipe which comes straight after
/// the keying still returns with its amount.
pub(crate) async fn await_answers(state: &State, hit: HitId) {
    let deadline = Instant::now() + ANSWER_TIME;
    while Instant::now() < deadline {
        let now = state.replica.clock().now().unwrap_or_default();
        let is_fresh = |it: Holdup| it.lasted(now) < ANSWER_TIME;
        let ledger = state.replica.ledger().await;
        let waits =
            ledger.unsettled_hits().find(|it| it.id == hit).and_then(|it| ledger.holdup(it));
        drop(ledger);
        if !waits.is_some_and(is_fresh) {
            return;
        }
        sleep(ANSWER_POLL).await;
    }
}

/// The watermarks that sessions have taken, until they are proposed together.
#[derive(Default)]
pub(crate) struct Hearsay(watch::Sender<Watermarks>);

impl Hearsay {
    pub fn add(&self, pit: &PitName, watermark: ClusterTime) {
        self.0.send_modify(|all| all.extend([(pit.clone(), watermark)]));
    }
}

/// Runs until it is dropped. What comes during one commit goes into the next.
pub(crate) async fn pass_on(state: State) {
    let mut news = state.hearsay.0.subscribe();
    while news.wait_for(|all| !all.is_empty()).await.is_ok() {
        let mut watermarks = state.hearsay.0.send_replace(Watermarks::new());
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
