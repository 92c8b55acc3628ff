//! A whole cluster on this machine: real child processes, real certificates, real disks.
//!
//! The demo and the tests both run on it. Every process listens on a port that the kernel picks,
//! so a busy port cannot stop it, and every connection passes through a relay, which gives a
//! restarted node its old address back and lets a link be cut without privileges.
//!
//! The demo only cuts links. All else that tests do to them is in `faults`, which nothing here calls,
//! so the linker leaves it out of `pitlink`.

mod cluster;
mod console;
mod faults;
mod network;
mod patience;
mod process;
mod relay;

pub use cluster::{Cluster, Plan};
pub use console::Console;
pub use network::{Network, Party};
pub use patience::{PATIENCE, until};
pub use process::Process;
pub use relay::Condition;
