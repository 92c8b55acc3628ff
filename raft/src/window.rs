//! How much may be on its way to a peer unanswered.
//!
//! A slow line queues whatever it is given, and the pings and heartbeats that wait behind that queue
//! make it look dead. So the window follows the delay of the answers: it doubles with each round trip
//! while they are prompt, and halves while they are late.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

const BYTES_MIN: u64 = 32 << 10;
const BYTES_MAX: u64 = 4 << 20;
/// How much later than the quickest an answer may be.
const QUEUE_MAX: Duration = Duration::from_millis(300);

pub(crate) struct Window {
    /// Oldest first.
    unanswered: VecDeque<(u64, Instant)>,
    unanswered_bytes: u64,
    bytes: u64,
    quickest: Duration,
}

impl Window {
    pub fn new() -> Window {
        let unanswered = VecDeque::new();
        Window { unanswered, unanswered_bytes: 0, bytes: BYTES_MIN, quickest: Duration::MAX }
    }

    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    pub fn has_room(&self) -> bool {
        self.unanswered_bytes < self.bytes
    }

    pub fn unanswered(&self) -> usize {
        self.unanswered.len()
    }

    pub fn oldest_bytes(&self) -> Option<u64> {
        self.unanswered.front().map(|(bytes, _)| *bytes)
    }

    pub fn sent(&mut self, bytes: u64, now: Instant) {
        self.unanswered.push_back((bytes, now));
        self.unanswered_bytes += bytes;
    }

    /// Of the oldest. `None` if nothing was unanswered.
    pub fn answered(&mut self, now: Instant) -> Option<()> {
        let (bytes, sent) = self.unanswered.pop_front()?;
        let took = now - sent;
        self.quickest = self.quickest.min(took);
        if took - self.quickest > QUEUE_MAX {
            self.bytes = self.bytes.saturating_sub(bytes / 2).max(BYTES_MIN);
        } else if 2 * self.unanswered_bytes >= self.bytes {
            // A window that is not used has proved nothing.
            self.bytes = (self.bytes + bytes.min(self.bytes)).min(BYTES_MAX);
        }
        self.unanswered_bytes -= bytes;
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The longest that anything waited on such a line, and the share of its rate that was used.
    fn fill(bytes_per_second: u32, round_trip: Duration) -> (Duration, f64) {
        let (start, mut window, mut answers) = (Instant::now(), Window::new(), VecDeque::new());
        let (mut now, mut free, mut longest, mut total) = (start, start, Duration::ZERO, 0);
        while now - start < Duration::from_secs(60) {
            while window.has_room() {
                let bytes = (window.bytes() / 4).min(128 << 10);
                free = free.max(now) + Duration::from_secs(bytes) / bytes_per_second;
                (longest, total) = (longest.max(free - now), total + bytes);
                window.sent(bytes, now);
                answers.push_back(free + round_trip);
            }
            now = answers.pop_front().unwrap();
            window.answered(now).unwrap();
        }
        (longest, total as f64 / 60.0 / f64::from(bytes_per_second))
    }

    #[test]
    fn a_line_is_kept_busy_and_never_queues_for_as_long_as_a_ping_may_take() {
        for (rate, round_trip_millis) in [(50_000, 20), (100_000, 220), (5_000_000, 80)] {
            let (longest, used) = fill(rate, Duration::from_millis(round_trip_millis));
            assert!(longest < Duration::from_millis(1_500), "{rate}: {longest:?}");
            assert!(used > 0.9, "{rate}: {used}");
        }
    }
}
