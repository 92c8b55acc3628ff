//! Failures that other systems have had, each tried on real processes. `docs/failure-cases.md` has
//! the list. Every test also checks that its fault really struck.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod addresses;
mod amnesia;
mod casino;
mod certificates;
mod crashes;
mod damage;
mod displays;
mod distance;
mod load;
mod outsiders;
mod partitions;
mod retries;
mod rot;
mod shim;
mod sockets;
mod stalls;
mod transfers;
