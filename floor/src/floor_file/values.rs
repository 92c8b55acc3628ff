//! Single values, in every spelling that can mean only one thing.

use std::fmt::Display;
use std::str::FromStr;
use std::time::Duration;

use jiff::SignedDuration;
use pitlink_ledger::Seat;
use pitlink_rules::Rate;
use toml::de::DeValue;

use crate::text::excerpt;

/// A value, or why there is none, as a clause that names the remedy.
pub(super) type Read<T> = Result<T, String>;

/// What follows a section's title when `key` cannot be read.
pub(super) fn complaint(key: &str, cause: &str) -> String {
    format!("has a bad `{key}`: {cause}{}", if cause.ends_with('?') { "" } else { "." })
}

/// What was typed, with or without quotes. A number keeps its digits and never becomes a float.
pub(super) fn text(value: &DeValue<'_>) -> Read<String> {
    match value {
        DeValue::String(text) => Ok(text.trim().to_owned()),
        DeValue::Integer(number) => Ok(number.to_string()),
        DeValue::Float(number) => Ok(number.to_string()),
        DeValue::Boolean(_) | DeValue::Datetime(_) => {
            Err(format!("a {} does not belong here; write a value in quotes", value.type_str()))
        }
        DeValue::Array(_) | DeValue::Table(_) => {
            Err("a list or section does not belong here; write one value".to_owned())
        }
    }
}

pub(super) fn parsed<T: FromStr<Err: Display>>(value: &DeValue<'_>) -> Read<T> {
    text(value)?.parse().map_err(|cause: T::Err| cause.to_string())
}

pub(super) fn switch(value: &DeValue<'_>) -> Read<bool> {
    if let DeValue::Boolean(on) = value {
        return Ok(*on);
    }
    let typed = text(value)?;
    match &*typed.to_lowercase() {
        "true" | "yes" | "on" => Ok(true),
        "false" | "no" | "off" => Ok(false),
        _ => Err(format!("write true or false, not \"{}\"", excerpt(&typed))),
    }
}

pub(super) fn rate(value: &DeValue<'_>) -> Read<Rate> {
    // Nothing is nothing, whether as a fraction or as a percentage.
    if matches!(&*text(value)?, "0" | "0.0" | "0.00") { Ok(Rate::ZERO) } else { parsed(value) }
}

pub(super) fn seats(value: &DeValue<'_>) -> Read<Seat> {
    let typed = text(value)?;
    let last = typed.parse::<u32>().ok().and_then(|count| Seat::try_from(count).ok());
    last.ok_or_else(|| format!("a table has 1 to {} seats, not {}", Seat::LAST, excerpt(&typed)))
}

pub(super) fn duration(value: &DeValue<'_>) -> Read<Duration> {
    let typed = text(value)?;
    let shown = excerpt(&typed);
    match typed.parse::<u64>() {
        Ok(0) => return Ok(Duration::ZERO),
        Ok(_) => return Err(format!("{shown} has no unit; write \"{shown}s\" or \"{shown}m\"")),
        Err(_) => {}
    }
    // The library would read "1,500s" as a second and a half.
    let span = typed.to_lowercase().parse::<SignedDuration>().ok().filter(|_| !typed.contains(','));
    span.and_then(|span| Duration::try_from(span).ok())
        .filter(|duration| duration.subsec_nanos() % 1_000_000 == 0)
        .ok_or_else(|| {
            format!("\"{shown}\" is not a length of time; write it like \"60s\", \"5m\" or \"24h\"")
        })
}

/// A length of time as [`duration`] reads it.
pub(super) fn duration_text(duration: Duration) -> String {
    let millis = duration.as_millis();
    let units = [(3_600_000, "h"), (60_000, "m"), (1_000, "s"), (1, "ms")];
    let fitting = units.into_iter().find(|(size, _)| millis > 0 && millis.is_multiple_of(*size));
    fitting.map_or("0s".to_owned(), |(size, unit)| format!("{}{unit}", millis / size))
}
