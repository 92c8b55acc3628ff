//! Rules levels: how the ledger's behaviour changes without splitting a cluster.
//!
//! Replicas stay alike only if each applies an entry by the same rules, and their binaries are not
//! swapped at the same entry. So a new binary changes nothing by itself. The level is part of the
//! replicated state, a command raises it, and each entry is applied by the level in force at its
//! place in the log. A build has the rules of every level up to its newest, and stops rather than
//! apply an entry of a later one.
//!
//! This module leaves out who may raise the level, and when: a node sees to that before it proposes.

use std::collections::BTreeMap;
use std::fmt;

use pitlink_rules::name_type;
use serde::{Deserialize, Serialize, Serializer};

use crate::NodeId;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Level(pub u32);

impl Level {
    /// The rules of version 0.1.0, which knows of no levels.
    pub const ZERO: Level = Level(0);
    pub const ONE: Level = Level(1);
    /// The last one whose rules this build has.
    pub const NEWEST: Level = Level::ONE;
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

name_type!(
    /// A version of Pitlink, as `pitlink --version` prints it.
    Version,
    "version"
);

/// What a node or an agent runs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Build {
    pub version: Version,
    /// It has the rules of this level, and of all before it.
    pub newest_level: Level,
    /// Only a node tells it, once it has read its own binary.
    pub sha256: Option<BinaryDigest>,
}

impl Build {
    pub fn this() -> Build {
        Build::of(env!("CARGO_PKG_VERSION"), Level::NEWEST)
    }

    pub(crate) fn of(version: &'static str, newest_level: Level) -> Build {
        let version = Version::new(version).expect("a version is a name");
        Build { version, newest_level, sha256: None }
    }
}

impl fmt::Display for Build {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "version {}", self.version)?;
        self.sha256.map_or(Ok(()), |digest| write!(f, ", SHA-256 {digest}"))
    }
}

/// The SHA-256 of a binary, written as `sha256sum` writes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BinaryDigest(pub [u8; 32]);

impl fmt::Display for BinaryDigest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

impl Serialize for BinaryDigest {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// The level in force, and who applies it. At level 0 it is the default, and is not stored.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Regime {
    pub level: Level,
    /// What each node has last told the journal that it runs. Former members stay.
    pub builds: BTreeMap<NodeId, Build>,
}
