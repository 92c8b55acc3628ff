//! Why a server does not start.

use std::io;
use std::net::SocketAddr;
use std::path::PathBuf;

#[derive(Debug, thiserror::Error)]
pub enum ServeError {
    #[error(
        "{address} is not a loopback address, so it needs `https` and `{setting}`; set both, or \
         use 127.0.0.1"
    )]
    NotLoopback { address: SocketAddr, setting: &'static str },
    #[error("`https` needs tokens too; name their files in `{setting}`")]
    NoTokens { setting: &'static str },
    #[error("`https.hosts` is empty; list the names by which browsers reach this machine")]
    NoHosts,
    #[error("cannot use the token in {path}: {cause}; `openssl rand -hex 32` makes a new one")]
    Token { path: PathBuf, cause: String },
    #[error("cannot use {path}: {cause}; `https` needs a server certificate and its key, in PEM")]
    Pem { path: PathBuf, cause: String },
    #[error("cannot listen on {address}: {cause}; free the port, or name another")]
    Listen { address: SocketAddr, cause: io::Error },
}
