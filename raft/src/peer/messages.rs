//! Replication's request and response as messages.

use openraft::LogIdOptionExt;
use openraft::raft::{AppendEntriesRequest, StreamAppendError, StreamAppendResult};
use pitlink_proto::pb::append_response::Kind;
use pitlink_proto::{Malformed, pb};

use crate::form::Form;
use crate::types::{LogEntry, LogId, Types, Vote};

pub(crate) type Append = AppendEntriesRequest<Types>;
pub(super) type Appended = StreamAppendResult<Types>;

impl Form for Append {
    type Message = pb::AppendRequest;

    fn to_message(&self) -> pb::AppendRequest {
        pb::AppendRequest {
            vote: Some(self.vote.to_message()),
            previous: self.prev_log_id.as_ref().map(Form::to_message),
            entries: self.entries.iter().map(Form::to_message).collect(),
            committed: self.leader_commit.as_ref().map(Form::to_message),
        }
    }

    /// Checks what openraft takes on trust, and would panic on.
    fn from_message(message: pb::AppendRequest) -> Result<Append, Malformed> {
        let (vote, previous) = (Vote::required(message.vote)?, LogId::optional(message.previous)?);
        let entries = message.entries.into_iter().map(LogEntry::from_message);
        let entries = entries.collect::<Result<Vec<_>, _>>()?;
        let mut last = previous;
        for entry in &entries {
            if entry.log_id.index != last.next_index() || Some(entry.log_id) < last {
                return Err(Malformed::new("the entries do not follow one another"));
            }
            last = Some(entry.log_id);
        }
        if last.is_some_and(|last| last.leader_id > vote.leader_id) {
            return Err(Malformed::new("an entry is from a later leader than its sender"));
        }
        Ok(Append {
            vote,
            prev_log_id: previous,
            entries,
            leader_commit: LogId::optional(message.committed)?,
        })
    }
}

impl Form for Appended {
    type Message = pb::AppendResponse;

    fn to_message(&self) -> pb::AppendResponse {
        let kind = match self {
            Ok(last) => Kind::Matched(pb::Matched { last: last.as_ref().map(Form::to_message) }),
            Err(StreamAppendError::Conflict(id)) => Kind::Conflict(id.to_message()),
            Err(StreamAppendError::HigherVote(vote)) => Kind::HigherVote(vote.to_message()),
        };
        pb::AppendResponse { kind: Some(kind) }
    }

    fn from_message(message: pb::AppendResponse) -> Result<Appended, Malformed> {
        Ok(match message.kind.ok_or_else(|| Malformed::new("a response of no known kind"))? {
            Kind::Matched(matched) => Ok(LogId::optional(matched.last)?),
            Kind::Conflict(id) => Err(StreamAppendError::Conflict(Form::from_message(id)?)),
            Kind::HigherVote(vote) => Err(StreamAppendError::HigherVote(Form::from_message(vote)?)),
        })
    }
}
