//! The wire and storage formats, and mutual TLS.
//!
//! [`pb`] is generated from the `.proto` files. [`Wire`] converts between those messages and the
//! ledger's types, checking everything on the way in: `Hit::from_wire(message)?` and
//! `hit.to_wire()`. [`Record`] goes all the way to bytes: `hit.to_bytes()` and
//! `Hit::from_bytes(bytes)?`.

mod announcement;
mod hash;
mod journal;
mod lobby;
mod random;
mod submission;
mod swipe;
pub mod tls;
mod uptime;
mod wire;
mod witness;

pub use announcement::{announce, announced};
pub use hash::JournalHash;
pub use journal::{JournalCopy, JournalRow, UnreadableEntry};
pub use lobby::{Lobby, Place};
pub use submission::{CardToken, Submission};
pub use uptime::{BootId, Setting, TimeSignal, Uptime};
pub use wire::{Annexed, Malformed, Record, Wire};
pub use witness::{Attendant, Bookmark, Tenure};

/// The package `pitlink.v1`.
#[allow(clippy::all, clippy::pedantic, reason = "generated")]
pub mod pb {
    tonic::include_proto!("pitlink.v1");
}

/// The encoded `FileDescriptorSet`, for gRPC reflection.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));

/// The most that one message from an agent may hold.
pub const AGENT_MESSAGE_BYTES_MAX: usize = 1 << 20;
/// The most that any other message may hold: room for the largest floor.
pub const MESSAGE_BYTES_MAX: usize = 15 << 20;
