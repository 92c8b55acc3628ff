//! Starting a replica, and the tasks that run beside Raft.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use openraft::async_runtime::WatchReceiver;
use pitlink_ledger::Fault;
use pitlink_proto::tls::{Credentials, Identity, Role};
use prometheus::Registry;
use tokio::sync::Mutex;
use tokio::task::spawn_blocking;
use tokio_util::sync::CancellationToken;

use super::core::Core;
use super::proposer::Proposer;
use super::storage::Storage;
use super::{Replica, Shared, comparison, upkeep, watchdog};
use crate::condition::Condition;
use crate::metrics::Metrics;
use crate::peer::{Directory, Network, Overhear};
use crate::snapshot::policy::{self, Transfers};
use crate::state::Raft;
use crate::{Clock, Observer, Settings, StartError};

const VISIT_INTERVAL: Duration = Duration::from_secs(1);
const SAVE_INTERVAL: Duration = Duration::from_millis(100);

impl Replica {
    /// Opens the data folder and applies what this node knew to be committed. It does not wait for
    /// a leader. The node's id is the one in its certificate.
    pub async fn start(
        settings: Settings,
        credentials: Credentials,
        observer: Arc<dyn Observer>,
        registry: &Registry,
    ) -> Result<Replica, StartError> {
        let Identity { cluster, role } = credentials.identity().clone();
        let Role::Node(id) = role else { return Err(StartError::NotANode(role)) };
        let config = Arc::new(settings.raft_config(&cluster)?);
        let Metrics { fsync, commit } = Metrics::register(registry).map_err(|error| {
            StartError::Settings(format!("the metrics cannot be registered: {error}"))
        })?;
        let Settings { data_dir, timing, snapshots, dial } = settings;
        let failed = |cause: String| StartError::storage(&data_dir, cause);

        let (path, told) = (data_dir.clone(), observer.clone());
        let opened = spawn_blocking(move || {
            let storage = Storage::open(&path, &cluster, id, told, fsync)?;
            Ok::<_, StartError>((storage, Arc::new(Clock::open(path.join("clock")))))
        });
        let (Storage { log, machine, store, mut threads }, clock) =
            opened.await.map_err(|e| failed(e.to_string()))??;
        let directory = Arc::new(Directory::new(credentials, dial, store.clone()));
        let (condition, transfers) = (Arc::<Condition>::default(), Transfers::default());
        let overhear = Arc::<OnceLock<Overhear>>::default();
        let network = Network {
            overhear: overhear.clone(),
            directory: directory.clone(),
            condition: condition.clone(),
            transfers: transfers.clone(),
            chunk_bytes: snapshots.chunk_bytes,
        };
        let (reader, log_writing) = (log.reader(), log.stopwatch());
        let raft = match Raft::new(id, config, network, log, machine).await {
            Ok(raft) => raft,
            Err(fatal) => {
                spawn_blocking(|| threads.join()).await.map_err(|e| failed(e.to_string()))?;
                return Err(failed(fatal.to_string()));
            }
        };

        let core = Arc::new(Core {
            id,
            dir: data_dir.clone(),
            raft,
            store,
            log: reader.clone(),
            clock,
            directory,
            observer,
            timing,
            receiving: Mutex::new(()),
            changing: Mutex::new(()),
            condition,
            log_writing,
            comparisons: Default::default(),
            stopping: CancellationToken::new(),
            cause: OnceLock::new(),
            damage: OnceLock::new(),
            chunk_bytes: snapshots.chunk_bytes,
        });
        let hearer = Arc::downgrade(&core);
        overhear.get_or_init(|| {
            Box::new(move |member, heard| {
                hearer.upgrade().map_or(Ok(()), |it| it.hear(member, heard))
            })
        });
        let scrubbing = upkeep::start_scrub(core.clone()).map(|it| threads.handles.push(it));
        let (proposer, proposing) = Proposer::new(core.clone(), commit);
        tokio::spawn(core.stopping.clone().run_until_cancelled_owned(proposing));
        let tended = core.clone();
        tokio::spawn(async move {
            let core = &*tended;
            tokio::select! {
                () = core.stopping.cancelled() => {}
                () = follow_leaders(core) => {}
                () = visit_members(core) => {}
                () = finish_changes(core) => {}
                () = save_clock(core) => {}
                () = upkeep::watch_folder(&tended) => {}
                () = watchdog::run(core) => {}
                () = comparison::run(core) => {}
                _ = policy::run(&core.raft, reader, snapshots, transfers) => {}
            }
            if !core.stopping.is_cancelled() {
                let cause = core.raft.is_initialized().await.err();
                let cause = cause.map_or("Raft has ended".into(), |fatal| explain(&fatal));
                tracing::error!(%cause, "the replica has stopped");
                core.stop(Fault(cause));
            }
        });
        let replica =
            Replica(Arc::new(Shared { core, proposer, threads: Mutex::new(Some(threads)) }));

        // Raft's first metrics come before its first answer; until then it seems to have no members.
        let running = replica.0.core.raft.is_initialized().await.map_err(|it| it.to_string());
        if let Err(cause) = running.and(scrubbing.map_err(|it| it.to_string())) {
            replica.shutdown().await;
            return Err(failed(cause));
        }
        Ok(replica)
    }
}

/// RocksDB passes on the operating system's error only as text.
fn explain(fatal: &impl std::fmt::Display) -> String {
    let cause = fatal.to_string();
    if ["No space left on device", "Disk quota exceeded"].iter().any(|full| cause.contains(full)) {
        return format!("the disk is full; free some space, then start this node again ({cause})");
    }
    cause
}

async fn finish_changes(core: &Core) {
    loop {
        tokio::time::sleep(VISIT_INTERVAL).await;
        if let Ok(_changing) = core.changing.try_lock() {
            // If it fails, the next turn or the next leader tries again.
            let _ = tokio::time::timeout(VISIT_INTERVAL, core.leave_joint_configuration()).await;
        }
    }
}

/// Losing the file costs no more than a reboot does, so a failure stops nothing.
async fn save_clock(core: &Core) {
    loop {
        tokio::time::sleep(SAVE_INTERVAL).await;
        let clock = core.clock.clone();
        if clock.is_unsaved()
            && let Ok(Err(error)) = spawn_blocking(move || clock.save()).await
        {
            tracing::debug!(%error, "the cluster's clock could not be saved");
        }
    }
}

/// Logs each new leader, and returns when Raft ends.
async fn follow_leaders(core: &Core) {
    let (mut metrics, mut known) = (core.raft.server_metrics(), core.view().vote);
    while metrics.changed().await.is_ok() {
        let vote = core.view().vote;
        if vote.committed && vote > known && core.view().leader == Some(vote.leader_id.node_id) {
            known = vote;
            tracing::info!(leader = %vote.leader_id.node_id, term = vote.leader_id.term, "a node leads");
        }
    }
}

async fn visit_members(core: &Core) {
    let mut unreachable = BTreeSet::new();
    loop {
        let others: Vec<_> = core.view().members().filter(|it| it.id != core.id).cloned().collect();
        core.directory.visit(&others, &mut unreachable).await;
        tokio::time::sleep(VISIT_INTERVAL).await;
    }
}
