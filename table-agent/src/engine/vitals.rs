//! The figures that the engine gives its monitoring. Unlike a pit's state, they are cheap.

use std::time::Duration;

use pitlink_ledger::{Code, PitName, Timestamp};
use pitlink_proto::Tenure;
use prometheus::{Histogram, HistogramOpts, IntCounter, IntCounterVec, Opts, Registry};

use crate::outbox::OutboxError;
use crate::pit::{Census, Pit};

pub struct Vitals {
    pub pit: PitName,
    pub cut_off: bool,
    pub fenced: bool,
    /// While cut off, the time since the last contact, or else since the start.
    pub offline: Duration,
    pub depth: usize,
    pub retained: u64,
    pub recovering: usize,
    pub census: Census,
    pub failure: Option<OutboxError>,
    pub counters: Registry,
}

impl Vitals {
    pub(super) fn of(pit: &Pit, now: Timestamp, silence: Duration, counters: &Counters) -> Vitals {
        let known = pit.offline_seconds(now).map(Duration::from_secs);
        Vitals {
            pit: pit.name().clone(),
            cut_off: pit.is_cut_off(),
            fenced: pit.tenure() == Tenure::Fenced,
            offline: if pit.is_cut_off() { known.unwrap_or(silence) } else { Duration::ZERO },
            depth: pit.depth(),
            retained: pit.retained(),
            recovering: pit.recovering(),
            census: pit.census(now),
            failure: None,
            counters: counters.registry.clone(),
        }
    }
}

pub(super) struct Counters {
    registry: Registry,
    pub taken: IntCounter,
    pub sessions: IntCounter,
    pub sync: Histogram,
    refusals: IntCounterVec,
}

impl Counters {
    pub fn new() -> Counters {
        Counters::register().expect("the names are valid and distinct")
    }

    pub fn refused(&self, code: Code) {
        self.refusals.with_label_values(&[code.id()]).inc();
    }

    fn register() -> prometheus::Result<Counters> {
        let taken = IntCounter::new("pitlink_agent_events_total", "Table events synced.")?;
        let sessions =
            IntCounter::new("pitlink_agent_sessions_total", "Sessions that a node has served.")?;
        let sync = HistogramOpts::new(
            "pitlink_agent_fsync_duration_seconds",
            "Time to write and sync one turn's events.",
        );
        let buckets = prometheus::exponential_buckets(0.000_125, 2.0, 17)?;
        let sync = Histogram::with_opts(sync.buckets(buckets))?;
        let refusals = Opts::new("pitlink_agent_refusals_total", "Dealers' inputs refused.");
        let refusals = IntCounterVec::new(refusals, &["code"])?;
        // A series that appears with its first increase would hide that increase.
        for code in Code::ALL {
            refusals.with_label_values(&[code.id()]);
        }
        let registry = Registry::new();
        registry.register(Box::new(taken.clone()))?;
        registry.register(Box::new(sessions.clone()))?;
        registry.register(Box::new(sync.clone()))?;
        registry.register(Box::new(refusals.clone()))?;
        Ok(Counters { registry, taken, sessions, sync, refusals })
    }
}
