//! A ledger with a store that, like a node's, learns only what its changes name.

use std::collections::BTreeMap;

use pitlink_ledger::{
    Account, Annex, Answer, Books, Command, Head, Hit, HitAnnex, Ledger, Level, Link, LinkName,
    MemoryHistory, Position, Regime, Staff, Stored, Supplement, Table, TableName, TableView,
    Timestamp, UserName,
};

pub struct Replica {
    pub ledger: Ledger,
    pub history: MemoryHistory,
    pub annexes: BTreeMap<Position, Annex>,
    head: Head,
    regime: Regime,
    supplement: Supplement,
    links: BTreeMap<LinkName, Link>,
    tables: BTreeMap<TableName, Table>,
    staff: BTreeMap<UserName, Staff>,
    /// The sum of each account's postings.
    posted: BTreeMap<Account, Books>,
}

/// All that a ledger shows of itself.
#[derive(Debug, PartialEq)]
pub struct State {
    stored: Stored,
    regime: Regime,
    supplement: Supplement,
    dues: Vec<(Hit, HitAnnex)>,
    views: Vec<TableView>,
    unsettled: Vec<Hit>,
    pits: Vec<Vec<TableName>>,
}

impl State {
    pub fn of(ledger: &Ledger) -> State {
        let name = |table: &Table| table.spec.name.clone();
        let pit = |table: &Table| ledger.pit_tables(&table.spec.pit).map(name).collect();
        State {
            stored: Stored {
                head: ledger.head().clone(),
                links: ledger.links().cloned().collect(),
                tables: ledger.tables().cloned().collect(),
                staff: ledger.staff().cloned().collect(),
            },
            regime: ledger.regime().clone(),
            supplement: ledger.supplement().clone(),
            dues: ledger.open_dues().map(|(hit, annex)| (hit.clone(), annex.clone())).collect(),
            views: ledger.tables().map(|t| ledger.table_view(&t.spec.name).unwrap()).collect(),
            unsettled: ledger.unsettled_hits().cloned().collect(),
            pits: ledger.tables().map(pit).collect(),
        }
    }

    /// Without what any journal entry moves on, even a refused one.
    pub fn without_counters(mut self) -> State {
        self.stored.head.position = Default::default();
        self.stored.head.wrong_swipes.clear();
        for table in &mut self.stored.tables {
            (table.version, table.cursor) = Default::default();
        }
        for view in &mut self.views {
            (view.version, view.cursor) = Default::default();
        }
        self
    }
}

/// At the newest level.
impl Default for Replica {
    fn default() -> Replica {
        Replica::at(Level::NEWEST)
    }
}

impl Replica {
    pub fn at(level: Level) -> Replica {
        let (ledger, history, annexes, head, regime, supplement, links, tables, staff, posted) =
            Default::default();
        let mut replica = Replica {
            ledger,
            history,
            annexes,
            head,
            regime,
            supplement,
            links,
            tables,
            staff,
            posted,
        };
        replica.apply(Timestamp(0), &Command::Found(level));
        replica
    }

    pub fn apply(&mut self, at: Timestamp, command: &Command) -> Vec<Answer> {
        self.ledger.apply(at, command, &self.history).expect("no command is a fault")
    }

    pub fn store(&mut self) {
        let ((changes, annexes), ledger) = (self.ledger.take_annexed_changes(), &self.ledger);
        (self.head, self.regime) = (ledger.head().clone(), ledger.regime().clone());
        if annexes.supplement {
            self.supplement = ledger.supplement().clone();
        }
        self.history.store_annexes(&annexes);
        self.annexes.extend(annexes.entries);
        for name in &changes.links {
            self.links.insert(name.clone(), ledger.link(name).unwrap().clone());
        }
        for name in &changes.tables {
            self.tables.insert(name.clone(), ledger.table(name).unwrap().clone());
        }
        for name in &changes.staff {
            self.staff.insert(name.clone(), ledger.staff_member(name).unwrap().clone());
        }
        for posting in changes.journal.iter().flat_map(|entry| &entry.postings) {
            *self.posted.entry(posting.account.clone()).or_default() += posting.change;
        }
        self.history.store(changes);
    }

    pub fn restored(&self) -> Ledger {
        let stored = Stored {
            head: self.head.clone(),
            links: self.links.values().cloned().collect(),
            tables: self.tables.values().cloned().collect(),
            staff: self.staff.values().cloned().collect(),
        };
        let ledger = Ledger::restore(stored, &self.history).unwrap();
        ledger.under(self.regime.clone(), self.supplement.clone(), &self.history).unwrap()
    }

    /// Every account balances, equals its postings, and is within its bounds.
    pub fn audit(&self) {
        let mut accounts = BTreeMap::from([(Account::Suspense, self.ledger.head().suspense)]);
        for reading in self.ledger.meter_readings() {
            assert!(reading.cap.is_none_or(|cap| reading.books.amount <= cap), "{reading:?}");
            accounts.insert(Account::Meter(reading.path), reading.books);
        }
        let mut transfers = 0;
        for account in accounts.keys().chain(self.posted.keys()) {
            let books = accounts.get(account).copied().unwrap_or_default();
            assert_eq!(books, self.posted.get(account).copied().unwrap_or_default(), "{account:?}");
        }
        for books in accounts.values() {
            let Books { opening, contributions, seeds, house, adjustments, awards, .. } = *books;
            let came_in = opening + contributions + seeds + house + adjustments + books.transfers;
            assert_eq!(came_in - awards, books.amount + books.reserve, "{books:?}");
            assert!(books.amount.min(books.reserve).micros() >= 0, "{books:?}");
            transfers += i128::from(books.transfers.micros());
        }
        assert_eq!(transfers, 0, "what leaves one account arrives at another");
    }
}
