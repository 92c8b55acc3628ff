//! How a machine keeps the cluster's clock: as an offset from the time since it booted.
//!
//! That time cannot be set, and runs on through a suspend and a restart of the process.

use std::sync::LazyLock;
use std::time::{Duration, SystemTime};

use pitlink_ledger::{ClusterTime, faults};
use rustix::time::{ClockId, clock_gettime};

use crate::random::random;

const BOOT_ID_PATH: &str = "/proc/sys/kernel/random/boot_id";

/// One run of a machine. Uptimes compare only within one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BootId(pub u64);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Uptime {
    pub boot: BootId,
    /// In whole milliseconds.
    pub elapsed: Duration,
}

impl Uptime {
    pub fn now() -> Uptime {
        static BOOT: LazyLock<BootId> = LazyLock::new(boot_id);
        let elapsed = match faults::planted("wall-clock") {
            true => SystemTime::UNIX_EPOCH.elapsed().ok(),
            false => clock_gettime(ClockId::Boottime).try_into().ok(),
        };
        let millis =
            elapsed.map_or(0, |it: Duration| it.as_millis().try_into().unwrap_or(u64::MAX));
        Uptime { boot: *BOOT, elapsed: Duration::from_millis(millis) }
    }

    fn millis(self) -> u64 {
        self.elapsed.as_millis().try_into().unwrap_or(u64::MAX)
    }
}

/// Where the kernel does not tell, every start of the process counts as a reboot.
fn boot_id() -> BootId {
    let told = std::fs::read_to_string(BOOT_ID_PATH).ok();
    let told = told.and_then(|id| u128::from_str_radix(&id.trim().replace('-', ""), 16).ok());
    let halves = told.unwrap_or_else(random).to_be_bytes();
    BootId(halves.as_chunks().0.iter().fold(0, |bits, half| bits ^ u64::from_be_bytes(*half)))
}

/// What turns one boot's uptime into the cluster's time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Setting {
    pub boot: BootId,
    /// In milliseconds, and wrapping.
    pub offset: u64,
}

impl Setting {
    /// The one by which it is `time` at `uptime`.
    pub fn new(uptime: Uptime, time: ClusterTime) -> Setting {
        Setting { boot: uptime.boot, offset: time.0.wrapping_sub(uptime.millis()) }
    }

    /// `None` in another boot.
    pub fn read(self, uptime: Uptime) -> Option<ClusterTime> {
        (uptime.boot == self.boot).then(|| ClusterTime(uptime.millis().wrapping_add(self.offset)))
    }
}

/// What a node tells an agent of the cluster's clock: two bounds, neither of which a delay can make
/// wrong.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TimeSignal {
    /// As it was sent, so it is at least this by now.
    pub now: ClusterTime,
    /// At this uptime of the agent's, it was at most `arrived`.
    pub uptime: Duration,
    pub arrived: ClusterTime,
    /// Asks for a watermark of at least this.
    pub wanted: Option<ClusterTime>,
}
