//! The cluster's clock, by which a first-keyed link orders its hits.
//!
//! It is no wall clock. Every node and agent keeps it as an offset from the time since its machine
//! booted, so it runs on through elections, restarts and outages. Only when every node's machine has
//! rebooted can nobody in the cluster tell how much time went by. The clock then begins a new *era*,
//! which is later than any time of the one before.

use std::fmt;
use std::time::Duration;

use serde::Serialize;

/// The era in the high bits, and its milliseconds in the low. Zero is before the first era.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(transparent)]
pub struct ClusterTime(pub u64);

impl ClusterTime {
    /// Room for 139 years in an era, and for 4 million eras.
    const MILLIS_BITS: u32 = 42;

    pub fn era(self) -> u64 {
        self.0 >> Self::MILLIS_BITS
    }

    #[must_use]
    pub fn start_of_era(self) -> ClusterTime {
        ClusterTime(self.era() << Self::MILLIS_BITS)
    }

    #[must_use]
    pub fn next_era(self) -> ClusterTime {
        ClusterTime(self.start_of_era().0.saturating_add(1 << Self::MILLIS_BITS))
    }

    #[must_use]
    pub fn after(self, span: Duration) -> ClusterTime {
        ClusterTime(self.0.saturating_add(span.as_millis().try_into().unwrap_or(u64::MAX)))
    }

    /// Zero if `earlier` is not.
    pub fn since(self, earlier: ClusterTime) -> Duration {
        Duration::from_millis(self.0.saturating_sub(earlier.0))
    }
}

impl From<u64> for ClusterTime {
    fn from(number: u64) -> ClusterTime {
        ClusterTime(number)
    }
}

impl fmt::Display for ClusterTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lasted = self.since(self.start_of_era());
        write!(f, "{}.{:03} s of era {}", lasted.as_secs(), lasted.subsec_millis(), self.era())
    }
}
