//! Giving a node whose data is damaged, old or gone a sound copy, under the id that it has.
//!
//! The state is a plain function of committed entries, so any sound member's will do. The log and the
//! vote are promises, and a node that has lost them could elect a second leader for a term, or one
//! that lacks a committed entry. But every promise was made to some member, who knows at least as
//! much: a candidate syncs its vote before it asks for ours, and a sender has each entry that it
//! sends. So with the [`testimony`] of *all* the others, the node takes the highest vote among them
//! and a state that has applied the furthest log, and can break no promise that it has forgotten.
//!
//! Where some are away, a node whose own log is sound can keep that, and take only a state. This needs
//! no quorum. But nothing in a folder shows that it is no old copy, so it takes the operator's word.

mod testimony;

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

use openraft::LogIdOptionExt;
use pitlink_ledger::{ClusterName, Epoch, NodeId, Position};
use pitlink_proto::pb::LendRequest;
use pitlink_proto::pb::peer_service_client::PeerServiceClient;
use pitlink_proto::tls::{self, Address, Credentials, Identity, Role};
use tokio::sync::mpsc;
use tokio::task::spawn_blocking;
use tokio::time::{Instant, sleep};
use tokio_stream::StreamExt;
use tokio_stream::wrappers::ReceiverStream;

use self::testimony::{Hearing, Witness};
use crate::damage::{Damage, Loss};
use crate::data_dir::{self, DataDir, sync_dir};
use crate::log::OpenLog;
use crate::peer::MESSAGE_BYTES_MAX;
use crate::scratch::Scratch;
use crate::snapshot::receiving::{Received, receive};
use crate::state::Store;
use crate::types::{LogId, Vote, first_log_id};
use crate::{Member, Settings, StartError, batch};

const RETRY_PAUSE: Duration = Duration::from_millis(300);

