//! One page of the feed, and the cursors at its two ends.

use pitlink_ledger::{Fault, Position};
use pitlink_proto::{Annexed, JournalHash, Record, pb};
use pitlink_raft::Archive;
use tonic::Status;

use super::events::event_of;

pub(super) enum Start {
    Beginning,
    After { position: Position, cursor: String },
    Now,
}

impl Start {
    pub fn read(text: &str) -> Result<Start, Status> {
        let cursor = text.trim().to_ascii_lowercase();
        let position = cursor.split_once(':').and_then(|(position, hash)| {
            let is_hash = hash.len() == 64 && hash.bytes().all(|it| it.is_ascii_hexdigit());
            Some((position.parse::<u64>().ok().filter(|it| is_hash && *it > 0)?, hash))
        });
        match (&*cursor, position) {
            ("", _) => Ok(Start::Beginning),
            ("now", _) => Ok(Start::Now),
            (_, Some((at, hash))) => {
                Ok(Start::After { position: Position(at), cursor: format!("{at}:{hash}") })
            }
            _ => Err(Status::invalid_argument(
                "after: give a cursor as the feed sent it, \"now\", or nothing. [malformed]",
            )),
        }
    }

    pub fn position(&self) -> Option<Position> {
        match self {
            Start::Beginning => Some(Position(0)),
            Start::After { position, .. } => Some(*position),
            Start::Now => None,
        }
    }
}

/// It goes no further than `end`, where the ledger had this standing. `None` if `start` is of another
/// history.
pub(super) fn read(
    archive: &Archive,
    start: &Start,
    (end, standing): (Position, pb::FeedStanding),
    with_postings: bool,
) -> Result<Option<pb::ReadFeedResponse>, Fault> {
    let mut reached = start.position().unwrap_or(end);
    if reached > end {
        return Ok(None);
    }
    let mut page = pb::ReadFeedResponse::default();
    if reached > Position(0) {
        let row = archive.chain(reached, 1)?.pop();
        page.cursor = cursor_of(reached, &row.ok_or_else(|| spoilt(reached, "it is missing"))?)?;
    }
    if matches!(start, Start::After { cursor, .. } if *cursor != page.cursor) {
        return Ok(None);
    }
    let unread = usize::try_from(end.0 - reached.0).unwrap_or(usize::MAX);
    for row in archive.chain(reached.next(), unread)? {
        reached = reached.next();
        let annexed =
            Annexed::from_bytes(&row.entry[..]).map_err(|cause| spoilt(reached, cause))?;
        if annexed.entry.position != reached {
            return Err(spoilt(reached, "another is in its place"));
        }
        page.cursor = cursor_of(reached, &row)?;
        let event = event_of(&annexed, with_postings, |id| archive.hit(id))?;
        page.events.extend(event.map(|it| pb::FeedEvent { cursor: page.cursor.clone(), ..it }));
    }
    page.standing = (reached == end).then_some(standing);
    Ok(Some(page))
}

/// In the form of the head that an audit prints.
fn cursor_of(position: Position, row: &pb::ChainedEntry) -> Result<String, Fault> {
    let hash = JournalHash::try_from(&row.hash[..]).map_err(|cause| spoilt(position, cause))?;
    Ok(format!("{position}:{hash}"))
}

fn spoilt(position: Position, cause: impl std::fmt::Display) -> Fault {
    Fault(format!("journal entry {position} is bad: {cause}"))
}
