//! That each entry is in the form of the rules level then in force.

use anyhow::ensure;
use pitlink_ledger::{Annex, Entry, Fact, Level, Operation, Position, TrayPay};

use super::Checker;

/// The fixed pay that an entry makes.
#[derive(Default, PartialEq)]
pub(in crate::audit) enum FromTray {
    #[default]
    Nothing,
    Pay(TrayPay),
    /// It keys a hit in a round that is too old to be remembered.
    Unknown,
}

impl Checker {
    pub(super) fn check_level(&mut self, entry: &Entry, annex: &Annex) -> anyhow::Result<()> {
        let operation = match &entry.fact {
            Fact::Request(request) => Some(&request.operation),
            _ => None,
        };
        let marked = match (operation, &entry.refusal) {
            _ if entry.position == Position(1) => annex.level,
            (Some(&Operation::Upgrade(level)), None) if level > self.level => Some(level),
            _ if matches!(entry.fact, Fact::Readings(_)) => {
                Some(self.level).filter(|it| *it > Level::ZERO)
            }
            _ => None,
        };
        ensure!(annex.level == marked, "its mark of the rules level is wrong");
        self.level = marked.unwrap_or(self.level);

        let level = self.level;
        let fits = match level {
            Level::ZERO => *annex == Annex::default(),
            _ => entry.refusal.is_some() != annex.grounds.is_empty(),
        };
        let known = operation.is_none_or(|operation| operation.level() <= level);
        ensure!(fits && known, "it is not in the form of rules level {level}");
        Ok(())
    }

    /// For the entry that has just been checked.
    pub(super) fn check_tray_pay(&mut self, annex: &Annex) -> anyhow::Result<FromTray> {
        let told = annex.tray_pay.clone().map_or(FromTray::Nothing, FromTray::Pay);
        Ok(match (std::mem::take(&mut self.from_tray), self.level) {
            (due, Level::ZERO) => due,
            (FromTray::Unknown, _) => told,
            (due, _) => {
                ensure!(told == due, "its pay from the tray is not the paytable's");
                due
            }
        })
    }
}
