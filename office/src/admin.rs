//! An operator's connection to the admin service.

use std::time::Duration;

use anyhow::{bail, ensure};
use futures_util::future::join_all;
use pitlink_ledger::{NodeId, RequestId};
use pitlink_proto::pb::admin_service_client::AdminServiceClient;
use pitlink_proto::tls::{self, Address, Credentials};
use pitlink_proto::{Wire, pb};
use tokio::time::{Instant, sleep, timeout};
use tonic::transport::Channel;
use tonic::{Response, Status};

use crate::client::{self, ClientConfig, Connect};
use crate::status::{NodeLine, Report};
use crate::versions::Survey;

/// Longer than a node takes over a change and its journal entry.
const ATTEMPT_TIMEOUT: Duration = Duration::from_secs(20);
/// Longer than a connection and a node's own round of its peers.
const INSPECT_TIMEOUT: Duration = Duration::from_secs(5);
const RETRY_PAUSE: Duration = Duration::from_millis(100);
/// For a wait on something that takes seconds, such as a node that catches up.
pub(crate) const POLL_INTERVAL: Duration = Duration::from_millis(250);

pub type Service = AdminServiceClient<Channel>;

pub struct Admin {
    nodes: Vec<(Address, Channel)>,
    credentials: Credentials,
    timeout: Duration,
}

impl Admin {
    pub fn connect(connect: &impl Connect) -> anyhow::Result<Admin> {
        Admin::new(&connect.config()?, connect.timeout())
    }

    pub fn new(config: &ClientConfig, timeout: Duration) -> anyhow::Result<Admin> {
        ensure!(!config.nodes.is_empty(), "`nodes` is empty; list at least one node's address");
        let credentials = Credentials::load(&config.tls)?;
        credentials.check_dates()?;
        let dial = |at: &Address| (at.clone(), tls::channel(at, &credentials, None));
        Ok(Admin { nodes: config.nodes.iter().map(dial).collect(), credentials, timeout })
    }

    pub fn credentials(&self) -> &Credentials {
        &self.credentials
    }

    /// To that member and no other, at the address by which the cluster knows it.
    pub fn channel_to(&self, member: &NodeLine) -> anyhow::Result<Channel> {
        Ok(tls::channel(&member.address.parse()?, &self.credentials, Some(member.id)))
    }

    pub fn only(&self, member: &NodeLine) -> anyhow::Result<Admin> {
        let nodes = vec![(member.address.parse()?, self.channel_to(member)?)];
        Ok(Admin { nodes, credentials: self.credentials.clone(), timeout: self.timeout })
    }

    /// Makes a call that is safe to repeat. Every node gets a turn, however short the timeout.
    pub async fn call<T, F>(&self, call: impl Fn(Service) -> F) -> anyhow::Result<T>
    where
        F: Future<Output = Result<Response<T>, Status>>,
    {
        self.call_over(|channel| call(Service::new(channel))).await
    }

    /// Like [`Admin::call`], for any service.
    pub(crate) async fn call_over<T, F>(&self, call: impl Fn(Channel) -> F) -> anyhow::Result<T>
    where
        F: Future<Output = Result<Response<T>, Status>>,
    {
        let deadline = Instant::now() + self.timeout;
        loop {
            let mut failures = Vec::new();
            for (address, channel) in &self.nodes {
                match attempt(address, ATTEMPT_TIMEOUT, call(channel.clone())).await? {
                    Ok(response) => return Ok(response),
                    Err(failure) => failures.push(failure),
                }
            }
            pause(deadline, &failures, "A change that was asked for may still have been made")
                .await?;
        }
    }

    /// Asks every node at once, and prefers the word of one that has a quorum: a node that is cut
    /// off can tell only that it is alone.
    pub async fn inspect(&self) -> anyhow::Result<pb::InspectResponse> {
        Ok(self.inspect_all().await?.swap_remove(0))
    }

    /// Like [`Admin::inspect`], with what each node and agent runs.
    pub async fn survey(&self) -> anyhow::Result<Survey> {
        Ok(Survey::of(self.inspect_all().await?))
    }

