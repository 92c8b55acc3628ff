//! What each table kept of its wagers on a link, beside what it should and what chance allows.
//!
//! The hold is the one that `odds` gives. A progressive jackpot costs the casino its contributions and
//! seeds, whenever it is won; the award itself is the players' own money.

mod chance;

use std::collections::BTreeMap;

use anyhow::Context;
use pitlink_ledger::{
    Account, Action, Award, Books, Entry, Fact, FixedPays, Hit, HitStatus, LinkKind, LinkName,
    LinkSpec, Operation, SiteName, TableName,
};
use pitlink_rules::odds::Odds;
use pitlink_rules::{Money, Pay, Rate};

use self::chance::{Risk, usual_cost};
use super::walk::{Walk, span};
use super::wins::won_at;
use crate::accounts::total;
use crate::calendar::Day;
use crate::journal::Journal;
use crate::sheet::{Cell, Columns};
use crate::source::Source;
use crate::terms::Terms;

pub(super) const COLUMNS: Columns = Columns(
    "[site] table link wagers wagered contributions fixed_pays seeds [prizes] [jackpots] kept hold \
     theoretical low high outside",
);

/// A win that costs the casino money, and in how many deals of how many it comes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    amount: Money,
    ways: u64,
    deals: u64,
}

/// One table's play on one link.
#[derive(Default)]
struct Line {
    site: Option<SiteName>,
    wagers: i64,
    wagered: Money,
    contributions: Money,
    fixed_pays: Money,
    seeds: Money,
    prizes: Money,
    jackpots: Money,
    /// The wagers that could have won each.
    at_risk: BTreeMap<Cost, i64>,
}

#[derive(Default)]
struct Lines {
    lines: BTreeMap<(TableName, LinkName), Line>,
    /// Working out a paytable's odds takes a while.
    costs: BTreeMap<LinkName, (LinkSpec, Vec<Cost>)>,
}

pub(super) async fn rows<S: Source>(
    journal: &Journal<'_, S>,
    days: &[Day],
    mut take: impl FnMut(Vec<Cell>) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let (range, mut lines) = (span(days), Lines::default());
    let (mut walk, mut hits) = (Walk::over(journal, range.clone()).await?, journal.hits());
    while let Some(entry) = walk.next_before(range.end).await? {
        lines.add_wagers(&entry, &walk.terms)?;
        let won = hits.of(&entry).await?.and_then(|hit| won_at(&entry, &walk, hit));
        if let Some((hit, award)) = won.filter(|(hit, _)| hit.status() == HitStatus::Payable) {
            lines.add_win(&hit, &award, &walk.terms)?;
        }
    }
    lines.lines.iter().try_for_each(|((table, link), line)| take(line.cells(table, link)?))
}

impl Lines {
    /// Those of a START GAME, or a void's, which count below zero.
    fn add_wagers(&mut self, entry: &Entry, terms: &Terms) -> anyhow::Result<()> {
        let table = match &entry.fact {
            Fact::Event(it) if matches!(it.event.action, Action::Start(_)) => &it.event.id.table,
            Fact::Request(it) => match &it.operation {
                Operation::Void { table, .. } => table,
                _ => return Ok(()),
            },
            _ => return Ok(()),
        };
        for posting in &entry.postings {
            let Account::Meter(path) = &posting.account else { continue };
            let Books { wagers, wagered, contributions, .. } = posting.change;
            let spec = &terms.link(&path.link)?.spec;
            let line = self.lines.entry((table.clone(), path.link.clone())).or_default();
            line.site = entry.site.clone().or(line.site.take());
            line.contributions = total([line.contributions, contributions])?;
            // Each of a link's meters is posted all its wagers.
            if spec.meters.first().is_none_or(|first| first.name != path.meter) {
                continue;
            }
            if self.costs.get(&path.link).is_none_or(|(known, _)| known != spec) {
                self.costs.insert(path.link.clone(), (spec.clone(), costs_of(spec)?));
            }
            line.wagered = total([line.wagered, wagered])?;
            let count = |so_far: i64| so_far.checked_add(wagers).context("too many wagers");
            line.wagers = count(line.wagers)?;
            for cost in &self.costs[&path.link].1 {
                let at_risk = line.at_risk.entry(*cost).or_default();
                *at_risk = count(*at_risk)?;
            }
        }
        Ok(())
    }

