//! Reading `[controls]`: the gaming day, which wins are flagged and taxed, and what a decision takes.

use jiff::tz::{self, TimeZone};
use pitlink_ledger::{Controls, Withholding, ZoneName};
use pitlink_rules::{Money, Rate, nearest};
use toml::de::DeValue;

use super::reading::Reading;
use super::section::{Block, Section};
use super::values::{self, Read};
use crate::text::excerpt;

const KEYS: &[&str] = &[
    "time_zone",
    "day_start_hour",
    "camera_over",
    "tax_form_from",
    "tax_form_times",
    "affirm_winners",
    "withholding",
    "withholding_over",
    "withholding_times",
];

impl Reading {
    pub(super) fn read_controls(&mut self, block: Block<'_>) {
        let mut section = Section::open(block, "[controls]".to_owned(), KEYS);
        let usual = Controls::default();
        self.floor.controls = Controls {
            time_zone: section.optional("time_zone", time_zone),
            day_start_hour: section
                .optional("day_start_hour", hour)
                .unwrap_or(usual.day_start_hour),
            camera_over: section.optional("camera_over", threshold).unwrap_or(usual.camera_over),
            tax_form_from: (section.optional("tax_form_from", threshold))
                .unwrap_or(usual.tax_form_from),
            tax_form_times: (section.optional("tax_form_times", times))
                .unwrap_or(usual.tax_form_times),
        };
        self.annex.affirm_winners =
            section.optional("affirm_winners", values::switch) == Some(true);
        self.annex.withholding = withholding(&mut section);
        section.close(&mut self.errors);
    }
}

fn withholding(section: &mut Section<'_>) -> Option<Withholding> {
    if !section.has("withholding") {
        for key in ["withholding_over", "withholding_times"] {
            if section.has(key) {
                let cause = "it needs a rate; add withholding = \"24%\"";
                section.fault(key, &values::complaint(key, cause));
            }
        }
        return None;
    }
    let rate = section.optional("withholding", values::rate);
    let over = section.optional("withholding_over", threshold);
    let times = section.optional("withholding_times", times);
    let usual = Withholding::at(rate.filter(|rate| *rate != Rate::ZERO)?);
    let (over, times) = (over.unwrap_or(usual.over), times.unwrap_or(usual.times));
    Some(Withholding { over, times, ..usual })
}

/// The zone under the database's own spelling, so that a change of letter case is no change.
fn time_zone(value: &DeValue<'_>) -> Read<ZoneName> {
    let typed = values::text(value)?.replace(' ', "_");
    let zone = TimeZone::get(&typed).ok();
    if let Some(name) = zone.as_ref().and_then(TimeZone::iana_name) {
        return ZoneName::new(name).map_err(|cause| cause.to_string());
    }
    let known: Vec<_> = tz::db().available().map(|name| name.to_string()).collect();
    let known = || known.iter().map(String::as_str);
    let is_city =
        |name: &&str| name.rsplit('/').next().is_some_and(|c| c.eq_ignore_ascii_case(&typed));
    let hint = match known().filter(is_city).min().or_else(|| nearest(&typed, known())) {
        Some(name) => format!("did you mean \"{name}\"?"),
        None if known().next().is_none() => "install the tzdata package".to_owned(),
        None => "write a region and a city, like \"America/Los_Angeles\"".to_owned(),
    };
    Err(format!("unknown time zone \"{}\"; {hint}", excerpt(&typed)))
}

fn hour(value: &DeValue<'_>) -> Read<u32> {
    let typed = values::text(value)?;
    let hour = typed.strip_suffix(":00").unwrap_or(&typed).parse().ok().filter(|hour| *hour < 24);
    hour.ok_or_else(|| format!("write a whole hour from 0 to 23, not \"{}\"", excerpt(&typed)))
}

fn threshold(value: &DeValue<'_>) -> Read<Money> {
    let amount: Money = values::parsed(value)?;
    if amount < Money::ZERO || !amount.is_whole_cents() {
        return Err(format!("use whole cents from $0.00, not {}", amount.dollars()));
    }
    Ok(amount)
}

fn times(value: &DeValue<'_>) -> Read<u32> {
    let typed = values::text(value)?;
    let shown = excerpt(&typed);
    typed.parse().map_err(|_| format!("write a whole number of wagers, like 300, not \"{shown}\""))
}
