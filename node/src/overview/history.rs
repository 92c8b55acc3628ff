//! Each meter's amount over time, for the plot.
//!
//! It is sampled, and kept in memory only: the journal is the record. When a series is full every
//! other sample goes and the interval doubles, so the plot has detail in the first minutes and
//! covers a day in the end. From then on the oldest sample goes.

use std::collections::{BTreeMap, VecDeque};
use std::convert::Infallible;
use std::time::{Duration, SystemTime};

use pitlink_ledger::{MeterPath, Timestamp};
use pitlink_rules::Money;
use serde::Serialize;
use tokio::sync::watch;

use crate::state::{Contact, State};

const SAMPLES_MAX: usize = 340;
const INTERVAL_MIN: Duration = Duration::from_secs(1);
const INTERVAL_MAX: Duration = Duration::from_secs(256);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub(super) struct Sample {
    pub at: Timestamp,
    pub amount: Money,
}

pub(super) struct History {
    interval: Duration,
    series: BTreeMap<MeterPath, VecDeque<Sample>>,
}

impl Default for History {
    fn default() -> History {
        History { interval: INTERVAL_MIN, series: BTreeMap::new() }
    }
}

impl History {
    pub fn of(&self, meter: &MeterPath) -> impl Iterator<Item = Sample> {
        self.series.get(meter).into_iter().flatten().copied()
    }

    /// A meter that is not among `amounts` has closed, and is forgotten.
    fn record(&mut self, at: Timestamp, amounts: impl Iterator<Item = (MeterPath, Money)>) {
        let mut before = std::mem::take(&mut self.series);
        for (meter, amount) in amounts {
            let mut samples = before.remove(&meter).unwrap_or_default();
            if samples.len() > SAMPLES_MAX {
                samples.pop_front();
            }
            samples.push_back(Sample { at, amount });
            self.series.insert(meter, samples);
        }
        let full = self.series.values().any(|samples| samples.len() > SAMPLES_MAX);
        if full && self.interval < INTERVAL_MAX {
            self.interval *= 2;
            for samples in self.series.values_mut() {
                *samples = samples.iter().copied().step_by(2).collect();
            }
        }
    }
}

/// Takes no sample without a quorum, since this replica may then be behind.
pub(super) async fn sample(state: State, history: watch::Sender<History>) -> Infallible {
    loop {
        if *state.contact.borrow() == Contact::UpToDate {
            let ledger = state.replica.ledger().await;
            let open = ledger.meter_readings().filter(|meter| !meter.closed);
            let amounts = open.map(|meter| (meter.path, meter.books.amount.floor_to_cent()));
            history.send_modify(|history| history.record(now(), amounts));
        }
        let interval = history.borrow().interval;
        tokio::time::sleep(interval).await;
    }
}

pub(super) fn now() -> Timestamp {
    let millis = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis();
    Timestamp(millis.try_into().unwrap_or(u64::MAX))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_week_of_samples_leaves_the_last_day_in_bounded_room() {
        let link = "blazing".parse().expect("it is a link's name");
        let meter = MeterPath { link, meter: "main".parse().expect("it is a meter's name") };
        let (mut history, mut elapsed) = (History::default(), Duration::ZERO);
        while elapsed < Duration::from_secs(7 * 86_400) {
            let at = Timestamp(elapsed.as_secs() * 1_000);
            history.record(at, [(meter.clone(), Money::ZERO)].into_iter());
            assert!(history.of(&meter).count() <= SAMPLES_MAX + 1);
            elapsed += history.interval;
        }
        let oldest = history.of(&meter).next().expect("there are samples");
        assert_eq!((elapsed.as_secs() - oldest.at.0 / 1_000) / 3_600, 24);

        history.record(Timestamp(0), std::iter::empty());
        assert_eq!(history.of(&meter).count(), 0);
    }
}
