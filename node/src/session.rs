//! One agent's stream: events up; answers, meters and awards down.

use std::sync::Arc;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use pitlink_ledger::limits::BATCH_EVENTS_MAX;
use pitlink_ledger::{
    Absence, Answer, Command, Controller, Homecoming, Ledger, Level, Operation, PitName, Refusal,
    faults, refusal,
};
use pitlink_proto::tls::Address;
use pitlink_proto::{Tenure, Wire, pb};
use tokio::sync::{Semaphore, mpsc};
use tokio::time::{Instant, timeout};
use tonic::{Status, Streaming};

use crate::fanout::Subscription;
use crate::greeting::{self, Greeting};
use crate::hearing::Signaller;
use crate::homecoming::{self, Lull};
use crate::salvage;
use crate::state::{Contact, State};
use crate::views::Views;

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
    began: Instant,
    /// `None` for an agent of level 0.
    controller: Option<Controller>,
    tenure: Tenure,
    /// As this session last told it.
    told_tenure: Tenure,
    told_nodes: Vec<Address>,
    briefing_due: bool,
    lull: Lull,
    signaller: Signaller,
}

impl Session {
    pub fn new(state: State, pit: PitName, subscription: Subscription) -> Session {
        let (began, (controller, tenure, told_tenure)) = (Instant::now(), Default::default());
        let lull = Lull { due: None, since: began };
        Session {
            state,
            pit,
            subscription,
            began,
            controller,
            tenure,
            told_tenure,
            told_nodes: Vec::new(),
            briefing_due: false,
            signaller: Signaller::default(),
            lull,
        }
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
        if self.subscription.build().newest_level > Level::ZERO {
            self.greet(&mut requests).await?;
        }
        let mut views = Views::new(self.pit.clone(), self.controller.is_some());
        let mut contact = self.state.contact.clone();
        contact.mark_unchanged();
        let mut meter_beats = self.state.fanout.meter_beats();
        let mut in_flight = FuturesUnordered::new();
        let mut listening = true;
        let mut response = pb::SessionResponse::default();
        self.pulse(&mut response);
        loop {
            self.add_news(&mut views, &mut response).await?;
            let message = std::mem::take(&mut response);
            if message != response {
                let sent = responses.send_timeout(Ok(message), READER_PATIENCE).await;
                sent.map_err(|_| Status::unavailable("The agent has stopped reading."))?;
            }
            if !listening && in_flight.is_empty() {
                return Ok(());
            }
            if in_flight.is_empty()
                && let Some(homecoming) = self.lull.take_if_over()
            {
                homecoming::come_home(&self.state, homecoming).await?;
            }
            loop {
                tokio::select! {
                    request = requests.message(),
                        if listening && in_flight.len() < REQUESTS_IN_FLIGHT_MAX =>
                    {
                        let Some(pb::SessionRequest { deliveries, word, keyed }) = request? else {
                            listening = false;
                            break;
                        };
                        if !deliveries.is_empty() {
                            let (command, answers) = self.read(deliveries)?;
                            let command = self.state.time(command, Wire::from_wire(keyed)?).await?;
                            let allowance = self.subscription.allowance();
                            in_flight.push(commit(self.state.clone(), allowance, command, answers));
                        }
                        self.take_uptime(word.as_ref());
                        match word.and_then(|word| word.kind) {
                            Some(pb::word::Kind::Echo(beat)) => self.take_echo(beat),
                            Some(pb::word::Kind::SignOff(_)) => return self.sign_off().await,
                            Some(word) => break self.take_word(word).await?,
                            None => {}
                        }
                        continue;
                    }
                    Some(answers) = in_flight.next() => response.acknowledgements = answers?,
                    // An answer is about to carry the views anyway.
                    () = self.subscription.changed(), if in_flight.is_empty() => {}
                    Ok(()) = meter_beats.changed() => {}
                    Ok(()) = contact.changed() => match *contact.borrow_and_update() {
                        Contact::UpToDate => self.pulse(&mut response),
                        Contact::NoQuorum => {
                            return Err(Status::unavailable("The node has no quorum. [no-quorum]"));
                        }
                    },
                }
                break;
            }
        }
    }

