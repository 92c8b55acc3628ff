//! Applying one command.
//!
//! Each event or request opens a journal entry, is checked, and only then changes anything, so a
//! refusal leaves the state as it was. START GAME is the exception: the table has taken that money,
//! and it is booked somewhere whatever is wrong.

mod access;
mod authority;
mod awards;
mod claims;
mod corrections;
mod delivery;
mod floor;
mod funds;
mod hearing;
mod mending;
mod payments;
mod play;
mod recognition;
mod request;
mod restore;
mod staff;
mod start;
mod strays;
mod terms;
mod upgrade;

use pitlink_rules::nearest;

use self::strays::Voice;
use crate::cause::{self, Denial, decline};
use crate::limits::READINGS_INTERVAL;
use crate::{
    Account, Annex, Answer, Books, Command, Entry, Fact, Fault, History, Hit, HitAnnex, HitId,
    Ledger, Link, LinkName, Meter, MeterPath, MeterSpec, Position, Posting, Readings, Round,
    RoundNumber, Step, Supplement, Table, TableName, Timed, Timestamp, level_zero,
};

impl Ledger {
    /// Applies a command that the leader stamped with `at`. After a fault the ledger is unusable.
    pub fn apply(
        &mut self,
        at: Timestamp,
        command: &Command,
        history: &dyn History,
    ) -> Result<Vec<Answer>, Fault> {
        Applier { ledger: self, history, at, timed: None }.apply(command)
    }
}

impl<'a> Applier<'a> {
    fn apply(mut self, command: &'a Command) -> Result<Vec<Answer>, Fault> {
        match command {
            Command::Events { pit, deliveries } => {
                deliveries.iter().map(|it| self.deliver(pit, it, Voice::Own)).collect()
            }
            Command::Strays { pit, deliveries } => {
                let voice = if self.keeps_supplement() { Voice::Stray } else { Voice::Own };
                deliveries.iter().map(|it| self.deliver(pit, it, voice)).collect()
            }
            Command::Request(request) => Ok(vec![self.request(request)?]),
            Command::Found(level) => self.found(*level).map(|()| Vec::new()),
            Command::Timed(timed) => Applier { timed: Some(timed), ..self }.apply(&timed.command),
        }
    }
}

struct Applier<'a> {
    ledger: &'a mut Ledger,
    history: &'a dyn History,
    at: Timestamp,
    timed: Option<&'a Timed>,
}

/// Why an event or request went no further.
enum Stop {
    Refused(Denial),
    Fault(Fault),
}

impl From<Denial> for Stop {
    fn from(denial: Denial) -> Stop {
        Stop::Refused(denial)
    }
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Stop {
        Stop::Fault(fault)
    }
}

type Outcome<T = ()> = Result<T, Stop>;

