//! The server that agents and operators talk to.
//!
//! A node is one replica of the ledger behind one mTLS port. Any node serves any client: writes
//! are passed to the leader, and reads wait until this replica has caught up with it.

mod access;
mod admin_service;
mod agent_service;
mod backup_service;
mod binary;
mod build;
mod cards;
mod config;
mod fanout;
mod feed;
mod follow_service;
mod greeting;
mod hearing;
mod hearsay;
mod homecoming;
mod metrics;
mod observer;
mod operator_service;
mod overview;
mod quorum;
mod salvage;
mod server;
mod session;
mod state;
mod tally;
mod upgrade_service;
mod views;

pub use config::{Config, Dial, Snapshots, TimingPreset};
pub use server::{Node, NodeError};
