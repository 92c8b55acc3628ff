//! A casino in miniature: a ledger, its staff, and agents that number their tables' events.
//!
//! Every command is audited, so each test also shows that its money is conserved and journalled.

mod dealer;
pub mod floors;
mod office;
mod replica;
mod timing;

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::str::FromStr;

use pitlink_ledger::{
    Answer, Books, Code, Command, Floor, History, Hit, HitId, HitStatus, Level, MeterPath, Rank,
    RoundId, Timestamp,
};
use pitlink_rules::{Hand, Money};

pub use office::{EXECUTIVE, NORTH_SUPERVISOR, SOUTH_EXECUTIVE, SOUTH_SUPERVISOR};
pub use replica::{Replica, State};
pub use timing::{Times, second};

/// Under `blazing-7s-1`: 100% of the meter, 10% of it, and 25 for 1.
pub const FULL: Hand = Hand::ThreeSevensSuited;
pub const TENTH: Hand = Hand::ThreeSevensSameColor;
pub const FIXED: Hand = Hand::TwoSevens;

#[track_caller]
pub fn parse<T: FromStr<Err: Debug>>(text: &str) -> T {
    text.parse().unwrap()
}

/// Dollars, with a sign and any number of decimals up to six.
pub fn money(text: &str) -> Money {
    let (whole, decimals) = text.split_once('.').unwrap_or((text, ""));
    Money::from_micros(parse(&format!("{whole}{decimals:0<6}")))
}

/// `link/meter`, or a link whose meter is `main`.
pub fn path(text: &str) -> MeterPath {
    let (link, meter) = text.split_once('/').unwrap_or((text, "main"));
    MeterPath { link: parse(link), meter: parse(meter) }
}

pub trait Expect {
    fn taken(&self);
    /// Returns the message.
    fn refused(&self, code: Code) -> String;
}

impl Expect for Answer {
    #[track_caller]
    fn taken(&self) {
        assert_eq!(self.refusal, None);
    }

    #[track_caller]
    fn refused(&self, code: Code) -> String {
        let refusal = self.refusal.as_ref().expect("it should be refused");
        assert_eq!(refusal.code, code, "{refusal}");
        refusal.message.clone()
    }
}

pub struct Casino {
    pub replica: Replica,
    /// The floor as the agents know it.
    pub floor: Floor,
    /// Every command so far. Its place here is its time, unless a test sets the clock.
    pub log: Vec<Command>,
    pub clock: Option<Timestamp>,
    pub times: Option<Times>,
    /// Each table's last sequence number and latest round, as its agent has them.
    agents: BTreeMap<String, (u64, RoundId)>,
}

impl Casino {
    pub fn usual() -> Casino {
        Casino::with(|_| {})
    }

    /// On the usual floor, as `edit` changes it.
    #[track_caller]
    pub fn with(edit: impl FnOnce(&mut Floor)) -> Casino {
        Casino::at(Level::NEWEST, edit)
    }

    #[track_caller]
    pub fn at(level: Level, edit: impl FnOnce(&mut Floor)) -> Casino {
        let (replica, floor) = (Replica::at(level), floors::usual());
        let mut casino = Casino {
            replica,
            floor,
            log: Vec::new(),
            clock: None,
            times: None,
            agents: BTreeMap::new(),
        };
        casino.change_floor(edit).taken();
        casino.hire(NORTH_SUPERVISOR, Rank::Supervisor, &["north"]).taken();
        casino.hire(SOUTH_SUPERVISOR, Rank::Supervisor, &["south"]).taken();
        casino.hire(EXECUTIVE, Rank::Executive, &["north", "south"]).taken();
        casino.hire(SOUTH_EXECUTIVE, Rank::Executive, &["south"]).taken();
        casino
    }

    pub fn send(&mut self, command: Command) -> Vec<Answer> {
        let at = self.clock.unwrap_or(Timestamp(self.log.len() as u64));
        let command = self.times.into_iter().fold(command, |command, times| times.give(command));
        let answers = self.replica.apply(at, &command);
        self.log.push(command);
        self.replica.store();
        self.replica.audit();
        answers
    }

    pub fn state(&self) -> State {
        State::of(&self.replica.ledger)
    }

    pub fn last_hit(&self) -> HitId {
        self.replica.ledger.head().last_hit
    }

    pub fn hit(&self, id: HitId) -> Hit {
        self.replica.history.hit(id).unwrap().unwrap()
    }

    pub fn status(&self, id: HitId) -> HitStatus {
        self.hit(id).status()
    }

    pub fn books(&self, meter: &str) -> Books {
        let MeterPath { link, meter } = path(meter);
        self.replica.ledger.link(&link).unwrap().meter(&meter).unwrap().books
    }

    pub fn suspense(&self) -> Books {
        self.replica.ledger.head().suspense
    }

    #[track_caller]
    pub fn assert_meter(&self, meter: &str, amount: &str, reserve: &str) {
        let books = self.books(meter);
        assert_eq!((books.amount, books.reserve), (money(amount), money(reserve)));
    }

    #[track_caller]
    pub fn assert_paid(&self, id: HitId, amount: &str) {
        let hit = self.hit(id);
        let paid = hit.award().map(|award| award.amount);
        assert_eq!((hit.status(), paid), (HitStatus::Payable, Some(money(amount))));
    }
}
