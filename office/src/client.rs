//! An operator's connection to the cluster: any node will do, and each is tried in turn.

use std::collections::BTreeMap;
use std::ops::Deref;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use anyhow::{Context, bail, ensure};
use pitlink_floor::config_file;
use pitlink_ledger::{
    Answer, Books, Floor, FloorAnnex, FloorVersion, Hit, HitAnnex, HitId, MeterReading, Position,
    RequestId, refusal,
};
use pitlink_proto::pb::operator_service_client::OperatorServiceClient;
use pitlink_proto::tls::{self, Address, Credentials, TlsFiles};
use pitlink_proto::{MESSAGE_BYTES_MAX, Submission, Wire, pb};
use serde::{Deserialize, Serialize};
use tokio::time::{Instant, sleep_until, timeout_at};
use tonic::transport::Channel;
use tonic::{Code, Response, Status};

/// Longer than a node takes to say that it has no quorum.
const ATTEMPT_TIMEOUT: Duration = Duration::from_secs(4);
const RETRY_PAUSE: Duration = Duration::from_millis(100);

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ClientConfig {
    pub nodes: Vec<Address>,
    pub tls: TlsFiles,
}

impl ClientConfig {
    pub fn read(path: &Path) -> anyhow::Result<ClientConfig> {
        config_file::read(path, |config: Self, dir| Self {
            tls: config.tls.relative_to(dir),
            ..config
        })
    }
}

/// How to reach the cluster. A job asks only once it needs the cluster, so what is wrong with its own
/// input is reported first.
pub trait Connect {
    fn config(&self) -> anyhow::Result<ClientConfig>;

    /// How long to keep trying.
    fn timeout(&self) -> Duration;

    fn client(&self) -> anyhow::Result<Client> {
        Client::new(&self.config()?, self.timeout())
    }
}

impl<T: Deref<Target: Connect>> Connect for T {
    fn config(&self) -> anyhow::Result<ClientConfig> {
        T::Target::config(self)
    }

    fn timeout(&self) -> Duration {
        T::Target::timeout(self)
    }
}

pub type Service = OperatorServiceClient<Channel>;

#[derive(Clone)]
pub struct Client {
    nodes: Vec<(Address, Service)>,
    /// The node that answered last.
    preferred: Arc<AtomicUsize>,
    timeout: Duration,
}

/// No node answered in time. Holds what each one said.
#[derive(Debug, thiserror::Error)]
#[error("no node could answer:\n  {}\n`pitlink status` shows which are up", .0.join("\n  "))]
pub struct Unreachable(Vec<String>);

pub struct Readings {
    pub position: Position,
    pub meters: Vec<MeterReading>,
    pub suspense: Books,
}

/// A request that the cluster carried out.
pub struct Done {
    pub position: Position,
    pub hit: Option<Hit>,
}

impl Client {
    pub fn new(config: &ClientConfig, timeout: Duration) -> anyhow::Result<Client> {
        ensure!(!config.nodes.is_empty(), "`nodes` is empty; list at least one node's address");
        let credentials = Credentials::load(&config.tls)?;
        credentials.check_dates()?;
        let nodes = config.nodes.iter().map(|address| {
            let service = Service::new(tls::channel(address, &credentials, None));
            (address.clone(), service.max_decoding_message_size(MESSAGE_BYTES_MAX))
        });
        Ok(Client { nodes: nodes.collect(), preferred: Arc::default(), timeout })
    }

    /// Makes a call that is safe to repeat, on one node after another until the timeout.
    pub async fn call<T, F>(&self, call: impl Fn(Service) -> F) -> anyhow::Result<T>
    where
        F: Future<Output = Result<Response<T>, Status>>,
    {
        let deadline = Instant::now() + self.timeout;
        let mut failures = vec![None; self.nodes.len()];
        let first = self.preferred.load(Ordering::Relaxed);
        for index in (0..self.nodes.len()).cycle().skip(first) {
            let (address, service) = &self.nodes[index];
            let started = Instant::now();
            if started >= deadline {
                break;
            }
            match timeout_at(deadline.min(started + ATTEMPT_TIMEOUT), call(service.clone())).await {
                Ok(Ok(response)) => {
                    self.preferred.store(index, Ordering::Relaxed);
                    return Ok(response.into_inner());
                }
                Ok(Err(status)) if is_final(&status) => bail!("{}", status.message()),
                Ok(Err(status)) => failures[index] = Some(format!("{address}: {}", cause(&status))),
                Err(_) => drop(failures[index].get_or_insert(format!("{address}: no answer"))),
            }
            if failures.iter().all(Option::is_some) {
                sleep_until(deadline.min(started + RETRY_PAUSE)).await;
            }
        }
        Err(Unreachable(failures.into_iter().flatten().collect()).into())
    }

    /// A refusal is an error that downcasts to [`pitlink_ledger::Refusal`].
    pub async fn submit(&self, submission: &Submission) -> anyhow::Result<Done> {
        Ok(self.submit_annexed(submission).await?.0)
    }

    pub(crate) async fn submit_annexed(
        &self,
        submission: &Submission,
    ) -> anyhow::Result<(Done, Option<HitAnnex>)> {
        submission.check_swipes()?;
        let request = &pb::SubmitRequest { submission: submission.to_wire() };
        let sent = self.call(|mut node| async move { node.submit(request.clone()).await }).await;
        let response = sent.map_err(|error| match error.downcast::<Unreachable>() {
            Ok(Unreachable(failures)) => anyhow::Error::from(refusal!(
                OutcomeUnknown,
                "The outcome is unknown: {}. Look it up with `pitlink request {}`.",
                failures.join("; "),
                submission.id
            )),
            Err(other) => submission.too_new_for(&other.to_string()).map_or(other, Into::into),
        })?;
        let answer = Answer::from_wire(response.answer)?;
        if let Some(refusal) = answer.refusal {
            return Err(refusal.into());
        }
        let position = answer.position.context("the node's answer has no journal position")?;
        Ok((
            Done { position, hit: Wire::from_wire(response.hit)? },
            Wire::from_wire(response.annex)?,
        ))
    }