    async fn greet(&mut self, requests: &mut Streaming<pb::SessionRequest>) -> Result<(), Status> {
        let first = timeout(READER_PATIENCE, requests.message()).await;
        let first = first.map_err(|_| Status::deadline_exceeded("The agent sent no greeting."))?;
        let first = first?.unwrap_or_default();
        self.take_uptime(first.word.as_ref());
        let greeting = Greeting::read(first)?;
        self.controller = Some(greeting.controller);
        self.subscription.attend(greeting.controller.instance);
        self.tenure = greeting.hear(&self.state, &self.pit).await?;
        Ok(())
    }

    fn pulse(&mut self, response: &mut pb::SessionResponse) {
        let millis = u64::try_from(self.began.elapsed().as_millis()).unwrap_or(u64::MAX);
        let beat = self.controller.map_or(0, |_| millis.max(1));
        let pitlink_raft::Status { leader, mut members, .. } = self.state.replica.status();
        response.pulse = Some(pb::Pulse { node: self.state.id.0, leader: leader.to_wire(), beat });
        members.retain(|it| it.voter && self.controller.is_some());
        if !members.iter().map(|it| &it.member.address).eq(&self.told_nodes) {
            self.told_nodes = members.into_iter().map(|it| it.member.address).collect();
            response.nodes = self.told_nodes.iter().map(Address::to_string).collect();
        }
    }

    fn take_echo(&self, beat: u64) {
        self.subscription
            .echoed(self.began + Duration::from_millis(beat).min(self.began.elapsed()));
    }

    fn take_uptime(&mut self, word: Option<&pb::Word>) {
        if let Some(millis) = word.and_then(|word| word.uptime) {
            self.signaller.take_uptime(&self.state, Duration::from_millis(millis));
        }
    }

    /// Only once for each takeover, so that no agent can make the log grow by it.
    async fn sign_off(&self) -> Result<(), Status> {
        let ledger = self.state.replica.ledger().await;
        let absence = ledger.supplement().hearings.get(&self.pit).and_then(|it| it.absence);
        drop(ledger);
        let due = self.tenure == Tenure::Holding && absence != Some(Absence::SignedOff);
        let Some(Controller { instance, .. }) = self.controller.filter(|_| due) else {
            return Ok(());
        };
        self.state
            .enter(Operation::SignOff { pit: self.pit.clone(), instance }, String::new())
            .await
    }

