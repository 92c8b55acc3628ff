//! The handle through which a node uses its replica.

mod comparison;
mod core;
mod findings;
mod following;
mod leadership;
mod members;
mod proposer;
mod service;
mod start;
mod status;
pub(crate) mod storage;
mod upgrade;
mod upkeep;
mod watchdog;

use std::sync::Arc;

use pitlink_ledger::{Answer, Command, Fault, Ledger, NodeId};
use pitlink_proto::{Bookmark, pb};
use tokio::sync::{Mutex, RwLockReadGuard};
use tokio::time::Instant;

use self::core::{Core, Leader};
pub use self::following::{FollowError, Following};
use self::proposer::Proposer;
pub use self::service::{PeerHandler, PeerServer};
pub use self::status::{MemberStatus, Report, Role, Status, Unreachable};
use self::storage::Threads;
use crate::peer::Lane;
use crate::{Archive, Clock, Roster, Timing, Unavailable};

/// One node's copy of the ledger, kept in step with the others. It runs until [`Replica::shutdown`].
#[derive(Clone)]
pub struct Replica(Arc<Shared>);

struct Shared {
    core: Arc<Core>,
    proposer: Proposer,
    threads: Mutex<Option<Threads>>,
}

impl Replica {
    pub fn id(&self) -> NodeId {
        self.0.core.id
    }

    /// The nodes keep it in step whenever they call [`Replica::barrier`].
    pub fn clock(&self) -> &Clock {
        &self.0.core.clock
    }

    pub fn timing(&self) -> Timing {
        self.0.core.timing
    }

    /// Returns once the command is synced on a quorum and applied here. It works on any node.
    ///
    /// Commands that are proposed at the same time may be applied in any order. One that is too
    /// large, could not be read back, or needs a later rules level gets refusals with no position,
    /// and never enters the log.
    pub async fn propose(
        &self,
        command: &Command,
        deadline: Instant,
    ) -> Result<Vec<Answer>, Unavailable> {
        if let Some(early) = self.too_early_for(command.level(), deadline).await? {
            return Ok(proposer::refuse(command, early.code, &early.message));
        }
        self.0.core.within(deadline, self.0.proposer.propose(command)).await?
    }

    /// Returns once this node has applied everything that was committed anywhere before the call,
    /// so that a read after it is linearizable. It works on any node.
    pub async fn barrier(&self, deadline: Instant) -> Result<(), Unavailable> {
        let core = &*self.0.core;
        let index = core.ask_leader(Lane::Control, |leader| async move {
            match leader {
                Leader::Here => core.read_index().await,
                Leader::There(mut client) => {
                    let request =
                        pb::ReadIndexRequest { clock: core.clock.now().unwrap_or_default().0 };
                    let response = client.read_index(request).await?.into_inner();
                    core.clock.advance(response.clock.into());
                    Ok(response.index)
                }
            }
        });
        core.within(deadline, async { core.store.await_applied(index.await).await }).await
    }

    /// The ledger as far as this node has applied. Nothing is applied while the guard is held, so
    /// never hold it across a wait.
    pub async fn ledger(&self) -> RwLockReadGuard<'_, Ledger> {
        self.0.core.store.ledger.read().await
    }

    /// How far a ledger from [`Replica::ledger`] goes.
    pub fn bookmark(&self, ledger: &RwLockReadGuard<'_, Ledger>) -> Bookmark {
        Bookmark::of(ledger, self.0.core.store.ledger_progress().hash)
    }

    pub fn archive(&self) -> Archive {
        Archive(self.0.core.store.clone())
    }

    /// Serve it through [`pitlink_proto::tls::accept`]. It checks its callers itself.
    pub fn peer_service(&self) -> PeerServer {
        PeerHandler::server(self.0.core.clone())
    }

    /// Resolves when a fault has stopped the replica, with the cause, and also at a shutdown.
    pub async fn stopped(&self) -> Fault {
        self.0.core.stopping.cancelled().await;
        self.0.core.cause.get().expect("the cause is set first").clone()
    }

    /// Ends every waiting call and peer stream, and returns once the data folder is closed. Call it
    /// after [`Replica::hand_over`], and before waiting for the gRPC server to drain.
    pub async fn shutdown(&self) {
        let core = &self.0.core;
        let mut threads = self.0.threads.lock().await;
        core.stop(Fault("the replica was shut down".into()));
        if let Err(error) = core.raft.shutdown().await {
            tracing::error!(%error, "Raft did not end cleanly");
        }
        core.directory.retain(&[]);
        if let Some(threads) = threads.take()
            && let Err(error) = tokio::task::spawn_blocking(|| threads.join()).await
        {
            tracing::error!(%error, "the databases did not close cleanly");
        }
    }
}

impl std::fmt::Debug for Replica {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Replica({})", self.id())
    }
}
