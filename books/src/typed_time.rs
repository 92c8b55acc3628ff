//! Dates and moments as people type them.

use jiff::Timestamp;
use jiff::civil::{Date, DateTime};
use pitlink_rules::Usage;

const WITH_MONTH_NAMES: [&str; 4] = ["%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y"];

/// With the year first or last. A day and a month that could be each other are refused.
pub fn date(typed: &str) -> Result<Date, Usage> {
    let parts: Vec<_> =
        typed.split(['-', '/', '.', ',', ' ']).filter(|it| !it.is_empty()).collect();
    let named = |form: &&str| Date::strptime(form, parts.join(" ")).ok();
    let four_digits = parts.iter().any(|part| part.len() == 4 && part.parse::<u16>().is_ok());
    if let Some(date) = typed
        .parse()
        .ok()
        .or_else(|| WITH_MONTH_NAMES.iter().filter(|_| four_digits).find_map(named))
    {
        return Ok(date);
    }
    let refuse = |cause: &str| {
        Err(Usage(format!("{cause}; write it as year-month-day, such as 2026-12-20")))
    };
    let [first, second, third] = parts[..] else { return refuse("it is not a date") };
    let of = |year: &str, month: &str, day: &str| {
        Date::new(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?).ok()
    };
    let readings = match (first.len(), third.len()) {
        (4, _) => (of(first, second, third), None),
        (_, 4) => (of(third, first, second), of(third, second, first)),
        _ => return refuse("its year needs four digits"),
    };
    match readings {
        (Some(one), Some(other)) if one != other => {
            Err(Usage(format!("it is ambiguous: write either {one} or {other}")))
        }
        (Some(date), _) | (_, Some(date)) => Ok(date),
        (None, None) => refuse("the calendar has no such day"),
    }
}

pub fn moment(typed: &str) -> Result<Timestamp, Usage> {
    typed.parse().map_err(|_| {
        let cause = match typed.parse::<DateTime>() {
            Ok(_) => "it needs a time of day and an offset from UTC",
            Err(_) => "it is not a moment",
        };
        Usage(format!(
            "{cause}; write it like 2026-03-08T21:30-07:00, or choose gaming days with --from"
        ))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_is_read_however_it_is_written_unless_it_could_be_two() {
        let spellings = "2026-12-20|20261220|12/20/2026|20/12/2026|20.12.2026|2026/12/20| 2026-12-20 |Dec 20, 2026|20-Dec-2026|20 December 2026";
        for typed in spellings.split('|') {
            assert_eq!(date(typed).unwrap().to_string(), "2026-12-20", "{typed}");
        }
        assert_eq!(date("3/3/2026").unwrap(), date("2026-3-3").unwrap());
        for (typed, words) in [
            ("3/4/2026", "either 2026-03-04 or 2026-04-03"),
            ("12/20/26", "four digits"),
            ("20 Dec 26", "four digits"),
            ("2026-02-30", "no such day"),
            ("13/13/2026", "no such day"),
            ("", "not a date"),
        ] {
            assert!(date(typed).unwrap_err().0.contains(words), "{typed}");
        }
        assert!(moment("2026-03-08T21:30").unwrap_err().0.contains("offset"));
    }
}
