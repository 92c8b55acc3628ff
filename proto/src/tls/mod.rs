//! Mutual TLS, the only way in which Pitlink's processes talk.
//!
//! A certificate's one URI says which cluster its holder belongs to, and as what: see [`Identity`].
//! Both ends check the other's chain and cluster, and a client also checks that its server is a
//! node. Host names play no part, so a node can stand behind a relay or NAT, or move. Its
//! certificate has a [`Host`] only for the sake of other clients.
//!
//! An [`Authority`] issues the files, [`Credentials`] keeps them loaded, a server listens with
//! [`server()`] and [`accept`], and a client calls through a [`channel`]. What a role may do, and
//! whether a serial is revoked, is for the service to decide from the [`Peer`].

mod address;
mod authority;
mod certificate;
mod chain;
mod client;
mod connection;
mod credentials;
mod error;
mod files;
mod host;
mod identity;
mod material;
mod names;
mod register;
mod retiring;
mod serial;
mod server;
#[cfg(test)]
mod tests;
mod verifier;

pub use address::{Address, AddressError};
pub use authority::{Authority, Issued};
pub use certificate::Certificate;
pub use client::{channel, patient_channel};
pub use connection::{Connection, Peer};
pub use credentials::Credentials;
pub use error::TlsError;
pub use files::TlsFiles;
pub use host::{Host, HostError};
pub use identity::{Identity, IdentityError, Role};
pub use register::Register;
pub use serial::{Serial, SerialError};
pub use server::{accept, server};

/// Enough for 12 MB a second over an 80 ms round trip. A larger window would let so much data
/// queue ahead of a ping that a slow link looks dead.
const STREAM_WINDOW_BYTES: u32 = 1 << 20;
const CONNECTION_WINDOW_BYTES: u32 = 4 << 20;
const FRAME_BYTES: u32 = 64 << 10;

/// Makes ring the process's one rustls provider. Call it first in `main`; a second call does nothing.
pub fn install_provider() {
    if provider().install_default().is_err() {
        tracing::debug!("a TLS provider is already installed");
    }
}

#[allow(deprecated, reason = "ring has no post-quantum key exchange, but is the lighter build")]
fn provider() -> rustls::crypto::CryptoProvider {
    rustls::crypto::ring::default_provider()
}
