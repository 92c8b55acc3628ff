//! Gaming days: each runs from a local hour on its date to that hour on the next.

use std::ops::Range;

use anyhow::{Context, bail};
use jiff::civil::Date;
use jiff::tz::{TimeZone, TimeZoneDatabase};
use pitlink_ledger::{Controls, Position, Timestamp, ZoneName};
use pitlink_rules::Usage;

use crate::boundary::Boundaries;
use crate::journal::Journal;
use crate::source::Source;

/// Ten years.
const DAYS_MAX: usize = 3_660;

#[derive(Clone, Debug)]
pub struct Calendar {
    zone: TimeZone,
    start_hour: i8,
}

/// A gaming day, and the journal entries that belong to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Day {
    pub date: Date,
    pub entries: Range<Position>,
}

impl Calendar {
    pub fn new(controls: &Controls, zones: &TimeZoneDatabase) -> anyhow::Result<Calendar> {
        let zone = match controls.time_zone.as_ref().map(ZoneName::as_str) {
            None | Some("UTC") => TimeZone::UTC,
            Some(name) => match zones.get(name) {
                Ok(zone) => zone,
                Err(_) if zones.available().next().is_none() => bail!(
                    "this machine has no time zone database, so it cannot tell the days of {name}. \
                     Install the tzdata package, or set TZDIR to a copy of its folder"
                ),
                Err(_) => bail!(Usage(format!(
                    "this machine knows no time zone {name}. Give --time-zone a name such as \
                     America/Los_Angeles, or update the tzdata package"
                ))),
            },
        };
        let start_hour = i8::try_from(controls.day_start_hour).ok().filter(|hour| *hour < 24);
        Ok(Calendar { zone, start_hour: start_hour.context("a day starts at an hour below 24")? })
    }

    pub fn zone_name(&self) -> &str {
        self.zone.iana_name().unwrap_or("UTC")
    }

    /// Where the clocks skip the hour, the day starts when it would have struck. Where they
    /// repeat it, the day starts at the first.
    pub fn start_of(&self, date: Date) -> anyhow::Result<jiff::Timestamp> {
        let local = date.at(self.start_hour, 0, 0, 0);
        let start = self.zone.to_ambiguous_timestamp(local).compatible();
        start.map_err(|_| {
            Usage(format!("{date} is beyond the calendar; choose a nearer day")).into()
        })
    }

    pub fn day_of(&self, moment: jiff::Timestamp) -> anyhow::Result<Date> {
        let mut date = self.zone.to_datetime(moment).date().tomorrow()?;
        while self.start_of(date)? > moment {
            date = date.yesterday()?;
        }
        Ok(date)
    }

    /// RFC 3339 in local time, to the second.
    pub fn show(&self, moment: jiff::Timestamp) -> String {
        format!("{:.0}", moment.display_with_offset(self.zone.to_offset(moment)))
    }

    /// A table's clock can say anything, so a wild time stays a number.
    pub fn show_stamp(&self, time: Timestamp) -> String {
        let moment = i64::try_from(time.0 / 1_000).ok().map(jiff::Timestamp::from_second);
        moment.and_then(Result::ok).map_or_else(|| time.to_string(), |moment| self.show(moment))
    }

    /// The days from `first` to `last`, each beginning at the entry where the one before ends.
    pub async fn days<S: Source>(
        &self,
        journal: &Journal<'_, S>,
        first: Date,
        last: Date,
    ) -> anyhow::Result<Vec<Day>> {
        let dates = std::iter::successors(Some(first), |date| date.tomorrow().ok());
        let dates: Vec<_> = dates.take_while(|date| *date <= last).take(DAYS_MAX + 1).collect();
        if dates.is_empty() {
            bail!(Usage(format!("the first day, {first}, is after the last, {last}")));
        }
        if dates.len() > DAYS_MAX {
            bail!(Usage(format!("a report covers {DAYS_MAX} days at most; make several")));
        }
        let mut boundaries = Boundaries::new(journal);
        let mut start = boundaries.first_from(self.start_of(first)?).await?;
        let mut days = Vec::new();
        for date in dates {
            let end = boundaries.first_from(self.start_of(date.tomorrow()?)?).await?;
            days.push(Day { date, entries: start..end });
            start = end;
        }
        Ok(days)
    }
}
