//! Many commands in one log entry. They stay encoded from the proposer until they are applied.

use std::fmt;
use std::time::SystemTime;

use bytes::Bytes;
use pitlink_ledger::{Command, Level, NodeId, Timestamp};
use pitlink_proto::{Malformed, Wire, pb};
use prost::Message;

/// The most that one encoded command may take.
pub const COMMAND_BYTES_MAX: usize = 16 << 20;
/// A batch takes no further command once it is this large.
pub(crate) const BATCH_BYTES: usize = 128 << 10;
pub(crate) const BATCH_BYTES_MAX: usize = BATCH_BYTES + COMMAND_BYTES_MAX;

/// Says whose batch it is, so that the proposer knows it when it comes round to be applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Tag {
    pub proposer: NodeId,
    pub number: u64,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Batch {
    pub at: Timestamp,
    pub tag: Tag,
    pub commands: Bytes,
}

impl Batch {
    /// Stamps the commands with this machine's time.
    pub fn stamp(tag: Tag, commands: Bytes) -> Batch {
        Batch { at: now(), tag, commands }
    }

    /// Sets a new cluster's level. It is the same on every founder, so it has no time.
    pub fn founding(level: Level) -> Batch {
        let tag = Tag { proposer: NodeId(0), number: 0 };
        Batch { at: Timestamp(0), tag, commands: encode(&Command::Found(level)) }
    }
}

pub(crate) fn now() -> Timestamp {
    let since = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    Timestamp(since.as_millis().try_into().unwrap_or(u64::MAX))
}

/// Encodings can be joined end to end.
pub(crate) fn encode(command: &Command) -> Bytes {
    Wire::<pb::Command>::to_wire(command).encode_length_delimited_to_vec().into()
}

pub(crate) fn decode(mut commands: Bytes) -> Result<Vec<Command>, Malformed> {
    let mut decoded = Vec::new();
    while !commands.is_empty() {
        let message =
            pb::Command::decode_length_delimited(&mut commands).map_err(Malformed::new)?;
        decoded.push(Command::from_wire(message)?);
    }
    Ok(decoded)
}

/// A command that cannot be read would stop every node that applies it, so none may enter the log.
pub(crate) async fn check(commands: Bytes) -> Result<(), Malformed> {
    /// A large floor takes long enough to delay heartbeats.
    const INLINE_BYTES_MAX: usize = 512 << 10;
    if commands.len() <= INLINE_BYTES_MAX {
        return decode(commands).map(drop);
    }
    let checked = tokio::task::spawn_blocking(|| decode(commands).map(drop)).await;
    checked.map_err(Malformed::new)?
}

impl fmt::Display for Batch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes of commands from node {}", self.commands.len(), self.tag.proposer)
    }
}

/// Leaves the commands out: openraft logs its entries.
impl fmt::Debug for Batch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

pub(crate) fn random_number() -> u64 {
    let random = ring::rand::generate(&ring::rand::SystemRandom::new());
    u64::from_be_bytes(random.expect("the operating system gives random bytes").expose())
}

pub(crate) fn random_id() -> u128 {
    u128::from(random_number()) << 64 | u128::from(random_number())
}
