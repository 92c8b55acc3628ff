//! Opening and closing a node's two databases together. Both block.

use std::path::Path;
use std::sync::Arc;
use std::thread::JoinHandle;

use pitlink_ledger::{ClusterName, NodeId};
use prometheus::Histogram;

use crate::damage::Damage;
use crate::data_dir::{DataDir, Ticket};
use crate::log::{LogStore, OpenLog};
use crate::scratch::Scratch;
use crate::state::{StateMachine, Store};
use crate::{Observer, StartError};

pub(crate) struct Storage {
    pub log: LogStore,
    pub machine: StateMachine,
    pub store: Arc<Store>,
    pub threads: Threads,
}

/// The threads that own the databases, and the lock on their folder.
pub(crate) struct Threads {
    pub handles: Vec<JoinHandle<()>>,
    _dir: DataDir,
}

impl Storage {
    pub fn open(
        path: &Path,
        cluster: &ClusterName,
        id: NodeId,
        observer: Arc<dyn Observer>,
        fsync: Histogram,
    ) -> Result<Storage, StartError> {
        let mut dir = DataDir::open(path, cluster, id)?;
        if let Some(Damage { cause, .. }) = Damage::noted(path) {
            return Err(StartError::Damaged { dir: path.to_owned(), cause });
        }
        let (log_path, state_path, create) = (dir.log(), dir.state(), dir.ticket.is_some());
        let in_log = |error| StartError::storage(&log_path, error);
        let in_state = |error| StartError::storage(&state_path, error);
        if !create && !OpenLog::exists(&log_path) {
            return Err(dir.wiped("log"));
        }
        if !create && !Store::exists(&state_path).map_err(in_state)? {
            return Err(dir.wiped("state"));
        }

        let mut log = OpenLog::open(&log_path, create).map_err(in_log)?;
        let scratch =
            Scratch::clear(dir.scratch()).map_err(|e| StartError::storage(&dir.scratch(), e))?;
        let store =
            Arc::new(Store::open(&state_path, scratch, dir.mark(), create).map_err(in_state)?);
        // A ticket that was put back must not cover up for a lost database.
        let applied = store.progress().applied;
        if log.is_blank() && applied.is_some() {
            return Err(dir.wiped("log"));
        }
        if applied < log.purged() {
            return Err(dir.wiped("part of state"));
        }
        if let Some(Ticket::Founder(membership)) = dir.ticket.as_ref().filter(|_| log.is_blank()) {
            log.found(membership.clone(), dir.format.level()).map_err(in_log)?;
        }
        dir.use_up_ticket()?;

        let (log, writer) = log.start(fsync).map_err(in_log)?;
        let (machine, applier) = StateMachine::start(store.clone(), observer).map_err(in_state)?;
        Ok(Storage {
            log,
            machine,
            store,
            threads: Threads { handles: vec![writer, applier], _dir: dir },
        })
    }
}

impl Threads {
    /// Returns once the log store and the state machine are dropped and their databases closed.
    pub fn join(self) {
        for handle in self.handles {
            if handle.join().is_err() {
                tracing::error!("a storage thread panicked");
            }
        }
    }
}
