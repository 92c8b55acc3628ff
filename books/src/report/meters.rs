//! Daily meter readings: what each account opened with, what moved it, and what it closed with.

use std::collections::BTreeSet;

use jiff::civil::Date;
use pitlink_ledger::{Account, Balance, Books, LinkKind};
use pitlink_rules::Money;

use super::walk::{Walk, span};
use crate::calendar::Day;
use crate::journal::Journal;
use crate::sheet::{Cell, Columns};
use crate::source::Source;

pub(super) const COLUMNS: Columns = Columns(
    "day link meter [kind] opening [opening_amount] [opening_reserve] wagers [wagered] \
     contributions opened seeds house adjustments transfers awards closing [closing_amount] \
     [closing_reserve]",
);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reading {
    pub day: Date,
    pub account: Account,
    /// `None` for the suspense account.
    pub kind: Option<LinkKind>,
    pub opening: Balance,
    /// The sum of the day's postings.
    pub change: Books,
    pub closing: Balance,
}

/// Leaves out an account that was empty all day.
pub async fn meters<S: Source>(
    journal: &Journal<'_, S>,
    days: &[Day],
    mut take: impl FnMut(Reading) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let mut walk = Walk::over(journal, span(days)).await?;
    for day in days {
        let earlier = walk.accounts.clone();
        walk.go_to(day.entries.end).await?;
        let accounts = earlier.iter().chain(walk.accounts.iter()).map(|(account, _)| account);
        for account in accounts.collect::<BTreeSet<_>>() {
            let (opening, closing) = (earlier.get(account), walk.accounts.get(account));
            if opening != closing || closing.held() != Money::ZERO {
                take(Reading {
                    day: day.date,
                    account: account.clone(),
                    kind: walk.terms.kind(account)?,
                    opening: opening.balance(),
                    change: closing - opening,
                    closing: closing.balance(),
                })?;
            }
        }
    }
    Ok(())
}

impl Reading {
    pub(super) fn cells(&self) -> Vec<Cell> {
        let balance =
            |Balance { amount, reserve }| [amount + reserve, amount, reserve].map(Cell::Money);
        let Books { wagered, contributions, opening, seeds, house, .. } = self.change;
        let Books { adjustments, transfers, awards, .. } = self.change;
        let mut cells = vec![Cell::text(self.day)];
        cells.extend(match &self.account {
            Account::Meter(path) => [Cell::text(&path.link), Cell::text(&path.meter)],
            Account::Suspense => [Cell::Empty, Cell::text("suspense")],
        });
        cells.push(Cell::text(self.kind.map_or("suspense", LinkKind::id)));
        cells.extend(balance(self.opening));
        cells.push(Cell::number(self.change.wagers));
        let moves = [wagered, contributions, opening, seeds, house, adjustments, transfers, awards];
        cells.extend(moves.map(Cell::Money));
        cells.extend(balance(self.closing));
        cells
    }
}
