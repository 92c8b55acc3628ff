//! The replicated ledger: openraft on RocksDB.
//!
//! A [`Replica`] is one node's copy. A command that is proposed on any node takes this way:
//!
//! 1. It joins others in a batch, which goes to the leader and becomes one log entry (`replica`).
//! 2. The leader streams the entry to its followers (`peer`) while each syncs it (`log`).
//! 3. Once a quorum has, every node applies it to its ledger and stores the changes (`state`).
//! 4. The proposing node hands the answers from its own apply to the caller.
//!
//! `snapshot` keeps the log short, `data_dir` keeps a wiped node out, `heal` brings it or a damaged
//! one back, and `backup` carries the state past the loss of a cluster. No other crate names openraft, and none of its types is in this
//! crate's interface, on disk or on the wire.

mod backup;
mod batch;
mod clock;
mod condition;
mod damage;
mod data_dir;
mod error;
mod form;
mod heal;
mod limits;
mod log;
mod metrics;
mod peer;
mod replica;
mod rocks;
mod scratch;
mod settings;
mod snapshot;
mod state;
#[cfg(test)]
mod suite;
mod types;
mod version;
mod window;

pub use backup::{
    BACKUP_FORMAT, Backup, BackupError, BackupInfo, BackupSource, FollowedBackup, NewBackupFile,
    Restoration,
};
pub use batch::COMMAND_BYTES_MAX;
pub use clock::Clock;
pub use data_dir::{prepare_founder, prepare_joiner, require_level};
pub use error::{MembershipError, StartError, TooLong, TransferError, Unavailable};
pub use heal::{HealError, Healed, OwnLog, heal};
pub use limits::DARK_MAX;
pub use pitlink_proto::{JournalHash, JournalRow};
pub use replica::{
    FollowError, Following, MemberStatus, PeerHandler, PeerServer, Replica, Report, Role, Status,
    Unreachable,
};
pub use settings::{Member, Settings, SnapshotSettings, Timing};
pub use state::{Archive, Observer, Roster, StateHash};
pub use version::FORMAT;
