//! The time that the table logic is given.

use std::time::{Duration, Instant, SystemTime};

use pitlink_ledger::Timestamp;
use pitlink_proto::Uptime;

/// A reading of every clock.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    pub steady: Instant,
    pub wall: Timestamp,
    pub uptime: Uptime,
}

impl Moment {
    pub fn now() -> Moment {
        let since_1970 = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        Moment {
            steady: Instant::now(),
            wall: Timestamp(millis(since_1970)),
            uptime: Uptime::now(),
        }
    }

    /// The wall clock's time, unless it has been set back since `earlier`. An offline limit is kept
    /// by the wall clock, to survive a restart, but setting that clock must not lengthen it.
    pub fn counted_from(self, earlier: Moment) -> Timestamp {
        let passed = self.steady.saturating_duration_since(earlier.steady);
        self.wall.max(Timestamp(earlier.wall.0.saturating_add(millis(passed))))
    }
}

fn millis(duration: Duration) -> u64 {
    duration.as_millis().try_into().unwrap_or(u64::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn setting_the_clock_back_does_not_shorten_an_outage() {
        let contact = Moment { wall: Timestamp(100_000), ..Moment::now() };
        let steady = contact.steady + Duration::from_secs(70);
        let at = |wall| Moment { steady, wall: Timestamp(wall), ..contact }.counted_from(contact);
        assert_eq!(at(110_000), Timestamp(170_000));
        assert_eq!(at(500_000), Timestamp(500_000));
    }
}