    async fn take_word(&self, word: pb::word::Kind) -> Result<(), Status> {
        let (state, pit) = (&self.state, &self.pit);
        match word {
            pb::word::Kind::Recollect(told) => homecoming::recollect(state, pit, told).await,
            pb::word::Kind::Homecoming(told) => {
                let told = Homecoming::from_wire(pb::Homecoming { pit: pit.to_wire(), ..told })?;
                // A copy of the holder's outbox cannot say that the holder is done.
                if self.is_copy(&*state.replica.ledger().await) {
                    return Ok(());
                }
                homecoming::come_home(state, told).await
            }
            pb::word::Kind::Watermark(watermark) if self.tenure == Tenure::Holding => {
                let now = state.replica.clock().now().unwrap_or_default();
                state.hearsay.add(pit, now.min(watermark.into()));
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// Whether this controller is fenced off, with a copy of the holder's outbox.
    fn is_copy(&self, ledger: &Ledger) -> bool {
        let holder = || ledger.supplement().controllers.get(&self.pit).map(|it| it.outbox);
        self.tenure == Tenure::Fenced && holder() == self.controller.map(|it| it.outbox)
    }

    /// The tenure and the views come from one ledger, so a controller is shown nothing that was
    /// committed after it lost its pit.
    async fn add_news(
        &mut self,
        views: &mut Views,
        response: &mut pb::SessionResponse,
    ) -> Result<(), Status> {
        let replica = self.state.replica.clone();
        let ledger = loop {
            let ledger = replica.ledger().await;
            let Some(ours) = self.controller.filter(|_| ledger.level() > Level::ZERO) else {
                break ledger;
            };
            let holder = ledger.supplement().controllers.get(&self.pit).map(|it| it.instance);
            self.tenure = match self.tenure {
                Tenure::Fenced => Tenure::Fenced,
                _ if holder == Some(ours.instance) => Tenure::Holding,
                Tenure::Holding if faults::planted("no-fencing") => Tenure::Holding,
                Tenure::Holding => Tenure::Fenced,
                Tenure::Untried => {
                    drop(ledger);
                    self.tenure = greeting::claim(&self.state, &self.pit, ours).await?;
                    continue;
                }
            };
            break ledger;
        };
        if std::mem::replace(&mut self.told_tenure, self.tenure) != self.tenure {
            response.tenure = Some(self.tenure.to_wire());
            if self.tenure == Tenure::Fenced {
                tracing::warn!(pit = %self.pit, "a controller is fenced off, since another has its pit");
                self.subscription.fence();
            }
        }

        let news = self.subscription.take_news();
        self.briefing_due |= news.everything;
        // Were a copy to send its window first, the holder's own rounds would be filed as strays.
        let behind_holder = self.is_copy(&ledger) && homecoming::is_awaited(&ledger, &self.pit);
        if !behind_holder && std::mem::take(&mut self.briefing_due) {
            let briefing = ledger.briefing(&self.pit);
            if self.controller.is_some() {
                response.briefing = briefing.to_wire();
            } else {
                let (pit, epoch) = (self.pit.clone(), ledger.head().epoch);
                let due = Homecoming { pit, epoch, outbox: None, remembers: true };
                self.lull = Lull { due: briefing.awaited.then_some(due), since: Instant::now() };
            }
        }
        if self.tenure != Tenure::Fenced {
            views.add(&ledger, news, response);
        }
        if self.controller.is_some() {
            let wanted = ledger.word_wanted(&self.pit).filter(|_| self.tenure == Tenure::Holding);
            response.time =
                self.signaller.next(&self.state, wanted, response.pulse.is_some()).to_wire();
        }
        if self.controller.is_some() && *response != pb::SessionResponse::default() {
            response.bookmark = replica.bookmark(&ledger).to_wire();
        }
        Ok(())
    }

    /// A request's events, and an answer for each in order. One without a readable identity has its
    /// refusal already, since the ledger could not file it.
    fn read(
        &mut self,
        messages: Vec<pb::Delivery>,
    ) -> Result<(Command, Vec<pb::Acknowledgement>), Status> {
        if messages.len() > BATCH_EVENTS_MAX {
            let message =
                format!("A request holds {BATCH_EVENTS_MAX} events at most. [limit-reached]");
            return Err(Status::resource_exhausted(message));
        }
        let mut acknowledgements = Vec::with_capacity(messages.len());
        let mut deliveries = Vec::with_capacity(messages.len());
        for message in messages {
            let id = message.event.as_ref().and_then(|event| event.id.clone());
            let answer = match salvage::delivery(message) {
                Ok(delivery) => {
                    self.lull.watch(&delivery);
                    deliveries.push(delivery);
                    None
                }
                Err(cause) => {
                    unrecorded(refusal!(Malformed, "The event has no usable identity: {cause}."))
                }
            };
            acknowledgements.push(pb::Acknowledgement { id, answer });
        }
        let pit = self.pit.clone();
        let command = match self.tenure {
            Tenure::Fenced if self.state.replica.level() > Level::ZERO => {
                Command::Strays { pit, deliveries }
            }
            _ => Command::Events { pit, deliveries },
        };
        Ok((command, acknowledgements))
    }
}

/// Fills in the answers that are missing.
async fn commit(
    state: State,
    allowance: Arc<Semaphore>,
    command: Command,
    mut acknowledgements: Vec<pb::Acknowledgement>,
) -> Result<Vec<pb::Acknowledgement>, Status> {
    let unanswered = |ack: &&mut pb::Acknowledgement| ack.answer.is_none();
    let events = acknowledgements.iter_mut().filter(unanswered).count();
    if events > 0 {
        let _permits = allowance.acquire_many(events.try_into().unwrap_or(u32::MAX)).await;
        let answers = state.propose(&command).await?;
        let unanswered = acknowledgements.iter_mut().filter(unanswered);
        unanswered.zip(answers).for_each(|(ack, answer)| ack.answer = answer.to_wire());
    }
    Ok(acknowledgements)
}

fn unrecorded(refusal: Refusal) -> Option<pb::Answer> {
    Answer { position: None, refusal: Some(refusal) }.to_wire()
}
