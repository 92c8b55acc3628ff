//! What opening and closing links, and setting house prizes, should post.

use anyhow::{bail, ensure};
use pitlink_ledger::{Account, Books, Floor, LinkKind, LinkName, MeterPath};
use pitlink_rules::Money;

use super::draft::Draft;

impl Draft<'_> {
    pub fn apply_floor(&mut self, floor: &Floor) -> anyhow::Result<()> {
        if let Some(error) = floor.errors().first() {
            bail!("it applies a floor that has an error: {}", error.message.trim_end_matches('.'));
        }
        let links = &self.terms.links;
        for (name, _) in
            links.iter().filter(|(name, link)| !link.closed && floor.link(name).is_none())
        {
            self.close(name, None)?;
        }
        for spec in &floor.links {
            let old = links.get(&spec.name);
            for meter in spec.meters.iter().filter(|_| old.is_none_or(|old| !old.closed)) {
                let path = MeterPath { link: spec.name.clone(), meter: meter.name.clone() };
                if old.is_none_or(|old| old.spec.meter(&meter.name).is_none()) {
                    let opening = meter.opening;
                    let change = Books { amount: opening, opening, ..Books::default() };
                    self.add_under(&path, change, meter.cap);
                }
                if spec.kind == LinkKind::House {
                    self.set_prize(&path, meter.seed);
                }
            }
        }
        Ok(())
    }

    pub fn close(&mut self, name: &LinkName, successor: Option<&LinkName>) -> anyhow::Result<()> {
        let spec = &self.terms.link(name)?.spec;
        for meter in &spec.meters {
            let path = MeterPath { link: name.clone(), meter: meter.name.clone() };
            let Books { amount, reserve, .. } = *self.meter(&path);
            match (spec.kind, successor) {
                (LinkKind::House, _) => self.set_prize(&path, Money::ZERO),
                (_, Some(successor)) => {
                    let to = self.terms.heir(successor, &path)?;
                    self.transfer(Account::Meter(path), &to, amount, reserve)?;
                }
                (_, None) => {
                    ensure!(amount + reserve == Money::ZERO, "it closes {path} with money on it")
                }
            }
        }
        Ok(())
    }

    fn set_prize(&mut self, path: &MeterPath, prize: Money) {
        let books = self.meter(path);
        books.adjustments += prize - books.amount;
        books.amount = prize;
    }
}
