//! Choosing gaming days.

use jiff::civil::Date;
use jiff::tz;
pub use pitlink_books::calendar::{Calendar, Day};
use pitlink_books::typed_time::date;
use pitlink_ledger::{Controls, ZoneName};

#[derive(clap::Args)]
#[command(next_help_heading = "Gaming days")]
pub struct DayArgs {
    /// One gaming day, named by the date on which it starts
    #[arg(long, value_name = "YYYY-MM-DD", value_parser = date, conflicts_with_all = ["from", "to"])]
    day: Option<Date>,
    /// The first of several days
    #[arg(long, value_name = "YYYY-MM-DD", value_parser = date)]
    from: Option<Date>,
    /// The last of several days [default: today]
    #[arg(long, value_name = "YYYY-MM-DD", value_parser = date, requires = "from")]
    to: Option<Date>,
    /// Such as America/Los_Angeles [default: the floor's]
    #[arg(long, value_name = "ZONE")]
    time_zone: Option<ZoneName>,
    /// The local hour at which a day starts [default: the floor's]
    #[arg(long, value_name = "0-23", value_parser = clap::value_parser!(u32).range(..24))]
    day_start_hour: Option<u32>,
}

impl DayArgs {
    pub(super) fn calendar(&self, floor: &Controls) -> anyhow::Result<Calendar> {
        let controls = Controls {
            time_zone: self.time_zone.clone().or_else(|| floor.time_zone.clone()),
            day_start_hour: self.day_start_hour.unwrap_or(floor.day_start_hour),
            ..floor.clone()
        };
        Calendar::new(&controls, tz::db())
    }

    /// The first and last day, if any was named.
    pub(super) fn named(&self, today: Date) -> Option<(Date, Date)> {
        let first = self.day.or(self.from)?;
        Some((first, self.day.or(self.to).unwrap_or(today)))
    }
}
