//! Keeping each round on the terms that it was dealt on, whatever floor is applied after it.
//!
//! A round's seats and links are in its stakes. Its payout order and house prizes are not, so a
//! floor that changes those leaves the old ones with each table, up to its latest round. A table that
//! was cut off shows the old terms for longer, and its START GAME tells what it had seen.

use std::collections::BTreeMap;

use pitlink_rules::Money;

use super::{Applier, Outcome};
use crate::limits::FORMER_TERMS_MAX;
use crate::past::remember;
use crate::{
    Floor, FormerTerms, Hit, Ledger, LinkKind, LinkSpec, MeterPath, Order, Position, Prize,
    RoundNumber, TableName,
};

impl Ledger {
    fn former_terms(&self, hit: &Hit) -> Option<&FormerTerms> {
        FormerTerms::of(&self.supplement.pasts.get(&hit.table)?.terms, &hit.link, hit.round)
    }

    /// The payout order of a hit's round, given its link's present one.
    pub(crate) fn order_for(&self, hit: &Hit, present: Order) -> Order {
        self.former_terms(hit).map_or(present, |terms| terms.order)
    }

    /// The prize that a house hit's round was dealt for, unless that is the present one.
    pub(super) fn former_prize(&self, hit: &Hit, path: &MeterPath) -> Option<Money> {
        let mut prizes = self.former_terms(hit)?.prizes.iter();
        prizes.find(|prize| prize.meter == path.meter).map(|prize| prize.amount)
    }
}

impl Applier<'_> {
    /// Call it before `floor` changes anything.
    pub(super) fn keep_terms(&mut self, floor: &Floor) -> Outcome {
        let (mut changed, mut reseeded) = (BTreeMap::new(), Vec::new());
        for new in &floor.links {
            let Some(old) = self.ledger.link(&new.name).filter(|link| !link.closed) else {
                continue;
            };
            let (old, link) = (&old.spec, &new.name);
            if (old.order, prizes(old)) != (new.order, prizes(new)) {
                changed.insert(link.clone(), (old.order, prizes(old)));
            }
            for meter in &old.meters {
                let path = MeterPath { link: link.clone(), meter: meter.name.clone() };
                match new.meter(&meter.name) {
                    Some(now) if now.seed == meter.seed => {}
                    now => reseeded.push((path, now.map(|_| meter.seed))),
                }
            }
        }
        let mut kept = Vec::new();
        for table in self.ledger.tables() {
            let links = table.spec.sensors.iter().chain(&table.former_links);
            let terms = links.filter_map(|link| changed.get_key_value(link));
            kept.extend(terms.map(|terms| (table.spec.name.clone(), table.round_number(), terms)));
        }

        let until = self.position();
        for (path, seed) in reseeded {
            let Some(supplement) = self.supplement() else { break };
            match seed {
                Some(seed) => drop(supplement.first_seeds.entry(path).or_insert(seed)),
                None => drop(supplement.first_seeds.remove(&path)),
            }
        }
        for (name, through, (link, (order, prizes))) in kept {
            let Some(supplement) = self.supplement() else { break };
            let past = supplement.pasts.entry(name.clone()).or_default();
            let (link, order, prizes) = (link.clone(), *order, prizes.clone());
            let through_stray = past.last_stray();
            let terms = FormerTerms { link, until, through, through_stray, order, prizes };
            remember(&mut past.terms, terms, FORMER_TERMS_MAX);
            // From this version on, the table's agent has the new terms.
            self.table_mut(&name)?;
        }
        Ok(())
    }

    /// Puts a new round on the terms that its table still showed. `seen` is zero after a restore,
    /// when the agent cannot tell.
    pub(super) fn deal_on_terms_seen(
        &mut self,
        table: &TableName,
        (previous, number): (RoundNumber, RoundNumber),
        seen: Position,
    ) {
        let unseen =
            |terms: &FormerTerms| seen > Position(0) && seen < terms.until && terms.cover(previous);
        let past = self.ledger.supplement.pasts.get(table);
        if !past.is_some_and(|past| past.terms.iter().any(unseen)) {
            return;
        }
        let past = self.supplement().and_then(|supplement| supplement.pasts.get_mut(table));
        for terms in past.into_iter().flat_map(|past| &mut past.terms).filter(|it| unseen(it)) {
            *if number.is_stray() { &mut terms.through_stray } else { &mut terms.through } = number;
        }
    }
}

fn prizes(link: &LinkSpec) -> Vec<Prize> {
    let meters = link.meters.iter().filter(|_| link.kind == LinkKind::House);
    meters.map(|meter| Prize { meter: meter.name.clone(), amount: meter.seed }).collect()
}
