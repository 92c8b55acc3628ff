//! The procedures of `docs/procedures.md` and the guide `docs/deployment.md`, on real processes.

#![allow(clippy::unwrap_used)]

mod authorities;
mod certificates;
mod drills;
mod feed;
mod guide;
mod load;
mod manual;
mod members;
mod operator;
mod status;
