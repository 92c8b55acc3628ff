//! The rules for what is done to the meters from an office: adjustments, transfers and new floors.

use super::meter::by_hand;
use super::model::{Model, require};
use crate::history::{Position, Sums, Tariff};

/// What comes from no table.
const OFFICE: &str = "";

impl<'a> Model<'a> {
    pub fn adjust(&mut self, meter: &str, Sums { amount, reserve }: Sums) -> Option<()> {
        let queue = self.queues.get_mut(meter).filter(|_| !self.terms.is_house(meter))?;
        // Behind a waiting hit, what the meter holds is not yet known.
        require(amount.min(reserve) >= 0 || !queue.is_busy())?;
        require((amount, reserve) != (0, 0))?;
        require(queue.shown.amount + amount >= 0 && queue.shown.reserve + reserve >= 0)?;
        queue.add(OFFICE, by_hand(amount, reserve));
        Some(())
    }

    pub fn transfer(&mut self, from: &str, to: &str, sums: Sums) -> Option<()> {
        require(from != to && sums.amount.min(sums.reserve) >= 0)?;
        require(self.queues.contains_key(to) && !self.terms.is_house(to))?;
        self.adjust(from, Sums { amount: -sums.amount, reserve: -sums.reserve })?;
        self.adjust(to, sums)
    }

    /// No meter is reset, and no cap falls below what its meter shows.
    pub fn revise(&mut self, over: u64, tariff: &'a Tariff, position: Position) -> Option<()> {
        require(over.checked_sub(self.terms.version)? == self.tariffs.len() as u64 - 1)?;
        for (path, queue) in &self.queues {
            require(tariff.meters.get(*path)?.cap.is_none_or(|cap| cap >= queue.shown.amount))?;
        }
        for (path, queue) in &mut self.queues {
            queue.terms = tariff.meters.get(*path)?;
            let to_the_prize = queue.terms.seed - queue.shown.amount;
            queue.add(OFFICE, by_hand(if self.terms.is_house(path) { to_the_prize } else { 0 }, 0));
        }
        self.tariffs.push((position, tariff.clone()));
        Some(())
    }
}