    /// At least one answer, the best first.
    async fn inspect_all(&self) -> anyhow::Result<Vec<pb::InspectResponse>> {
        let deadline = Instant::now() + self.timeout;
        loop {
            let asked = self.nodes.iter().map(async |(address, channel)| {
                attempt(
                    address,
                    INSPECT_TIMEOUT,
                    Service::new(channel.clone()).inspect(pb::InspectRequest {}),
                )
                .await
            });
            let (mut answers, mut failures) = (Vec::new(), Vec::new());
            for result in join_all(asked).await {
                match result? {
                    Ok(answer) => answers.push(answer),
                    Err(failure) => failures.push(failure),
                }
            }
            let lacks_quorum =
                |it: &pb::InspectResponse| !it.status.as_ref().is_some_and(|it| it.quorum);
            answers.sort_by_key(|it| (lacks_quorum(it), it.versions.is_none()));
            if !answers.is_empty() {
                return Ok(answers);
            }
            pause(deadline, &failures, "Check that the nodes run, and their addresses").await?;
        }
    }

    /// The cluster as a node with a quorum sees it. Rides out an election.
    pub async fn report_with_quorum(&self) -> anyhow::Result<Report> {
        Ok(self.survey_with_quorum().await?.report)
    }

    pub(crate) async fn survey_with_quorum(&self) -> anyhow::Result<Survey> {
        let deadline = Instant::now() + self.timeout;
        loop {
            let survey = self.survey().await?;
            if survey.report.leader.is_some() {
                return Ok(survey);
            }
            ensure!(Instant::now() < deadline, "the cluster has no quorum; see `pitlink status`");
            sleep(RETRY_PAUSE).await;
        }
    }

    /// Waits, up to the timeout, until every member is well and up to date. Returns the last report,
    /// and whether they are.
    pub async fn await_well(&self) -> anyhow::Result<(Report, bool)> {
        let (survey, well) = self.survey_once_well().await?;
        Ok((survey.report, well))
    }

    /// Like [`Admin::await_well`], with what each node and agent runs.
    pub async fn survey_once_well(&self) -> anyhow::Result<(Survey, bool)> {
        let (deadline, mut goal) = (Instant::now() + self.timeout, None);
        loop {
            let Survey { report, versions, jackpots } = self.survey().await?;
            // The journal moves on under load, so the goal is where it stood at the first quorum.
            let furthest = report.nodes.iter().filter_map(|node| node.journal_position).max();
            goal = goal.or(furthest.filter(|_| report.quorum && !versions.recording));
            let well =
                |node: &NodeLine| node.troubles().is_empty() && node.journal_position >= goal;
            // The members may have been asked just before the election that gave this quorum.
            let ready = report.quorum
                && report.leader.is_some()
                && report.nodes.iter().all(well)
                && !versions.recording;
            if ready || Instant::now() >= deadline {
                return Ok((Survey { report, versions, jackpots }, ready));
            }
            sleep(POLL_INTERVAL).await;
        }
    }

    /// Makes `to` the leader, or else any other than `from`. Returns who leads.
    pub async fn transfer(
        &self,
        from: Option<NodeId>,
        to: Option<NodeId>,
    ) -> anyhow::Result<NodeId> {
        let (from, to) = (from.to_wire(), to.to_wire());
        let request = &pb::TransferLeadershipRequest { request_id: request_id(), to, from };
        let moved =
            self.call(|mut it| async move { it.transfer_leadership(request.clone()).await });
        Ok(NodeId(moved.await?.leader))
    }
}

pub fn request_id() -> bytes::Bytes {
    RequestId(rand::random()).to_wire()
}

/// The outer error is one that every node would give, and the inner is this node's alone.
async fn attempt<T>(
    address: &Address,
    limit: Duration,
    call: impl Future<Output = Result<Response<T>, Status>>,
) -> anyhow::Result<Result<T, String>> {
    Ok(match timeout(limit, call).await {
        Ok(Ok(response)) => Ok(response.into_inner()),
        Ok(Err(status)) if client::is_final(&status) => bail!("{}", status.message()),
        Ok(Err(status)) => Err(format!("{address}: {}", client::cause(&status))),
        Err(_) => Err(format!("{address}: no answer")),
    })
}

async fn pause(deadline: Instant, failures: &[String], advice: &str) -> anyhow::Result<()> {
    ensure!(
        Instant::now() < deadline,
        "no node could answer:\n  {}\n{advice}",
        failures.join("\n  ")
    );
    sleep(RETRY_PAUSE).await;
    Ok(())
}
