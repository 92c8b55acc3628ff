//! Reading the committed log out, for a backup that follows it.

use std::io;

use openraft::RaftLogReader;
use pitlink_proto::pb;

use super::Replica;
use crate::batch;
use crate::form::Form;
use crate::rocks::blocking;

#[derive(Debug, thiserror::Error)]
pub enum FollowError {
    #[error("the cluster has another history than the backup")]
    OtherHistory,
    #[error("the log no longer reaches back to the backup")]
    Purged,
    #[error("the log cannot be read: {0}")]
    Unreadable(#[from] io::Error),
}

/// A reader of the log, from some place on.
pub struct Following {
    replica: Replica,
    next: u64,
    /// Where the present stretch ends.
    goal: Option<pb::LogPlace>,
}

impl Replica {
    /// Call it after a [`Replica::barrier`], or a history that is only ahead would pass for another.
    pub async fn follow(&self, after: pb::LogPlace) -> Result<Following, FollowError> {
        let (store, next) = (self.0.core.store.clone(), after.index);
        if !blocking(move || store.has_passed(&after)).await? {
            return Err(FollowError::OtherHistory);
        }
        Ok(Following { replica: self.clone(), next, goal: None })
    }
}

impl Following {
    /// The next entries. The last of those that this node had applied say which place they reach.
    pub async fn next(&mut self) -> Result<pb::FollowLogResponse, FollowError> {
        let core = &self.replica.0.core;
        let end = self.goal.get_or_insert_with(|| core.store.place()).index;
        let entries = core.log.clone().limited_get_log_entries(self.next, end).await?;
        if self.next < end && entries.first().map(|entry| entry.log_id.index) != Some(self.next) {
            return Err(FollowError::Purged);
        }
        self.next += entries.len() as u64;
        Ok(pb::FollowLogResponse {
            entries: entries.iter().map(Form::to_message).collect(),
            reached: self.goal.take_if(|_| self.next >= end),
            at: batch::now().0,
        })
    }
}
