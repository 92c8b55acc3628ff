//! Serving pages and metrics over HTTP, for nodes, agents and the back office alike.
//!
//! A [`Server`] listens where its [`Access`] allows, and puts every request through one guard. The
//! stylesheet and scripts that all pages share are in `pages/`, and are served under `/shared/`.

mod access;
mod assets;
mod body;
mod connections;
mod error;
mod guard;
pub mod monitor;
mod server;
mod tls;

pub use access::{Access, Https};
pub use assets::Asset;
pub use body::{read_body, read_json};
pub use error::ServeError;
pub use guard::Caller;
pub use server::Server;
