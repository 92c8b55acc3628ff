//! An executive moving money by hand: adjustments, transfers, closing a link, clearing suspense.
//!
//! Money leaves a meter only while no hit waits on it. Behind an undecided hit, what the meter
//! holds is not yet known.

use pitlink_rules::Money;

use super::authority::Need;
use super::{Applier, Outcome};
use crate::cause::decline;
use crate::limits::{AMOUNT_MAX, BOOKS_MAX};
use crate::{
    Adjustment, AdjustmentKind, Balance, Books, Flow, LinkKind, LinkName, Meter, MeterPath,
    Request, Step,
};

impl Applier<'_> {
    pub(super) fn adjust(&mut self, request: &Request, adjustment: &Adjustment) -> Outcome {
        let &Adjustment { meter: ref path, kind, amount, reserve } = adjustment;
        self.authorize(request, Need::Fund(&path.link))?;
        require_change(amount, reserve, -AMOUNT_MAX)?;
        let (lowers_only, raises_only) =
            (amount.max(reserve) <= Money::ZERO, amount.min(reserve) >= Money::ZERO);
        match kind {
            AdjustmentKind::Increase if !raises_only => decline!(must_raise(kind)),
            AdjustmentKind::SeedRecovery if !lowers_only => decline!(must_lower(kind)),
            AdjustmentKind::AboveCap if amount >= Money::ZERO => decline!(must_lower_meter(kind)),
            AdjustmentKind::ReserveAsReceipts if !lowers_only || amount != Money::ZERO => {
                decline!(must_lower_reserve(kind))
            }
            _ => {}
        }
        self.require_movable(path)?;
        self.require_room(&path.link)?;
        self.require_funds(path, Balance { amount: -amount, reserve: -reserve })?;
        if kind == AdjustmentKind::SeedRecovery {
            let (Meter { books, .. }, spec) = self.meter(path)?;
            // What a meter opened with above its seed then is players' money. Its seeds are below zero
            // once it has given back the seed of a link that it succeeded.
            let first_seed = *self.ledger.supplement.first_seeds.get(path).unwrap_or(&spec.seed);
            let seeded = (books.opening.min(first_seed) + books.seeds).max(Money::ZERO);
            let recoverable = (seeded + books.adjustments).clamp(Money::ZERO, seeded);
            if -(amount + reserve) > recoverable {
                decline!(beyond_seed(recoverable, path));
            }
        }
        let adjustments = amount + reserve;
        self.move_money(path, Books { amount, reserve, adjustments, ..Books::default() })
    }

    pub(super) fn transfer(
        &mut self,
        request: &Request,
        from: &MeterPath,
        to: &MeterPath,
        amount: Money,
        reserve: Money,
    ) -> Outcome {
        self.authorize(request, Need::Fund(&from.link))?;
        require_change(amount, reserve, Money::ZERO)?;
        if from == to {
            decline!(same_meter(from));
        }
        self.require_movable(from)?;
        self.require_movable(to)?;
        self.require_room(&to.link)?;
        let moved = Balance { amount, reserve };
        self.require_funds(from, moved)?;
        self.move_between(from, to, moved)
    }

    pub(super) fn close_link(
        &mut self,
        request: &Request,
        name: &LinkName,
        successor: Option<&LinkName>,
    ) -> Outcome {
        let link = self.link(name)?;
        self.authorize(request, Need::Fund(name))?;
        if link.closed {
            decline!(already_closed(name));
        }
        let feeds = |table: &&crate::Table| !table.retired && table.spec.sensors.contains(name);
        if let Some(table) = self.ledger.tables.values().find(feeds) {
            decline!(link_has_table(&table.spec.name, name));
        }
        if let Some(hit) = self.ledger.unsettled_hits().find(|hit| hit.link == *name) {
            decline!(link_busy(hit.id, name, hit.status()));
        }

        let mut moves = Vec::new();
        if let Some(successor) = successor {
            let heir = self.link(successor)?;
            if heir.closed || successor == name {
                decline!(bad_successor(successor));
            }
            if heir.spec.kind != link.spec.kind {
                decline!(successor_of_other_kind(name, link.spec.kind, successor, heir.spec.kind));
            }
            self.require_room(successor)?;
            if link.players_money() >= BOOKS_MAX {
                decline!(books_full(name));
            }
            for meter in link.meters.iter().filter(|_| link.spec.kind == LinkKind::Progressive) {
                let from = MeterPath { link: name.clone(), meter: meter.name.clone() };
                let to =
                    heir.heir_of(&meter.name).ok_or_else(|| super::missing("heir of", &from))?;
                moves.push((from, MeterPath { link: successor.clone(), meter: to }, meter.books));
            }
        } else if link.players_money() > Money::ZERO {
            decline!(link_holds_money(name, link.players_money()));
        }

        if let Some(table) = self.ledger.table_in_play(link) {
            decline!(link_has_round(table, name));
        }

        for (from, to, books) in moves {
            self.move_between(&from, &to, books.balance())?;
        }
        self.retire_link(name, successor)
    }

    pub(super) fn retire_link(&mut self, name: &LinkName, successor: Option<&LinkName>) -> Outcome {
        for index in 0..self.link(name)?.meters.len() {
            let meter = self.link(name)?.meters[index].name.clone();
            self.set_prize(&MeterPath { link: name.clone(), meter }, Money::ZERO)?;
        }
        let link = self.link_mut(name)?;
        link.closed = true;
        link.successor = successor.cloned();
        Ok(())
    }

    /// Brings a house meter to its prize. A progressive meter is left alone.
    pub(super) fn set_prize(&mut self, path: &MeterPath, prize: Money) -> Outcome {
        if self.link(&path.link)?.spec.kind != LinkKind::House {
            return Ok(());
        }
        let amount = prize - self.meter(path)?.0.books.amount;
        self.move_money(path, Books { amount, adjustments: amount, ..Books::default() })
    }

    pub(super) fn release_suspense(
        &mut self,
        request: &Request,
        to: Option<&MeterPath>,
        amount: Money,
    ) -> Outcome {
        self.authorize(request, to.map_or(Need::Executive, |to| Need::Fund(&to.link)))?;
        require_amount(amount)?;
        let held = self.ledger.head.suspense.amount;
        if amount > held {
            decline!(suspense_short(held));
        }
        let mut out = Books { amount: -amount, ..Books::default() };
        if let Some(to) = to {
            self.require_movable(to)?;
            self.require_room(&to.link)?;
            self.move_money(to, Books { amount, transfers: amount, ..Books::default() })?;
            out.transfers = -amount;
        } else {
            out.adjustments = -amount;
        }
        self.post_suspense(out);
        Ok(())
    }

    pub(super) fn move_money(&mut self, path: &MeterPath, change: Books) -> Outcome {
        let cap = self.meter(path)?.1.cap;
        self.step(path, Step::Flow(Flow::capped(change, cap)))
    }

    fn move_between(&mut self, from: &MeterPath, to: &MeterPath, moved: Balance) -> Outcome {
        let Balance { amount, reserve } = moved;
        let arriving = Books { amount, reserve, transfers: amount + reserve, ..Books::default() };
        self.move_money(from, Books::default() - arriving)?;
        self.move_money(to, arriving)
    }

    fn require_movable(&self, path: &MeterPath) -> Outcome {
        self.meter(path)?;
        let (link, name) = (self.link(&path.link)?, &path.link);
        if link.closed {
            decline!(books_final(name));
        }
        if link.spec.kind == LinkKind::House {
            decline!(house_link(name));
        }
        Ok(())
    }

    fn require_funds(&self, path: &MeterPath, taken: Balance) -> Outcome {
        let (meter, _) = self.meter(path)?;
        let lowers = taken.amount.max(taken.reserve) > Money::ZERO;
        if let Some(place) = meter.places().first().filter(|_| lowers) {
            decline!(meter_busy(place.hit, path));
        }
        if taken.amount > meter.books.amount || taken.reserve > meter.books.reserve {
            decline!(meter_short(path, meter.books.amount, meter.books.reserve));
        }
        Ok(())
    }
}

pub(super) fn require_amount(amount: Money) -> Outcome {
    require_change(amount, Money::ZERO, Money::ZERO)
}

fn require_change(amount: Money, reserve: Money, least: Money) -> Outcome {
    if let Some(part) = [amount, reserve].iter().find(|part| !(least..=AMOUNT_MAX).contains(part)) {
        decline!(amount_out_of_range(*part, least, AMOUNT_MAX));
    }
    if amount == Money::ZERO && reserve == Money::ZERO {
        decline!(moves_nothing());
    }
    Ok(())
}
