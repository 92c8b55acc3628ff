//! Real processes under faults.
//!
//! A [`run`] deals on a local cluster while [`faults`] strike it, and leaves a [`history`] for the
//! [`checker`] to judge. [`lives`] takes a cluster through the accidents that no one journal spans.

mod chance;
pub mod checker;
pub mod disk;
pub mod faults;
pub mod history;
pub mod lives;
mod rig;
pub mod run;

pub use pitlink_harness::{binary, faulty_binary};
