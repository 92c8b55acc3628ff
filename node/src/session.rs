//! One agent's stream: events up; answers, meters and awards down.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use pitlink_ledger::limits::BATCH_EVENTS_MAX;
use pitlink_ledger::{Answer, Command, Ledger, LinkName, PitName, Position, Refusal, refusal};
use pitlink_proto::{Wire, pb};
use tokio::sync::{Semaphore, mpsc};
use tonic::{Status, Streaming};

use crate::fanout::Subscription;
use crate::quorum::Contact;
use crate::salvage;
use crate::state::State;

/// Requests of one stream that may await their commit. Beyond it the stream is not read, so an
/// agent that floods only slows itself.
const REQUESTS_IN_FLIGHT_MAX: usize = 8;
/// A stream that is not read holds one of its pit's places, and some of its allowance.
const READER_PATIENCE: Duration = Duration::from_secs(30);

pub(crate) type Responses = mpsc::Sender<Result<pb::SessionResponse, Status>>;

pub(crate) struct Session {
    state: State,
    pit: PitName,
    subscription: Subscription,
    /// The pit's links, and the version of each that the agent has.
    links: BTreeMap<LinkName, Position>,
}

impl Session {
    pub fn new(state: State, pit: PitName, subscription: Subscription) -> Session {
        Session { state, pit, subscription, links: BTreeMap::new() }
    }

    pub async fn run(mut self, requests: Streaming<pb::SessionRequest>, responses: Responses) {
        tracing::info!(pit = %self.pit, "agent connected");
        let closing = self.state.closing.clone();
        let result = tokio::select! {
            result = self.converse(requests, &responses) => result,
            // The agent has gone, or the gate has ended the call.
            () = responses.closed() => Ok(()),
            () = closing.cancelled() => Err(Status::unavailable("The node is shutting down.")),
        };
        let cause = result.as_ref().err().map(Status::message);
        tracing::info!(pit = %self.pit, cause, "agent disconnected");
        drop(self.subscription);
        if let Err(status) = result {
            // An agent that has gone needs no reason.
            let _ = responses.send_timeout(Err(status), READER_PATIENCE).await;
        }
    }

    async fn converse(
        &mut self,
        mut requests: Streaming<pb::SessionRequest>,
        responses: &Responses,
    ) -> Result<(), Status> {
        let mut contact = self.state.contact.clone();
        contact.mark_unchanged();
        let mut meter_beats = self.state.fanout.meter_beats();
        let mut in_flight = FuturesUnordered::new();
        let mut listening = true;
        let mut response = pb::SessionResponse { pulse: Some(self.pulse()), ..Default::default() };
        loop {
            let replica = self.state.replica.clone();
            self.add_views(&*replica.ledger().await, &mut response);
            let message = std::mem::take(&mut response);
            if message != response {
                let sent = responses.send_timeout(Ok(message), READER_PATIENCE).await;
                sent.map_err(|_| Status::unavailable("The agent has stopped reading."))?;
            }
            if !listening && in_flight.is_empty() {
                return Ok(());
            }
            loop {
                tokio::select! {
                    request = requests.message(),
                        if listening && in_flight.len() < REQUESTS_IN_FLIGHT_MAX =>
                    {
                        if let Some(request) = request? {
                            let (state, pit) = (self.state.clone(), self.pit.clone());
                            in_flight.push(commit(state, pit, self.subscription.allowance(), request));
                            continue;
                        }
                        listening = false;
                    }
                    Some(answers) = in_flight.next() => response.acknowledgements = answers?,
                    // An answer is about to carry the views anyway.
                    () = self.subscription.changed(), if in_flight.is_empty() => {}
                    Ok(()) = meter_beats.changed() => {}
                    Ok(()) = contact.changed() => match *contact.borrow_and_update() {
                        Contact::UpToDate => response.pulse = Some(self.pulse()),
                        Contact::NoQuorum => {
                            return Err(Status::unavailable("The node has no quorum. [no-quorum]"));
                        }
                    },
                }
                break;
            }
        }
    }

    fn pulse(&self) -> pb::Pulse {
        pb::Pulse { node: self.state.id.0, leader: self.state.replica.status().leader.to_wire() }
    }

    fn add_views(&mut self, ledger: &Ledger, response: &mut pb::SessionResponse) {
        let mut news = self.subscription.take_news();
        if news.everything {
            let floor = ledger.pit_floor(&self.pit);
            let unsent = |link: &pitlink_ledger::LinkSpec| (link.name.clone(), Position::default());
            self.links = floor.floor.links.iter().map(unsent).collect();
            news.tables.extend(floor.floor.tables.iter().map(|table| table.name.clone()));
            response.floor = floor.to_wire();
        }
        let ours = |name: &&_| ledger.table(name).is_some_and(|table| table.spec.pit == self.pit);
        for view in news.tables.iter().filter(ours).filter_map(|name| ledger.table_view(name)) {
            response.tables.push(view.to_wire());
        }
        for (name, sent) in &mut self.links {
            if ledger.link(name).is_some_and(|link| link.version != *sent)
                && let Some(view) = ledger.link_view(name)
            {
                *sent = view.version;
                response.links.push(view.to_wire());
            }
        }
    }
}

/// Commits a request's events, and answers each in order. One without a readable identity is
/// refused here, since the ledger could not file it.
async fn commit(
    state: State,
    pit: PitName,
    allowance: Arc<Semaphore>,
    request: pb::SessionRequest,
) -> Result<Vec<pb::Acknowledgement>, Status> {
    if request.deliveries.len() > BATCH_EVENTS_MAX {
        let message = format!("A request holds {BATCH_EVENTS_MAX} events at most. [limit-reached]");
        return Err(Status::resource_exhausted(message));
    }
    let mut acknowledgements = Vec::with_capacity(request.deliveries.len());
    let mut deliveries = Vec::with_capacity(request.deliveries.len());
    for message in request.deliveries {
        let id = message.event.as_ref().and_then(|event| event.id.clone());
        let answer = match salvage::delivery(message) {
            Ok(delivery) => {
                deliveries.push(delivery);
                None
            }
            Err(cause) => {
                unrecorded(refusal!(Malformed, "The event has no usable identity: {cause}."))
            }
        };
        acknowledgements.push(pb::Acknowledgement { id, answer });
    }
    if !deliveries.is_empty() {
        let _permits =
            allowance.acquire_many(deliveries.len().try_into().unwrap_or(u32::MAX)).await;
        let answers = state.propose(&Command::Events { pit, deliveries }).await?;
        let unanswered = acknowledgements.iter_mut().filter(|ack| ack.answer.is_none());
        unanswered.zip(answers).for_each(|(ack, answer)| ack.answer = answer.to_wire());
    }
    Ok(acknowledgements)
}

fn unrecorded(refusal: Refusal) -> Option<pb::Answer> {
    Answer { position: None, refusal: Some(refusal) }.to_wire()
}
