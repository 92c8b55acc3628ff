//! Asking every other member what it knows.

use std::collections::BTreeMap;
use std::time::Duration;

use futures_util::future::join_all;
use pitlink_ledger::{Epoch, NodeId};
use pitlink_proto::pb::peer_service_client::PeerServiceClient;
use pitlink_proto::tls::{self, Address, Credentials};
use pitlink_proto::{Malformed, pb};
use tokio::time::timeout;
use tonic::{Code, Status};

use super::{HealError, Patient};
use crate::form::Form;
use crate::types::{LogId, Vote};
use crate::{Member, Settings};

const ANSWER_TIMEOUT: Duration = Duration::from_secs(4);

pub(super) struct Witness {
    pub id: NodeId,
    pub address: Address,
    life: Epoch,
    pub vote: Option<Vote>,
    pub last: Option<LogId>,
    pub applied: Option<LogId>,
    /// How many committed entries it knows the patient to have synced.
    pub heard: u64,
    /// Each with whether it votes.
    members: Vec<(Member, bool)>,
}

pub(super) struct Hearing {
    pub witnesses: Vec<Witness>,
    /// The other members that did not answer, each with why.
    pub absent: Vec<String>,
    pub another_votes: bool,
}

impl Hearing {
    /// Who the members are is taken from the answer with the furthest log.
    pub async fn hold(
        own: NodeId,
        patient: &Patient,
        settings: &Settings,
        credentials: &Credentials,
        nodes: &[Address],
    ) -> Result<Hearing, HealError> {
        let dialled = |it: &Member| settings.dial.get(&it.id).unwrap_or(&it.address).clone();
        let known = patient.members.iter().filter(|it| it.id != own).map(dialled);
        let mut wanted: Vec<_> =
            known.chain(nodes.iter().chain(settings.dial.values()).cloned()).collect();
        match wanted.is_empty() {
            true if patient.members.is_empty() => return Err(HealError::NobodyToAsk),
            true => {
                return Err(HealError::Unhealed("it is the only node; restore a backup".into()));
            }
            false => {}
        }
        let (mut answers, mut members) = (BTreeMap::new(), Vec::new());
        while !wanted.is_empty() {
            wanted.sort();
            wanted.dedup();
            let asked = join_all(wanted.iter().map(|address| ask(address, credentials))).await;
            answers.extend(wanted.drain(..).zip(asked));
            let best = answers.values().flatten().max_by_key(|it| it.last);
            members = best.map(|it| it.members.clone()).unwrap_or_default();
            // This node's own address too, where a copy of it may run.
            wanted.extend(
                members.iter().map(|(it, _)| dialled(it)).filter(|it| !answers.contains_key(it)),
            );
        }

        let (mut witnesses, mut failures) = (BTreeMap::new(), BTreeMap::new());
        for (address, answer) in answers {
            match answer {
                Ok(witness) if patient.life.is_some_and(|life| life != witness.life) => {
                    if witness.applied.is_some() {
                        return Err(HealError::OtherLife(address));
                    }
                    witnesses.insert(witness.id, witness);
                }
                Ok(witness) => drop(witnesses.insert(witness.id, witness)),
                Err(status) if status.code() == Code::AlreadyExists => {
                    return Err(HealError::StillRuns(own, address));
                }
                Err(status) => drop(failures.insert(address, status.message().to_owned())),
            }
        }
        members.retain(|(member, _)| member.id != own);
        witnesses.retain(|id, _| members.iter().any(|(member, _)| member.id == *id));
        let silent = members.iter().map(|(it, _)| it).filter(|it| !witnesses.contains_key(&it.id));
        let why = |it: &Member| {
            let cause =
                failures.get(&dialled(it)).map_or("another node has its address", String::as_str);
            format!("node {}: {cause}", it.id)
        };
        let absent = match members.is_empty() {
            true => failures.iter().map(|(address, cause)| format!("{address}: {cause}")).collect(),
            false => silent.map(why).collect(),
        };
        let another_votes = members.iter().any(|(_, voter)| *voter);
        Ok(Hearing { witnesses: witnesses.into_values().collect(), absent, another_votes })
    }
}

async fn ask(address: &Address, credentials: &Credentials) -> Result<Witness, Status> {
    let mut client = PeerServiceClient::new(tls::channel(address, credentials, None));
    let answer = timeout(ANSWER_TIMEOUT, client.testify(pb::TestifyRequest {})).await;
    let answer = answer.map_err(|_| Status::deadline_exceeded("it did not answer in time"))?;
    let pb::TestifyResponse { id, life, vote, last, applied, members, heard } = answer
        .map_err(|status| match status.code() {
            Code::Unimplemented => Status::unimplemented("its version cannot heal; upgrade it"),
            _ => status,
        })?
        .into_inner();
    let members = members.into_iter().map(|it| Ok((Member::required(it.member)?, it.voter)));
    Ok(Witness {
        id: NodeId(id),
        address: address.clone(),
        life: Epoch(life),
        vote: Vote::optional(vote)?,
        last: LogId::optional(last)?,
        applied: LogId::optional(applied)?,
        heard,
        members: members.collect::<Result<_, Malformed>>()?,
    })
}