impl Applier<'_> {
    /// Journals a fact, acts on it, and journals the refusal if there is one.
    fn record(
        &mut self,
        fact: Fact,
        act: impl FnOnce(&mut Self) -> Outcome,
    ) -> Result<Answer, Fault> {
        self.take_readings_if_due();
        let index = self.ledger.changes.journal.len();
        self.open_entry(fact);
        match act(self) {
            Ok(()) => {}
            Err(Stop::Refused(denial)) => {
                let entry = &mut self.ledger.changes.journal[index];
                entry.refusal = Some(level_zero::refusal(self.ledger.regime.level, &denial));
                let position = entry.position;
                self.annex(position, Annex { grounds: denial.grounds, ..Annex::default() });
            }
            Err(Stop::Fault(fault)) => return Err(fault),
        }
        Ok(self.ledger.changes.journal[index].answer())
    }

    fn take_readings_if_due(&mut self) {
        let Ledger { head, .. } = &*self.ledger;
        if head.position.0 - head.last_readings.0 < READINGS_INTERVAL {
            return;
        }
        let meters = self.ledger.meter_readings().map(|m| (Account::Meter(m.path), m.books));
        let accounts = meters.chain([(Account::Suspense, head.suspense)]);
        let accounts = accounts.map(|(account, change)| Posting { account, change }).collect();
        let links = self.ledger.links().map(|link| link.spec.clone()).collect();
        let controls = head.controls.clone();
        self.open_entry(Fact::Readings(Readings { accounts, links, controls }));
        self.mark_level();
        let all_dues = Some(self.ledger.supplement.dues);
        let floor =
            Some(self.ledger.supplement.floor.clone()).filter(|it| *it != Default::default());
        self.annex(self.position(), Annex { all_dues, floor, ..Annex::default() });
        self.ledger.head.last_readings = self.position();
    }

    fn open_entry(&mut self, fact: Fact) {
        let position = self.position().next();
        self.ledger.head.position = position;
        let (site, hit, refusal, postings) = (None, None, None, Vec::new());
        let entry = Entry { position, at: self.at, fact, site, hit, refusal, postings };
        self.ledger.changes.journal.push(entry);
        if position == Position(1) {
            self.mark_level();
        }
    }

    /// Adds to what the hash covers of an entry.
    fn annex(&mut self, position: Position, more: Annex) {
        if let Some(more) = level_zero::later(self.ledger.level(), more) {
            self.ledger.annexes.entries.entry(position).or_default().extend(more);
        }
    }

    fn keeps_supplement(&self) -> bool {
        level_zero::later(self.ledger.level(), ()).is_some()
    }

    /// To change it. Reading takes `self.ledger.supplement`.
    fn supplement(&mut self) -> Option<&mut Supplement> {
        let supplement = level_zero::later(self.ledger.level(), &mut self.ledger.supplement)?;
        self.ledger.annexes.supplement = true;
        Some(supplement)
    }

    fn position(&self) -> Position {
        self.ledger.head.position
    }

    fn entry(&mut self) -> &mut Entry {
        self.ledger.changes.journal.last_mut().expect("an entry is opened before anything acts")
    }

    fn post(&mut self, account: Account, change: Books) {
        if change != Books::default() {
            self.entry().postings.push(Posting { account, change });
        }
    }

    fn post_suspense(&mut self, change: Books) {
        self.ledger.head.suspense += change;
        self.post(Account::Suspense, change);
    }

    fn step(&mut self, path: &MeterPath, step: Step) -> Outcome {
        let change = self.meter_mut(path)?.step(step);
        self.post(Account::Meter(path.clone()), change);
        Ok(())
    }

    fn table(&self, name: &TableName) -> Outcome<&Table> {
        Ok(self.ledger.tables.get(name).ok_or_else(|| cause::unknown_table(name))?)
    }

    fn table_mut(&mut self, name: &TableName) -> Outcome<&mut Table> {
        let table = self.ledger.tables.get_mut(name).ok_or_else(|| cause::unknown_table(name))?;
        if table.version != self.ledger.head.position {
            table.version = self.ledger.head.position;
            self.ledger.changes.tables.insert(name.clone());
        }
        Ok(table)
    }

    fn link(&self, name: &LinkName) -> Outcome<&Link> {
        let links = &self.ledger.links;
        links.get(name).ok_or_else(|| {
            let unknown = cause::unknown_link(name);
            Stop::Refused(match nearest(name.as_str(), links.keys().map(|name| name.as_str())) {
                Some(near) => {
                    unknown.told_as(format!("There is no link {name}. Did you mean {near}?"))
                }
                None => unknown,
            })
        })
    }

    fn link_mut(&mut self, name: &LinkName) -> Outcome<&mut Link> {
        let link = self.ledger.links.get_mut(name).ok_or_else(|| missing("link", name))?;
        if link.version != self.ledger.head.position {
            link.version = self.ledger.head.position;
            self.ledger.changes.links.insert(name.clone());
        }
        Ok(link)
    }

    fn require_room(&self, name: &LinkName) -> Outcome {
        if self.link(name)?.has_room() { Ok(()) } else { decline!(books_full(name)) }
    }

    fn meter(&self, path: &MeterPath) -> Outcome<(&Meter, &MeterSpec)> {
        let link = self.link(&path.link)?;
        let found = link.meter(&path.meter).zip(link.spec.meter(&path.meter));
        found.ok_or_else(|| {
            let names: Vec<_> = link.meters.iter().map(|meter| &meter.name).collect();
            cause::unknown_meter(path, &names).into()
        })
    }

    fn meter_mut(&mut self, path: &MeterPath) -> Outcome<&mut Meter> {
        let mut meters = self.link_mut(&path.link)?.meters.iter_mut();
        Ok(meters.find(|meter| meter.name == path.meter).ok_or_else(|| missing("meter", path))?)
    }

    /// The meter that now stands for `path`, whose link may have been closed.
    fn open_meter(&self, path: &MeterPath) -> Option<MeterPath> {
        let link = self.ledger.open_link(&path.link)?;
        Some(MeterPath { link: link.spec.name.clone(), meter: link.heir_of(&path.meter)? })
    }

    fn hit(&self, id: HitId) -> Outcome<Hit> {
        match self.ledger.hits.get(&id).or(self.ledger.changes.hits.get(&id)) {
            Some(hit) => Ok(hit.clone()),
            None => Ok(self.history.hit(id)?.ok_or_else(|| cause::unknown_hit(id))?),
        }
    }

    fn annex_of(&self, id: HitId) -> Outcome<HitAnnex> {
        let Ledger { hits, hit_annexes, annexes, .. } = &*self.ledger;
        let annex = match hit_annexes.get(&id).or(annexes.hits.get(&id)) {
            None if !hits.contains_key(&id) => self.history.hit_annex(id)?,
            known => known.cloned(),
        };
        Ok(annex.unwrap_or(HitAnnex::blank(id)))
    }

    /// Stores a hit, and puts it in its table's view.
    fn put_hit(&mut self, hit: Hit) -> Outcome {
        let annex = self.annex_of(hit.id)?;
        self.put_annexed(hit, annex)
    }

    fn put_annexed(&mut self, mut hit: Hit, annex: HitAnnex) -> Outcome {
        hit.version = self.position();
        let table = self.table_mut(&hit.table)?;
        if !table.hits.contains(&hit.id) {
            // Corrections add to the list of a table that may never start another round.
            self.forget_hits(&hit.table, Position::default());
            self.table_mut(&hit.table)?.hits.push(hit.id);
        }
        self.settle_dues(&hit, annex);
        if hit.share().is_some()
            && hit.award().is_some()
            && let Some(supplement) = self.supplement()
        {
            supplement.winners.entry(hit.link.clone()).or_default().follow(&hit);
        }
        self.ledger.changes.hits.insert(hit.id, hit.clone());
        self.ledger.hits.insert(hit.id, hit);
        Ok(())
    }

    /// Notes in the journal entry which hit it concerns.
    fn concerns(&mut self, hit: &Hit) {
        let entry = self.entry();
        entry.hit = Some(hit.id);
        entry.site = Some(hit.site.clone());
    }

    fn round(&self, table: &TableName, number: RoundNumber) -> Outcome<Round> {
        let latest = self.table(table)?.round.as_ref().filter(|round| round.id.number == number);
        if let Some(round) = latest.or(self.ledger.changes.rounds.get(&(table.clone(), number))) {
            return Ok(round.clone());
        }
        match self.history.round(table, number)? {
            Some(round) => Ok(round),
            None => decline!(unknown_round(table, number)),
        }
    }

    fn put_round(&mut self, name: &TableName, round: Round) -> Outcome {
        let table = self.table_mut(name)?;
        if table.round_number() == round.id.number {
            table.round = Some(round);
        } else {
            self.ledger.changes.rounds.insert((name.clone(), round.id.number), round);
            self.ledger.annexes.rounds_corrected = self.keeps_supplement();
        }
        Ok(())
    }
}

/// For something that an earlier check or an invariant says is there.
fn missing(noun: &str, name: &dyn std::fmt::Display) -> Fault {
    Fault(format!("the ledger is inconsistent: {noun} {name} is missing"))
}
