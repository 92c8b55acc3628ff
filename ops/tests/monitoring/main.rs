//! Metrics, health checks and logs of real processes, and the files in `ops/deploy` that read them.
#![allow(clippy::unwrap_used)]

mod files;
mod health;
mod logs;
mod prometheus;
mod queries;
mod tools;
