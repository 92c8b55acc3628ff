//! The answer to one scrape, built from the figures of that moment.
//!
//! Nothing is kept between scrapes, so a series ends as soon as its meter or member is gone.

use std::time::{Duration, SystemTime};

use prometheus::core::Collector;
use prometheus::proto::MetricFamily;
use prometheus::{Counter, GaugeVec, Opts, Registry};

#[derive(Default)]
pub struct Scrape(Vec<MetricFamily>);

/// A figure in Prometheus's base units.
pub trait Sample {
    fn value(self) -> f64;
}

impl Scrape {
    pub fn gauge(&mut self, name: &str, help: &str, sample: impl Sample) {
        self.gauges(name, help, [], [([], sample)]);
    }

    pub fn gauges<const LABELS: usize>(
        &mut self,
        name: &str,
        help: &str,
        labels: [&str; LABELS],
        rows: impl IntoIterator<Item = ([String; LABELS], impl Sample)>,
    ) {
        let gauges = GaugeVec::new(Opts::new(name, help), &labels).expect("the names are valid");
        for (values, sample) in rows {
            gauges.with_label_values(&values).set(sample.value());
        }
        self.0.extend(gauges.collect().into_iter().filter(|it| !it.get_metric().is_empty()));
    }

    pub fn counter(&mut self, name: &str, help: &str, sample: impl Sample) {
        let counter = Counter::new(name, help).expect("the name is valid");
        counter.inc_by(sample.value());
        self.0.extend(counter.collect());
    }

    pub fn registry(&mut self, registry: &Registry) {
        self.0.extend(registry.gather());
    }

    pub(super) fn families(&self) -> &[MetricFamily] {
        &self.0
    }
}

macro_rules! samples {
    ($($kind:ty: $sample:ident => $value:expr;)+) => {
        $(impl Sample for $kind {
            fn value(self) -> f64 {
                let $sample = self;
                $value
            }
        })+
    };
}

samples! {
    f64: number => number;
    u32: number => number.into();
    u64: count => count as f64;
    i64: count => count as f64;
    usize: count => count as f64;
    bool: truth => u8::from(truth).into();
    Duration: lasted => lasted.as_secs_f64();
    SystemTime: time => time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().value();
}
