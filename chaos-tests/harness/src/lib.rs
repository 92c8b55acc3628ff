//! What every test of real processes stands on.
//!
//! A [`Casino`] is a local cluster in a temporary folder. A test plays scripts on it, [`run`]s
//! commands against it, calls it as a [`visitor`], and reads its [`logs`].

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod binaries;
mod casino;
mod command;
mod follower;
pub mod logs;
pub mod manual;
pub mod monitoring;
mod play;
pub mod recorded;
mod replicas;
mod scenarios;
pub mod succession;
mod versions;
pub mod visitor;

use std::time::Duration;

use anyhow::{Context, Result};
pub use binaries::{binary, faulty_binary};
pub use casino::Casino;
pub use command::{Ran, run, run_with, succeed};
pub use follower::Follower;
pub use scenarios::{floor_text, parse_floor, scenario_file};
pub use versions::found_at_level_zero;

pub async fn within<T>(bound: Duration, work: impl Future<Output = Result<T>>) -> Result<T> {
    tokio::time::timeout(bound, work).await.with_context(|| format!("it took over {bound:?}"))?
}
