//! The players' money held at the close of each day, for the bank reconciliation.
//!
//! That is the progressive meters, their reserves and the suspense account. A house prize is the
//! casino's own, and is left out. Beside their total stand the awards that have left the meters and
//! are not yet recorded as paid.

use jiff::civil::Date;
use pitlink_ledger::{Account, Balance, Dues, LinkKind};
use pitlink_rules::Money;

use super::walk::{Walk, span};
use crate::accounts::{Accounts, name, total};
use crate::calendar::Day;
use crate::journal::Journal;
use crate::sheet::{Cell, Columns};
use crate::source::Source;
use crate::terms::Terms;

pub(super) const COLUMNS: Columns =
    Columns("day account amount reserve held owed owed_back [paid]");

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Liability {
    pub day: Date,
    pub accounts: Vec<(Account, Balance)>,
    pub total: Balance,
}

pub async fn liability<S: Source>(
    journal: &Journal<'_, S>,
    days: &[Day],
    mut take: impl FnMut(Liability) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    with_dues(journal, days, |day, _| take(day)).await
}

pub(super) async fn with_dues<S: Source>(
    journal: &Journal<'_, S>,
    days: &[Day],
    mut take: impl FnMut(Liability, Dues) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let mut walk = Walk::over(journal, span(days)).await?;
    for day in days {
        walk.go_to(day.entries.end).await?;
        let (accounts, total) = players_money(&walk.accounts, &walk.terms)?;
        take(Liability { day: day.date, accounts, total }, walk.dues)?;
    }
    Ok(())
}

/// The accounts that hold some, and their sum.
pub(super) fn players_money(
    accounts: &Accounts,
    terms: &Terms,
) -> anyhow::Result<(Vec<(Account, Balance)>, Balance)> {
    let mut held = Vec::new();
    for (account, books) in accounts.iter() {
        if books.held() != Money::ZERO && terms.kind(account)? != Some(LinkKind::House) {
            held.push((account.clone(), books.balance()));
        }
    }
    let amount = total(held.iter().map(|(_, balance)| balance.amount))?;
    let reserve = total(held.iter().map(|(_, balance)| balance.reserve))?;
    Ok((held, Balance { amount, reserve }))
}

impl Liability {
    pub(super) fn rows(&self, dues: Dues) -> impl Iterator<Item = Vec<Cell>> {
        let accounts =
            self.accounts.iter().map(|(account, balance)| (name(account), *balance, None));
        accounts.chain([("total".to_owned(), self.total, Some(dues))]).map(
            |(account, balance, dues)| {
                let Balance { amount, reserve } = balance;
                let figures = [amount, reserve, amount + reserve].map(Cell::Money);
                let dues = dues.map_or([None; 3], |it| [it.owed, it.owed_back, it.paid].map(Some));
                let cells = [Cell::text(self.day), Cell::Text(account)].into_iter().chain(figures);
                cells.chain(dues.map(Cell::money_if)).collect()
            },
        )
    }
}
