//! Names and numbers that identify things.

use std::fmt;
use std::num::ParseIntError;
use std::str::FromStr;

use pitlink_rules::{MeterName, name_type};
use serde::{Deserialize, Serialize, Serializer};

name_type!(
    /// A cluster, as its certificates name it.
    ClusterName,
    "cluster"
);
name_type!(
    /// A jackpot that tables share.
    LinkName,
    "link"
);
name_type!(
    /// The tables that one agent serves.
    PitName,
    "pit"
);
name_type!(
    /// A building.
    SiteName,
    "site"
);
name_type!(
    /// A blackjack table.
    TableName,
    "table"
);
name_type!(
    /// A supervisor, executive, operator or auditor.
    UserName,
    "user"
);

name_type!(
    /// The business, as its slips and signs print it.
    CasinoName,
    "casino"
);
name_type!(
    /// A cashier's counter.
    CageName,
    "cage"
);
name_type!(
    /// A certificate's serial number, in lower-case hexadecimal.
    CertificateSerial,
    "serial"
);
name_type!(
    /// An IANA time zone, such as America/Los_Angeles.
    ZoneName,
    "time zone"
);

macro_rules! number_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(
            Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
        )]
        #[serde(transparent)]
        pub struct $name(pub u64);

        impl $name {
            #[must_use]
            pub fn next(self) -> Self {
                Self(self.0.saturating_add(1))
            }
        }

        impl From<u64> for $name {
            fn from(number: u64) -> Self {
                Self(number)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }

        impl FromStr for $name {
            type Err = ParseIntError;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                text.parse().map(Self)
            }
        }
    };
}

number_type!(
    /// A member of the cluster. An id is never used again once its data is gone.
    NodeId
);
number_type!(
    /// A place in the journal, from 1. It also serves as the version of what that entry changed.
    Position
);
number_type!(
    /// A hit, numbered from 1 in the order of the log.
    HitId
);
number_type!(
    /// A round, counted from 1 at each table.
    RoundNumber
);
number_type!(
    /// An event's number within its table and incarnation, from 1.
    Sequence
);
number_type!(
    /// A random number that tells one life of a table's outbox from another.
    Incarnation
);
number_type!(
    /// How many floors have been applied.
    FloorVersion
);
number_type!(
    /// Milliseconds since 1970, UTC. For records only: no clock decides money.
    Timestamp
);

number_type!(
    /// Zero for a new cluster, and a new random number at each restore from a backup. Versions
    /// compare only within one epoch.
    Epoch
);

number_type!(
    /// A random number that an agent draws each time that it starts.
    Instance
);
number_type!(
    /// A random number that an agent draws for a new outbox. A copy of the outbox has the same.
    OutboxId
);
number_type!(
    /// Enough of a card's digest to tell it from the others.
    CardPrint
);

/// A random number under which a request can be sent again, or looked up, without acting twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RequestId(pub u128);

impl fmt::Display for RequestId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}

impl FromStr for RequestId {
    type Err = ParseIntError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        u128::from_str_radix(text, 16).map(Self)
    }
}

impl Serialize for RequestId {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct MeterPath {
    pub link: LinkName,
    pub meter: MeterName,
}

impl fmt::Display for MeterPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}/{}", self.link, self.meter))
    }
}
