//! Who may call: the operator's settings, and the one rule that they must meet.
//!
//! On loopback nothing is needed. Any other address needs TLS, and TLS needs tokens.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use ring::digest::{SHA256, digest};
use serde::{Deserialize, Serialize};

use crate::ServeError;

/// Of hexadecimal digits that is 128 bits, which nobody guesses, so wrong tokens need no counting.
const TOKEN_CHARACTERS_MIN: usize = 32;

/// An ordinary server certificate, such as the operator's own authority issues to any web server.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Https {
    /// PEM: the server's own certificate first, then any intermediate ones.
    pub certificate: PathBuf,
    pub key: PathBuf,
    /// The names or addresses by which browsers reach the server, without a port.
    pub hosts: Vec<String>,
}

impl Https {
    #[must_use]
    pub fn relative_to(&self, dir: &Path) -> Https {
        let (certificate, key) = (dir.join(&self.certificate), dir.join(&self.key));
        Https { certificate, key, hosts: self.hosts.clone() }
    }
}

/// Where a server listens, and whom it lets in. `H` says whose a token is.
pub struct Access<H> {
    pub listen: SocketAddr,
    pub https: Option<Https>,
    /// Each token's holder, and the file that it is in.
    pub tokens: Vec<(H, PathBuf)>,
    /// The setting that names those files, for messages.
    pub tokens_setting: &'static str,
}

impl<H> Access<H> {
    /// `has_tokens` counts those that are in no file too.
    pub(crate) fn check(&self, has_tokens: bool) -> Result<(), ServeError> {
        let setting = self.tokens_setting;
        match &self.https {
            None if self.listen.ip().is_loopback() => Ok(()),
            None => Err(ServeError::NotLoopback { address: self.listen, setting }),
            Some(_) if !has_tokens => Err(ServeError::NoTokens { setting }),
            Some(https) if https.hosts.is_empty() => Err(ServeError::NoHosts),
            Some(_) => Ok(()),
        }
    }
}

/// Tokens are compared by their digests, so the time that it takes tells a caller nothing.
pub(crate) struct Tokens<H>(Vec<(Vec<u8>, H)>);

impl<H> Tokens<H> {
    pub fn load(files: Vec<(H, PathBuf)>) -> Result<Tokens<H>, ServeError> {
        let mut tokens = Tokens(Vec::new());
        for (holder, path) in files {
            let unusable = |cause: String| ServeError::Token { path: path.clone(), cause };
            let text =
                pitlink_text::read(&path).map_err(|e| unusable(e.root_cause().to_string()))?;
            let token = text.trim();
            let plain = token.bytes().all(|it| it.is_ascii_alphanumeric() || b"-_".contains(&it));
            if !plain || token.len() < TOKEN_CHARACTERS_MIN {
                return Err(unusable(format!(
                    "a token is {TOKEN_CHARACTERS_MIN} or more letters, digits, - or _"
                )));
            }
            if tokens.holder(token).is_some() {
                return Err(unusable("the same token is given twice".into()));
            }
            tokens.add(holder, token);
        }
        Ok(tokens)
    }

    pub fn add(&mut self, holder: H, token: &str) {
        self.0.push((digest(&SHA256, token.as_bytes()).as_ref().to_vec(), holder));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn holder(&self, token: &str) -> Option<&H> {
        let offered = digest(&SHA256, token.as_bytes());
        self.0.iter().find(|(known, _)| known == offered.as_ref()).map(|(_, holder)| holder)
    }
}
