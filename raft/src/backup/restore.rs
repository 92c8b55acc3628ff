//! Founding a new life of the cluster on a backup.
//!
//! The restore is applied once, here, to one copy of the state, and every founder gets the bytes of
//! that copy. So no node ever runs without it, and no two can differ. The new log begins empty, with
//! its first entry already purged: a node that joins later can only begin from a snapshot.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use pitlink_ledger::{Command, Epoch, NodeId, Operation, Origin, Request, RequestId};

use super::{Backup, BackupError};
use crate::batch::{random_id, random_number};
use crate::data_dir::{self, DataDir};
use crate::log::OpenLog;
use crate::scratch::{Folder, Scratch};
use crate::state::Store;
use crate::types::{AppliedMembership, first_log_id};
use crate::{Member, StartError};

/// The first state of a restored cluster. Every method blocks.
pub struct Restoration<'a> {
    backup: &'a Backup,
    founders: Vec<NodeId>,
    epoch: Epoch,
    state: Folder,
}

impl Backup {
    /// The lowest id above all that were members by the time of the backup.
    pub fn first_unused_id(&self) -> NodeId {
        self.store.ids_ever().last().copied().unwrap_or_default().next()
    }

    /// Call [`Backup::verify_chain`] first. No founder may have been a member before.
    pub fn restore(&self, founders: &[Member]) -> Result<Restoration<'_>, BackupError> {
        let used = self.store.ids_ever();
        if let Some(member) = founders.iter().find(|member| used.contains(&member.id)) {
            return Err(BackupError::IdUsedUp(member.id));
        }
        let first = founders.first().map(|member| member.id).unwrap_or_default();
        let membership = data_dir::founding_membership(first, founders)?;
        let membership = AppliedMembership::new(Some(first_log_id()), membership);

        let epoch = Epoch(random_number().max(1));
        let command = Command::Request(Box::new(Request {
            id: RequestId(random_id()),
            origin: Origin::Node(first),
            card: None,
            reason: format!(
                "Restored from the backup of node {} at entry {}, hash {}.",
                self.info.taken_from, self.info.position, self.info.hash
            ),
            operation: Operation::Restore(epoch),
        }));
        let failed = |error| BackupError::io(&std::env::temp_dir(), error);
        let state = self.store.checkpoint().map_err(failed)?;
        Store::refound(&state, &command, &membership).map_err(failed)?;
        let founders = founders.iter().map(|member| member.id).collect();
        Ok(Restoration { backup: self, founders, epoch, state })
    }
}

impl Restoration<'_> {
    pub fn epoch(&self) -> Epoch {
        self.epoch
    }

    /// Fills a founder's folder, which is fresh from [`crate::prepare_joiner`].
    pub fn install(&self, data_dir: &Path, id: NodeId) -> Result<(), StartError> {
        if !self.founders.contains(&id) {
            return Err(StartError::Settings(format!("node {id} is not one of the founders")));
        }
        let mut dir = DataDir::open(data_dir, &self.backup.info.cluster, id)?;
        if dir.ticket.is_none() || dir.log().exists() || dir.state().exists() {
            return Err(StartError::NotEmpty { dir: data_dir.to_owned() });
        }
        self.fill(&dir).map_err(|error| StartError::storage(data_dir, error))?;
        dir.use_up_ticket()
    }

    /// The log comes last: a state without one is refused at a start.
    fn fill(&self, dir: &DataDir) -> io::Result<()> {
        dir.mark().raise(self.backup.ledger.level())?;
        let copy = Scratch::clear(dir.scratch())?.reserve();
        fs::create_dir(copy.path())?;
        for entry in fs::read_dir(self.state.path())? {
            let entry = entry?;
            let to = copy.path().join(entry.file_name());
            fs::copy(entry.path(), &to)?;
            File::open(to)?.sync_all()?;
        }
        Store::adopt(&dir.state(), copy.path())?;
        OpenLog::open(&dir.log(), true)?.begin_after(first_log_id())
    }
}
