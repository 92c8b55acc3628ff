//! The players' money held at the close of each day, for the bank reconciliation.
//!
//! That is the progressive meters, their reserves and the suspense account. A house prize is the
//! casino's own, and is left out.

use jiff::civil::Date;
use pitlink_ledger::{Account, Balance, LinkKind};
use pitlink_rules::Money;

use super::walk::{Walk, span};
use crate::accounts::{Accounts, name, total};
use crate::calendar::Day;
use crate::journal::Journal;
use crate::sheet::{Cell, Columns};
use crate::source::Source;
use crate::terms::Terms;

pub(super) const COLUMNS: Columns = Columns("day account amount reserve held");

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
    let mut walk = Walk::over(journal, span(days)).await?;
    for day in days {
        walk.go_to(day.entries.end).await?;
        let (accounts, total) = players_money(&walk.accounts, &walk.terms)?;
        take(Liability { day: day.date, accounts, total })?;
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
    pub(super) fn rows(&self) -> impl Iterator<Item = Vec<Cell>> {
        let accounts = self.accounts.iter().map(|(account, balance)| (name(account), *balance));
        accounts.chain([("total".to_owned(), self.total)]).map(|(account, balance)| {
            let Balance { amount, reserve } = balance;
            let figures = [amount, reserve, amount + reserve].map(Cell::Money);
            [Cell::text(self.day), Cell::Text(account)].into_iter().chain(figures).collect()
        })
    }
}
