//! The postings that an entry should have, worked out on a copy of the books that it touches.

use std::collections::BTreeMap;

use anyhow::bail;
use pitlink_ledger::{Account, Books, MeterPath};
use pitlink_rules::Money;

use crate::accounts::Accounts;
use crate::terms::Terms;

pub(super) struct Draft<'a> {
    pub terms: &'a Terms,
    before: &'a Accounts,
    after: BTreeMap<Account, Books>,
}

impl<'a> Draft<'a> {
    pub fn new(terms: &'a Terms, before: &'a Accounts) -> Draft<'a> {
        Draft { terms, before, after: BTreeMap::new() }
    }

    pub fn books(&mut self, account: Account) -> &mut Books {
        self.after.entry(account).or_insert_with_key(|account| self.before.get(account))
    }

    pub fn meter(&mut self, path: &MeterPath) -> &mut Books {
        self.books(Account::Meter(path.clone()))
    }

    /// Makes a change under the meter's present cap.
    pub fn add(&mut self, path: &MeterPath, change: Books) -> anyhow::Result<()> {
        let cap = self.terms.meter(path)?.cap;
        self.add_under(path, change, cap);
        Ok(())
    }

    pub fn add_under(&mut self, path: &MeterPath, change: Books, cap: Option<Money>) {
        let books = self.meter(path);
        *books += change;
        let excess = cap.map_or(Money::ZERO, |cap| (books.amount - cap).max(Money::ZERO));
        books.amount -= excess;
        books.reserve += excess;
    }

    pub fn transfer(
        &mut self,
        from: Account,
        to: &MeterPath,
        amount: Money,
        reserve: Money,
    ) -> anyhow::Result<()> {
        let moved = Books { amount, reserve, transfers: amount + reserve, ..Books::default() };
        *self.books(from) += Books::default() - moved;
        self.add(to, moved)
    }

    /// An award, or with a negative amount its return, that the house pays.
    pub fn house_award(&mut self, path: &MeterPath, amount: Money) {
        *self.meter(path) += Books { house: amount, awards: amount, ..Books::default() };
    }

    /// Takes money away, and has the house make up what is not there.
    pub fn take(&mut self, account: Account, taken: Books) {
        let books = self.books(account);
        *books = *books - taken;
        for part in [&mut books.amount, &mut books.reserve] {
            books.house -= (*part).min(Money::ZERO);
            *part = (*part).max(Money::ZERO);
        }
    }

    pub fn require(self, posted: &Accounts) -> anyhow::Result<()> {
        let change = |(account, after): (Account, Books)| {
            let before = self.before.get(&account);
            (account, after - before)
        };
        let due = self.after.into_iter().map(change).collect();
        match posted.difference(&due) {
            Some(difference) => bail!("it posts {difference}"),
            None => Ok(()),
        }
    }
}