    pub async fn answer(&self, id: RequestId) -> anyhow::Result<Option<Answer>> {
        let request = || pb::GetAnswerRequest { request_id: id.to_wire() };
        let response =
            self.call(|mut node| async move { node.get_answer(request()).await }).await?;
        Ok(Wire::from_wire(response.answer)?)
    }

    pub async fn status(&self) -> anyhow::Result<pb::GetStatusResponse> {
        self.call(|mut node| async move { node.get_status(pb::GetStatusRequest {}).await }).await
    }

    /// The floor in force, and why `proposed` could not replace it.
    pub async fn floor(
        &self,
        proposed: Option<&Floor>,
    ) -> anyhow::Result<(FloorVersion, Floor, Vec<pb::FloorError>)> {
        let (version, (floor, _), errors) = self.annexed_floor(proposed).await?;
        Ok((version, floor, errors))
    }

    pub(crate) async fn annexed_floor(
        &self,
        proposed: Option<&Floor>,
    ) -> anyhow::Result<(FloorVersion, (Floor, FloorAnnex), Vec<pb::FloorError>)> {
        let request = &pb::GetFloorRequest { proposed: proposed.map(Wire::to_wire) };
        let response = self.call(|mut n| async move { n.get_floor(request.clone()).await }).await?;
        let annex = FloorAnnex::from_wire(response.annex.unwrap_or_default())?;
        Ok((response.version.into(), (Floor::from_wire(response.floor)?, annex), response.errors))
    }

    pub async fn meters(&self) -> anyhow::Result<Readings> {
        let request = pb::ListMetersRequest {};
        let response = self.call(|mut node| async move { node.list_meters(request).await }).await?;
        Ok(Readings {
            position: response.position.into(),
            meters: Wire::from_wire(response.meters)?,
            suspense: Wire::from_wire(response.suspense)?,
        })
    }

    /// The newest `limit` hits that are `wanted`, newest first.
    pub async fn hits(
        &self,
        unsettled: bool,
        wanted: impl Fn(&Hit) -> bool,
        limit: usize,
    ) -> anyhow::Result<Vec<Hit>> {
        let request = pb::ListHitsRequest { unsettled, ..Default::default() };
        let (hits, _) = self.annexed_hits(request, |hit, _| wanted(hit), limit).await?;
        Ok(hits.into_iter().map(|(hit, _)| hit).collect())
    }

    /// Like [`Client::hits`], with each one's annex, and the entry that last reopened the jackpots.
    pub(crate) async fn annexed_hits(
        &self,
        mut request: pb::ListHitsRequest,
        wanted: impl Fn(&Hit, Option<&HitAnnex>) -> bool,
        limit: usize,
    ) -> anyhow::Result<(Vec<(Hit, Option<HitAnnex>)>, Position)> {
        let (mut hits, mut reopened) = (Vec::new(), Position::default());
        while hits.len() < limit {
            let (page, latest) = self.hit_page_of(request).await?;
            let Some((oldest, _)) = page.last() else { break };
            (request.before, reopened) = (Some(oldest.id.0), latest);
            let room = limit - hits.len();
            hits.extend(
                page.into_iter().filter(|(hit, annex)| wanted(hit, annex.as_ref())).take(room),
            );
        }
        Ok((hits, reopened))
    }

    /// One page of [`Client::annexed_hits`].
    pub(crate) async fn hit_page_of(
        &self,
        request: pb::ListHitsRequest,
    ) -> anyhow::Result<(Vec<(Hit, Option<HitAnnex>)>, Position)> {
        let page = self.call(|mut node| async move { node.list_hits(request).await }).await?;
        let annexes = Vec::<HitAnnex>::from_wire(page.annexes)?.into_iter();
        let mut annexes: BTreeMap<_, _> = annexes.map(|annex| (annex.hit, annex)).collect();
        let hits = Vec::<Hit>::from_wire(page.hits)?.into_iter().map(|hit| {
            let annex = annexes.remove(&hit.id);
            (hit, annex)
        });
        Ok((hits.collect(), page.reopened.into()))
    }

    /// One hit, as [`Client::annexed_hits`] has it.
    pub(crate) async fn annexed_hit(
        &self,
        id: HitId,
    ) -> anyhow::Result<Option<(Hit, Option<HitAnnex>, Position)>> {
        let before = Some(id.0.saturating_add(1));
        let (mut page, reopened) = self
            .hit_page_of(pb::ListHitsRequest { before, limit: 1, ..Default::default() })
            .await?;
        Ok(page.pop().filter(|(hit, _)| hit.id == id).map(|(hit, annex)| (hit, annex, reopened)))
    }

    pub async fn all_hits(&self) -> anyhow::Result<Vec<Hit>> {
        self.hits(false, |_| true, usize::MAX).await
    }
}

/// Whether every node would say the same.
pub(crate) fn is_final(status: &Status) -> bool {
    matches!(
        status.code(),
        Code::InvalidArgument
            | Code::PermissionDenied
            | Code::Unauthenticated
            | Code::FailedPrecondition
            | Code::OutOfRange
            | Code::Unimplemented
    )
}

/// A transport failure keeps its reason at the bottom of a chain of wrappers.
pub(crate) fn cause(status: &Status) -> String {
    let chain = std::iter::successors(std::error::Error::source(status), |error| error.source());
    chain.last().map_or_else(|| status.message().to_owned(), ToString::to_string)
}
