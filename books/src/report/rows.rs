//! Any of the reports, for some gaming days, as a heading and rows.

use jiff::civil::Date;

use super::{
    Exception, Win, exceptions, hold, liability, meters, payments, settlement, walk, wins,
};
use crate::calendar::{Calendar, Day};
use crate::journal::Journal;
use crate::sheet::{Cell, Columns, Heading};
use crate::source::Source;

#[derive(Clone, Debug)]
pub enum Subject {
    Meters,
    Wins {
        /// Only percentage awards.
        jackpots: bool,
        /// Only wins that call for the camera or a tax form.
        flagged: bool,
    },
    /// Of these kinds, or of all if there are none.
    Exceptions(Vec<exceptions::Kind>),
    Liability,
    Settlement,
    Payments,
    Hold,
}

impl Subject {
    fn name_and_columns(&self) -> (&'static str, Columns) {
        match self {
            Subject::Meters => ("meters", meters::COLUMNS),
            Subject::Wins { .. } => ("wins", wins::COLUMNS),
            Subject::Exceptions(_) => ("exceptions", exceptions::COLUMNS),
            Subject::Liability => ("liability", liability::COLUMNS),
            Subject::Settlement => ("settlement", settlement::COLUMNS),
            Subject::Payments => ("payments", payments::COLUMNS),
            Subject::Hold => ("hold", hold::COLUMNS),
        }
    }
}

pub struct Report<'a, S> {
    journal: &'a Journal<'a, S>,
    calendar: &'a Calendar,
    subject: Subject,
    days: Vec<Day>,
}

impl<'a, S: Source> Report<'a, S> {
    /// Finds where each day from `first` to `last` begins.
    pub async fn new(
        journal: &'a Journal<'a, S>,
        calendar: &'a Calendar,
        subject: Subject,
        (first, last): (Date, Date),
    ) -> anyhow::Result<Report<'a, S>> {
        let days = calendar.days(journal, first, last).await?;
        Ok(Report { journal, calendar, subject, days })
    }

    pub fn heading(&self) -> anyhow::Result<Heading> {
        let Report { journal, calendar, subject, days } = self;
        let (Some(first), Some(last)) = (days.first(), days.last()) else {
            anyhow::bail!("a report needs a day");
        };
        let (name, columns) = subject.name_and_columns();
        let begins = calendar.show(calendar.start_of(first.date)?);
        let ends = calendar.show(calendar.start_of(last.date.tomorrow()?)?);
        let (start, end) = (first.entries.start.0, last.entries.end.0);
        let entries = match end - start {
            0 => "No entries".to_owned(),
            _ => format!("Entries {start} to {}", end - 1),
        };
        // The journal goes on past these days, so they can gain no entry.
        let complete = walk::span(days).end < journal.all().end;
        let zone = calendar.zone_name();
        let so_far = if complete { "" } else { " so far" };
        let title = format!("Report of {name}, {begins} to {ends} ({zone})\n{entries}{so_far}");
        let facts = vec![
            ("report", name.into()),
            ("from", first.date.to_string().into()),
            ("to", last.date.to_string().into()),
            ("time_zone", zone.into()),
            ("begins", begins.into()),
            ("ends", ends.into()),
            ("first_entry", start.into()),
            ("entries", (end - start).into()),
            ("complete", complete.into()),
        ];
        Ok(Heading { columns, title, facts })
    }

    pub async fn rows(
        &self,
        mut take: impl FnMut(Vec<Cell>) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let Report { journal, calendar, subject, days } = self;
        match subject {
            Subject::Meters => meters(journal, days, |line| take(line.cells())).await,
            Subject::Wins { jackpots, flagged } => {
                let wanted = |win: &Win| {
                    (!jackpots || win.award.working.is_some())
                        && (!flagged || win.flags.camera || win.flags.tax_form)
                };
                let take = |win, paying| {
                    if wanted(&win) { take(win.cells(paying, calendar)) } else { Ok(()) }
                };
                wins::with_dues(journal, days, take).await
            }
            Subject::Exceptions(kinds) => {
                let take = |found: Exception| {
                    let wanted = kinds.is_empty() || kinds.contains(&found.kind);
                    if wanted { take(found.cells(calendar)) } else { Ok(()) }
                };
                exceptions(journal, days, take).await
            }
            Subject::Liability => {
                liability::with_dues(journal, days, |day, dues| {
                    day.rows(dues).try_for_each(&mut take)
                })
                .await
            }
            Subject::Payments => payments::rows(journal, (days, calendar), take).await,
            Subject::Hold => hold::rows(journal, days, take).await,
            Subject::Settlement => {
                let parties = settlement(journal, days).await?;
                parties.iter().try_for_each(|(party, share)| take(settlement::cells(party, share)))
            }
        }
    }
}
