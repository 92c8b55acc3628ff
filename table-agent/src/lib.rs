//! The process that links one pit's tables to the cluster.
//!
//! ```text
//! sensors, keypads ── http ──▶ engine ◀── cluster ══ mTLS gRPC ══ a node
//!                             pit │ outbox
//! ```
//!
//! [`pit`] is the tables' logic, with no I/O; start there. [`outbox`] is its disk. One thread, the
//! engine, owns both, and syncs each event before anyone hears of it. [`Agent`] puts them together
//! with the HTTP API, whose bodies are in [`api`], and the connection to the cluster.

mod agent;
pub mod api;
mod cluster;
mod config;
mod engine;
mod http;
mod metrics;
pub mod outbox;
pub mod pit;

pub use agent::{Agent, RunError, StartError};
pub use config::{Config, Settings};
