//! Raft over gRPC, between the nodes of one cluster.
//!
//! A node keeps three connections to each other member, and opens another for a snapshot, so that a
//! heartbeat or a vote never waits behind bulk data: see [`Lane`]. Entries flow down one long
//! stream without waiting for each other's answers ([`pipeline`]). [`network`] is the calling side
//! as openraft sees it, and `replica::service` the answering side.

mod directory;
mod messages;
mod network;
mod pipeline;
mod snapshot;

pub(crate) use self::directory::{Client, Directory, Lane};
pub(crate) use self::messages::Append;
pub(crate) use self::network::{Network, Overhear};

/// The header in which a caller names its life. Without it, that is the life before any restore.
pub(crate) const LIFE_HEADER: &str = "pitlink-life";

/// The one in which it says how many committed entries the called node is known to have synced.
pub(crate) const HEARD_HEADER: &str = "pitlink-heard";

/// The largest batch, and room for what is around it.
pub(crate) const MESSAGE_BYTES_MAX: usize = crate::batch::BATCH_BYTES_MAX + (1 << 20);
