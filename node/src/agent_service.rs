//! The service that agents call.

use pitlink_ledger::{Answer, Ledger, Operation, Origin, PitName, faults, refusal};
use pitlink_proto::pb::agent_service_server::AgentService;
use pitlink_proto::tls::{Peer, Role};
use pitlink_proto::{Submission, Wire, announced, pb};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status, Streaming};

use crate::admin_service;
use crate::fanout::SESSIONS_PER_PIT_MAX;
use crate::session::Session;
use crate::state::State;

#[tonic::async_trait]
impl AgentService for State {
    type SessionStream = ReceiverStream<Result<pb::SessionResponse, Status>>;

    async fn session(
        &self,
        request: Request<Streaming<pb::SessionRequest>>,
    ) -> Result<Response<Self::SessionStream>, Status> {
        let pit = pit_of(&request)?;
        let subscription = self.fanout.subscribe(&pit, announced(request.metadata())).ok_or_else(|| {
            Status::resource_exhausted(format!(
                "Pit {pit} already has {SESSIONS_PER_PIT_MAX} streams. Run one agent for each pit. \
                 [limit-reached]"
            ))
        })?;
        // A wiped agent takes its open rounds from the first views, so they must not be old.
        self.catch_up().await?;
        self.find_the_time().await?;
        let (responses, stream) = mpsc::channel(1);
        let session = Session::new(self.clone(), pit, subscription);
        tokio::spawn(session.run(request.into_inner(), responses));
        Ok(Response::new(ReceiverStream::new(stream)))
    }

    async fn swipe(
        &self,
        request: Request<pb::SwipeRequest>,
    ) -> Result<Response<pb::SwipeResponse>, Status> {
        let pit = pit_of(&request)?;
        let pb::SwipeRequest { submission, instance } = request.into_inner();
        let submission = Submission::from_wire(submission)?;
        let holds = |ledger: &Ledger| {
            let holder = ledger.supplement().controllers.get(&pit).map(|it| it.instance.0);
            holder.zip(instance).is_none_or(|(holder, caller)| holder == caller)
                || faults::planted("no-fencing")
        };
        if !holds(&*self.replica.ledger().await) {
            let refusal = Some(refusal!(Fenced, "Another controller has pit {pit}. Use that one."));
            let answer = Answer { position: None, refusal }.to_wire();
            return Ok(Response::new(pb::SwipeResponse { answer, ..Default::default() }));
        }
        if admin_service::is_reserved(submission.id) {
            return Err(Status::invalid_argument(
                "That request id is reserved. Draw another. [malformed]",
            ));
        }
        let voided = match &submission.operation {
            Operation::Void { table, .. } => Some(table.clone()),
            _ => None,
        };
        let (answer, hit) = self.submit(submission, Origin::Pit(pit.clone())).await?;

        let ledger = self.replica.ledger().await;
        let name = voided.or(hit.map(|hit| hit.table));
        let ours = |name: &_| ledger.table(name).is_some_and(|table| table.spec.pit == pit);
        let name = name.filter(|name| ours(name) && holds(&ledger));
        let greeted = name.as_ref().filter(|_| instance.is_some());
        Ok(Response::new(pb::SwipeResponse {
            answer: answer.to_wire(),
            table: name.as_ref().and_then(|name| ledger.table_view(name)).to_wire(),
            annex: greeted.and_then(|name| ledger.table_annex(name, true)).to_wire(),
            bookmark: greeted.map(|_| self.replica.bookmark(&ledger)).to_wire(),
        }))
    }
}

fn pit_of<T>(request: &Request<T>) -> Result<PitName, Status> {
    match &Peer::of(request)?.identity.role {
        Role::Agent(pit) => Ok(pit.clone()),
        _ => Err(Status::permission_denied("This takes an agent's certificate. [not-permitted]")),
    }
}
