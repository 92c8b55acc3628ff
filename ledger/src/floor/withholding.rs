//! The tax to keep back from a win. It is shown and recorded, and changes no meter.

use pitlink_rules::{Money, Rate};

use super::Controls;
use crate::limits::AMOUNT_MAX;

const HALF_A_CENT: Money = Money::from_micros(5_000);

/// A rate of the proceeds, which are the win less the wager.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Withholding {
    pub rate: Rate,
    /// Only from proceeds over this,
    pub over: Money,
    /// that are also at least so many wagers.
    pub times: u32,
}

impl Withholding {
    /// With the thresholds of 26 CFR 31.3402(q)-1.
    pub fn at(rate: Rate) -> Withholding {
        Withholding { rate, over: Money::from_dollars(5_000), times: 300 }
    }

    /// To the nearest cent. `None` for a win below a threshold.
    pub fn of(&self, win: Money, wager: Money) -> Option<Money> {
        let proceeds = win.checked_sub(wager)?;
        let applies = proceeds > self.over && proceeds >= wager.checked_times(self.times)?;
        Some(
            proceeds.share(self.rate).checked_add(HALF_A_CENT).filter(|_| applies)?.floor_to_cent(),
        )
    }

    pub(super) fn fault(&self, controls: &Controls) -> Option<&'static str> {
        if self.rate == Rate::ZERO || !(Money::ZERO..=AMOUNT_MAX).contains(&self.over) {
            return Some(
                "Withholding takes a rate above 0%, and a threshold up to $1,000,000,000.",
            );
        }
        let flagged = controls.camera_over <= self.over
            || (controls.tax_form_from <= self.over && controls.tax_form_times <= self.times);
        (!flagged).then_some(
            "A fixed pay could be due for withholding without being flagged, and would then be paid \
             from the tray with no record. Lower `tax_form_from` and `tax_form_times` to \
             `withholding_over` and `withholding_times`.",
        )
    }
}