#[derive(Debug, thiserror::Error)]
pub enum HealError {
    #[error(transparent)]
    DataDir(#[from] StartError),
    #[error("{} belongs to user {owner}; run this as that user, or the node cannot read it", .dir.display())]
    OtherUser { dir: PathBuf, owner: u32 },
    #[error("this node's data no longer names the other nodes; name one with --nodes")]
    NobodyToAsk,
    #[error("node {0} still runs at {1}; stop it first")]
    StillRuns(NodeId, Address),
    #[error("a restore lies between this node and the one at {0}. Stop this one for good")]
    OtherLife(Address),
    #[error("the node is not healed: {0}")]
    Unhealed(String),
}

#[derive(Clone, Debug)]
pub struct Healed {
    pub node: NodeId,
    pub from: NodeId,
    pub position: Position,
    /// Where its old data is now, if it had any.
    pub spoilt: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OwnLog {
    MayBeOld,
    /// The operator knows that the folder was never put back to an earlier copy.
    IsCurrent,
}

/// What is left of the node.
struct Patient {
    dir: DataDir,
    members: Vec<Member>,
    life: Option<Epoch>,
    /// The last entries that its log has purged and holds, unless that is damaged or known to be old.
    log: Option<(Option<LogId>, Option<LogId>)>,
}

struct Cure {
    donors: Vec<Witness>,
    /// What a state must have applied.
    at_least: Option<LogId>,
    /// For a new log. Without one the old log stays.
    vote: Option<Vote>,
}

/// The node must be stopped or out of service. It asks the members that its data still names, and
/// those at `nodes`, until `patience` passes with nothing received. `progress` gets the bytes so far.
pub async fn heal(
    settings: &Settings,
    credentials: &Credentials,
    nodes: &[Address],
    own_log: OwnLog,
    patience: Duration,
    mut progress: impl FnMut(u64) + Send,
) -> Result<Healed, HealError> {
    let Identity { cluster, role } = credentials.identity().clone();
    let Role::Node(id) = role else { return Err(StartError::NotANode(role).into()) };
    let dir = settings.data_dir.clone();
    let failed = |cause: io::Error| StartError::storage(&settings.data_dir, cause);
    let patient = spawn_blocking(move || examine(&dir, &cluster, id));
    let patient = patient.await.map_err(|it| failed(it.into()))??;
    let scratch = Scratch::clear(patient.dir.scratch()).map_err(failed)?;

    let (mut deadline, mut goal) = (Instant::now() + patience, None);
    let (from, received, vote) = 'cured: loop {
        let hearing = Hearing::hold(id, &patient, settings, credentials, nodes).await?;
        let mut obstacle = String::new();
        match hearing.cure(&patient, own_log, &mut goal) {
            Err(cause) => obstacle = cause,
            Ok(Cure { donors, at_least, vote }) => {
                for donor in donors {
                    let note = |bytes| {
                        deadline = if bytes > 0 { Instant::now() + patience } else { deadline };
                        progress(bytes);
                    };
                    match borrow(&donor, credentials, &patient.dir, &scratch, note).await {
                        Ok(it) if it.meta.last_log_id >= at_least => {
                            break 'cured (donor.id, it, vote);
                        }
                        Ok(_) => obstacle = format!("node {} sent an older state", donor.id),
                        // What came whole and failed its checks would come the same again.
                        Err(status) if status.message().contains("cannot be stored") => {
                            return Err(HealError::Unhealed(status.message().to_owned()));
                        }
                        Err(status) => {
                            obstacle = format!("node {}: {}", donor.id, status.message())
                        }
                    }
                }
            }
        }
        if Instant::now() >= deadline {
            return Err(HealError::Unhealed(obstacle));
        }
        sleep(RETRY_PAUSE).await;
    };
    let installed = spawn_blocking(move || install(patient.dir, &received, vote));
    let (position, spoilt) = installed.await.map_err(|it| failed(it.into()))??;
    Ok(Healed { node: id, from, position, spoilt })
}

fn examine(path: &Path, cluster: &ClusterName, id: NodeId) -> Result<Patient, HealError> {
    let nearest = path.ancestors().find_map(|folder| Some((folder, folder.metadata().ok()?.uid())));
    if let Some((dir, owner)) = nearest.filter(|(_, it)| *it != rustix::process::geteuid().as_raw())
    {
        return Err(HealError::OtherUser { dir: dir.to_owned(), owner });
    }
    let dir = DataDir::open_to_heal(path, cluster, id)?;
    let recalled = Store::recall(&dir.state());
    let members =
        recalled.iter().flat_map(|(it, _)| it.nodes().flat_map(|(_, member)| member.clone()));
    let forgot = Damage::noted(path).is_some_and(|damage| damage.loss == Loss::Memory);
    let log =
        (!forgot && OpenLog::exists(&dir.log())).then(|| OpenLog::open_verified(&dir.log()).ok());
    let log = log.flatten().filter(|log| !log.is_blank()).map(|log| (log.purged(), log.last()));
    Ok(Patient {
        members: members.collect(),
        life: recalled.as_ref().map(|(_, life)| *life),
        log,
        dir,
    })
}

impl Hearing {
    /// The error says what stands in the way. `goal` keeps the furthest log of the first complete
    /// hearing: the patient has promised nothing since, and a busy cluster's log is always ahead.
    fn cure(
        self,
        patient: &Patient,
        word: OwnLog,
        goal: &mut Option<Option<LogId>>,
    ) -> Result<Cure, String> {
        let heard = self.witnesses.iter().map(|it| it.heard).max().unwrap_or(0);
        let sound_log = patient.log.filter(|(_, last)| last.next_index() >= heard);
        let own_log = sound_log.filter(|_| word == OwnLog::IsCurrent);
        let way_out = sound_log.map_or("", |_| {
            "\nIf you are sure that its folder was never put back from a copy or a snapshot, add \
             --log-is-current. On an old copy, that can get a jackpot paid twice"
        });
        let furthest = self.witnesses.iter().map(|it| it.last).max().flatten();
        let complete = self.absent.is_empty() && self.another_votes;
        let furthest = if complete { *goal.get_or_insert(furthest) } else { furthest };
        let settled = complete && self.witnesses.iter().any(|it| it.applied >= furthest);
        let (at_least, vote) = match own_log {
            _ if settled => {
                let highest = self.witnesses.iter().filter_map(|it| Some(it.vote?.leader_id)).max();
                (
                    furthest,
                    Some(Vote {
                        leader_id: highest.unwrap_or(first_log_id().leader_id),
                        committed: false,
                    }),
                )
            }
            Some((purged, _)) => (purged, None),
            None if complete => {
                return Err(format!("the other nodes have no quorum without this one{way_out}"));
            }
            None if self.absent.is_empty() => {
                return Err("no other node votes; restore a backup".into());
            }
            None => {
                return Err(format!(
                    "its log may lack what it has promised, so every other member must answer. Bring back or \
                     remove those that do not, or restore a backup if most are lost:\n  {}{way_out}",
                    self.absent.join("\n  ")
                ));
            }
        };
        let mut donors = self.witnesses;
        donors.retain(|it| it.applied.is_some() && it.applied >= at_least);
        donors.sort_by_key(|it| std::cmp::Reverse(it.applied));
        match donors.is_empty() {
            false => Ok(Cure { donors, at_least, vote }),
            true => Err(format!(
                "no sound node is far enough. If none is left, restore a backup\n  {}",
                self.absent.join("\n  ")
            )),
        }
    }
}

async fn borrow(
    donor: &Witness,
    credentials: &Credentials,
    dir: &DataDir,
    scratch: &Scratch,
    mut progress: impl FnMut(u64) + Send,
) -> Result<Received, tonic::Status> {
    let channel = tls::channel(&donor.address, credentials, Some(donor.id));
    let mut client = PeerServiceClient::new(channel).max_decoding_message_size(MESSAGE_BYTES_MAX);
    let (responses, queued) = mpsc::channel(4);
    let answers = ReceiverStream::new(queued).filter_map(Result::ok);
    let lent = client.lend(answers.map(|answer| LendRequest { answer: Some(answer) })).await?;
    let mut pieces = lent.into_inner().map(|response| Ok(response?.piece.unwrap_or_default()));
    let note = |bytes| {
        progress(bytes);
        Ok(())
    };
    receive(&data_dir::incoming(dir.path()), scratch.reserve(), &mut pieces, &responses, note).await
}

/// Until its last step the folder is marked as damaged, so a crash only means healing it again.
fn install(
    mut dir: DataDir,
    received: &Received,
    vote: Option<Vote>,
) -> Result<(Position, Option<PathBuf>), StartError> {
    let path = dir.path().to_owned();
    let failed = |cause| StartError::storage(&path, cause);
    let loss = if vote.is_some() { Loss::Memory } else { Loss::Bytes };
    Damage { loss, cause: "its healing was cut short".into() }.note(&path).map_err(failed)?;
    dir.use_up_ticket()?;
    let replace = || {
        let (progress, _) = Store::describe(&received.folder)?;
        let last = progress.applied.ok_or_else(|| io::Error::other("the state is empty"))?;
        dir.mark().raise(progress.level)?;
        let spoilt = path.join(format!("spoilt-{}", batch::now().0));
        let old = [Some(dir.state()), vote.map(|_| dir.log())];
        for old in old.iter().flatten().filter(|old| old.exists()) {
            fs::create_dir_all(&spoilt)?;
            fs::rename(old, spoilt.join(old.file_name().unwrap_or_default()))?;
        }
        Store::adopt(&dir.state(), received.folder.path())?;
        let leader_id = last.leader_id.max(vote.map_or(last.leader_id, |it| it.leader_id));
        OpenLog::open(&dir.log(), true)?.follow(last, Vote { leader_id, committed: false })?;
        sync_dir(&path).and_then(|()| Damage::clear(&path))?;
        Ok((progress.position, spoilt.exists().then_some(spoilt)))
    };
    replace().map_err(failed)
}