    fn add_win(&mut self, hit: &Hit, award: &Award, terms: &Terms) -> anyhow::Result<()> {
        let line = self.lines.entry((hit.table.clone(), hit.link.clone())).or_default();
        line.site.get_or_insert_with(|| hit.site.clone());
        let from_tray = terms.link(&hit.link)?.spec.fixed_pays == FixedPays::Tray;
        let sum = match (award.working, hit.kind) {
            (None, _) if from_tray => &mut line.fixed_pays,
            (Some(_), LinkKind::House) => &mut line.prizes,
            _ => &mut line.jackpots,
        };
        *sum = total([*sum, award.amount])?;
        line.seeds = total([line.seeds, award.working.map_or(Money::ZERO, |it| it.seed)])?;
        Ok(())
    }
}

fn costs_of(spec: &LinkSpec) -> anyhow::Result<Vec<Cost>> {
    let odds = Odds::of(&spec.paytable, spec.game, spec.decks)?;
    let mut ways = BTreeMap::<(Money, u64), u64>::new();
    for row in odds.rows() {
        let amount = match row.pay {
            Pay::Fixed(times) if spec.fixed_pays == FixedPays::Tray => {
                spec.wager.checked_times(*times)
            }
            Pay::Fixed(_) => None,
            Pay::Share { meter, share } => spec.meter(meter).and_then(|meter| match spec.kind {
                LinkKind::House => Some(meter.seed.share(*share).floor_to_cent()),
                LinkKind::Progressive => (*share == Rate::WHOLE).then_some(meter.seed),
            }),
        };
        if let Some(amount) = amount.filter(|amount| *amount > Money::ZERO) {
            *ways.entry((amount, row.chance.deals())).or_default() += row.chance.ways();
        }
    }
    Ok(ways.into_iter().map(|((amount, deals), ways)| Cost { amount, ways, deals }).collect())
}

impl Line {
    fn cells(&self, table: &TableName, link: &LinkName) -> anyhow::Result<Vec<Cell>> {
        let Line { wagered, contributions, fixed_pays, seeds, prizes, jackpots, .. } = *self;
        let cost = total([fixed_pays, seeds, prizes])?;
        let kept = total([wagered, -contributions, -cost])?;
        let mut cells =
            vec![Cell::text_if(self.site.as_ref()), Cell::text(table), Cell::text(link)];
        cells.push(Cell::number(self.wagers));
        cells.extend(
            [wagered, contributions, fixed_pays, seeds, prizes, jackpots, kept].map(Cell::Money),
        );
        if wagered <= Money::ZERO {
            cells.extend(std::iter::repeat_n(Cell::Empty, 5));
            return Ok(cells);
        }

        let (mut risks, mut expected) = (Vec::new(), 0_i128);
        for (&Cost { amount, ways, deals }, &wagers) in &self.at_risk {
            let too_many = || anyhow::anyhow!("table {table} has more wagers than any books hold");
            let wagers = u64::from(u32::try_from(wagers.max(0)).map_err(|_| too_many())?);
            let (chance, micros) = (ways as f64 / deals as f64, amount.micros().unsigned_abs());
            risks.push(Risk { wagers, chance, micros });
            let all = (i128::from(wagers) * i128::from(ways)).checked_mul(micros.into());
            expected += all.ok_or_else(too_many)? / i128::from(deals);
        }
        let (usual, cost) = (usual_cost(&risks), i128::from(cost.micros()));
        let (whole, left) = (i128::from(wagered.micros()), (wagered - contributions).micros());
        let hold = |cost: i128| {
            Cell::Percent(((i128::from(left) - cost) * 20_000 + whole).div_euclid(2 * whole))
        };
        cells.extend([cost, expected, *usual.end(), *usual.start()].map(hold));
        cells.push(Cell::Flag(!usual.contains(&cost)));
        Ok(cells)
    }
}
