//! Every account's books, as the sum of postings.

use std::collections::BTreeMap;

use anyhow::{Context, ensure};
use pitlink_ledger::{Account, Books, MeterReading, Posting};
use pitlink_rules::Money;

/// Above anything that the ledger lets a total reach, and low enough that four add up safely.
const CREDIBLE_MICROS_MAX: u64 = 2_200_000_000_000_000_000;

/// An account whose books are all zero is left out, so equal books compare equal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Accounts(BTreeMap<Account, Books>);

impl Accounts {
    pub fn of_postings(postings: &[Posting]) -> anyhow::Result<Accounts> {
        let mut accounts = Accounts::default();
        accounts.post(postings)?;
        Ok(accounts)
    }

    pub fn of_meters(meters: impl IntoIterator<Item = MeterReading>, suspense: Books) -> Accounts {
        let meters = meters.into_iter().map(|meter| (Account::Meter(meter.path), meter.books));
        meters.chain([(Account::Suspense, suspense)]).collect()
    }

    pub fn get(&self, account: &Account) -> Books {
        self.0.get(account).copied().unwrap_or_default()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Account, &Books)> {
        self.0.iter()
    }

    pub fn post(&mut self, postings: &[Posting]) -> anyhow::Result<()> {
        for Posting { account, change } in postings {
            require_credible(figures(change).map(|(_, figure)| figure))?;
            let books = self.get(account) + *change;
            require_credible(figures(&books).map(|(_, figure)| figure))?;
            if books == Books::default() {
                self.0.remove(account);
            } else {
                self.0.insert(account.clone(), books);
            }
        }
        Ok(())
    }

    /// The first figure in which these books are not as `due`, in words.
    pub fn difference(&self, due: &Accounts) -> Option<String> {
        let differs = |account: &&Account| self.get(account) != due.get(account);
        let account = self.0.keys().chain(due.0.keys()).find(differs)?;
        let (found, due, account) = (self.get(account), due.get(account), name(account));
        if found.wagers != due.wagers {
            return Some(format!("{} wagers on {account}, not {}", found.wagers, due.wagers));
        }
        let mut pairs = figures(&found).into_iter().zip(figures(&due));
        let ((column, found), (_, due)) = pairs.find(|(found, due)| found != due)?;
        Some(format!("{column} of {} on {account}, not {}", found.dollars(), due.dollars()))
    }
}

impl FromIterator<(Account, Books)> for Accounts {
    fn from_iter<I: IntoIterator<Item = (Account, Books)>>(accounts: I) -> Accounts {
        Accounts(accounts.into_iter().filter(|(_, books)| *books != Books::default()).collect())
    }
}

pub fn name(account: &Account) -> String {
    match account {
        Account::Meter(path) => path.to_string(),
        Account::Suspense => "suspense".to_owned(),
    }
}

/// The count of wagers rides along as if it were money, to be bounded with the rest.
fn figures(books: &Books) -> [(&'static str, Money); 11] {
    [
        ("contributions", books.contributions),
        ("awards", books.awards),
        ("an opening amount", books.opening),
        ("seeds", books.seeds),
        ("house money", books.house),
        ("adjustments", books.adjustments),
        ("transfers", books.transfers),
        ("an amount", books.amount),
        ("a reserve", books.reserve),
        ("stakes", books.wagered),
        ("wagers", Money::from_micros(books.wagers)),
    ]
}

/// A damaged journal may hold any number, and arithmetic on money panics when it overflows.
pub(crate) fn require_credible(amounts: impl IntoIterator<Item = Money>) -> anyhow::Result<()> {
    for amount in amounts {
        let credible = amount.micros().unsigned_abs() <= CREDIBLE_MICROS_MAX;
        ensure!(credible, "{} is more than any books hold", amount.dollars());
    }
    Ok(())
}

pub(crate) fn total(amounts: impl IntoIterator<Item = Money>) -> anyhow::Result<Money> {
    let sum = amounts.into_iter().try_fold(Money::ZERO, Money::checked_add);
    let sum = sum.context("a total is more than any books hold")?;
    require_credible([sum])?;
    Ok(sum)
}
