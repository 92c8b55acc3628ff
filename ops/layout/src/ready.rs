//! What a node or an agent tells whoever started it.

use std::fmt;
use std::net::SocketAddr;

use serde::{Deserialize, Serialize};

/// Printed on standard output once the process listens.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Ready {
    pub listening: SocketAddr,
    pub metrics: Option<SocketAddr>,
    /// A node's floor overview, or an agent's consoles and displays.
    pub pages: Option<SocketAddr>,
}

impl fmt::Display for Ready {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "listening on {}", self.listening)?;
        self.pages.map_or(Ok(()), |pages| write!(f, ", with pages on {pages}"))
    }
}
