//! The commands that need no cluster, and the files that they read.

#![allow(clippy::unwrap_used)]

mod arbitrary_text;
mod binary;
mod check;
mod encodings;
mod examples;
mod odds;
mod replay;
mod settle;
mod shell;
