//! The agent against a real ledger: its logic alone, its outbox, and the whole of it over HTTP.
#![allow(clippy::unwrap_used)]

mod delivery;
mod driver;
mod failover;
mod http;
mod later_nodes;
mod mock_node;
mod offline;
mod outbox;
mod play;
mod restore;
mod rig;
mod timepiece;
