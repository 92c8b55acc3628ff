//! Everything that makes a floor unfit to apply, whatever the cluster holds.

use pitlink_rules::Money;

use super::finding::repeats;
use super::{Finding, Floor, Subject, link_check, table_check};
use crate::limits::{LINKS_MAX, TABLES_MAX};

impl Floor {
    /// Every error at once. A floor with none may still conflict with the money on live meters:
    /// see [`crate::Ledger::floor_errors`].
    pub fn errors(&self) -> Vec<Finding> {
        let mut errors = Vec::new();
        let counts =
            [("link", self.links.len(), LINKS_MAX), ("table", self.tables.len(), TABLES_MAX)];
        for (key, count, most) in counts {
            if count > most {
                let message = format!("The floor has {count} {key}s; the limit is {most}.");
                return vec![Subject::Floor.finding(key, message)];
            }
        }
        if let Some(most) = self.max_wager.filter(|most| *most <= Money::ZERO) {
            let message = format!("`max_wager` is {}; it must be above zero.", most.dollars());
            errors.push(Subject::Floor.finding("max_wager", message));
        }
        if self.controls.day_start_hour > 23 {
            let message = "`day_start_hour` is an hour of the day, from 0 to 23.".to_owned();
            errors.push(Subject::Floor.finding("day_start_hour", message));
        }
        errors.extend(repeats("link", self.links.iter().map(|l| l.name.as_str()), Subject::Link));
        errors.extend(repeats(
            "table",
            self.tables.iter().map(|table| table.name.as_str()),
            Subject::Table,
        ));
        for index in 0..self.links.len() {
            link_check::check(self, index, &mut errors);
        }
        table_check::check(self, &mut errors);
        errors
    }
}
