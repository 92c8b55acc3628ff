//! The cluster as one ledger and its store. Raft is left out: a command that arrives is committed.

use std::collections::BTreeMap;

use pitlink::floor_file::FloorFile;
use pitlink::layout::EXAMPLE_FLOOR;
use pitlink_ledger::{
    Answer, CardDigest, Command, Dating, Entry, EventId, Fault, FloorAnnex, FloorVersion, History,
    Hit, HitAnnex, HitId, Ledger, Level, Link, LinkName, MemoryHistory, Operation, Order, Origin,
    Position, Rank, Request, RequestId, Round, RoundNumber, Stored, Supplement, Table, TableName,
    Timestamp,
};

use crate::Bug;

#[derive(Clone, Default)]
pub struct Cluster {
    pub ledger: Ledger,
    pub history: MemoryHistory,
    /// Like a node's rows, these change only when the ledger names them as changed.
    links: BTreeMap<LinkName, Link>,
    tables: BTreeMap<TableName, Table>,
    supplement: Supplement,
    pub datings: BTreeMap<Position, Dating>,
    bug: Option<Bug>,
}

/// Under the one executive's card.
pub fn request(id: u128, origin: Origin, operation: Operation) -> Command {
    let (id, card, reason) = (RequestId(id), Some(CardDigest([1; 32])), "checked".to_owned());
    Command::Request(Box::new(Request { id, origin, card, reason, operation }))
}

pub fn operator() -> Origin {
    Origin::Operator("operator".parse().unwrap())
}

impl Cluster {
    /// With the example floor and an executive.
    /// Unless its link is `first_keyed`, it stays at level 0.
    pub fn open(bug: Option<Bug>, first_keyed: bool) -> Cluster {
        let mut floor = FloorFile::parse("floor.toml", EXAMPLE_FLOOR).into_floor().unwrap();
        floor.tables.truncate(3);
        if bug == Some(Bug::MirroredSeats) {
            floor.links[0].order = Order::LeftToRight;
        }
        let sites = vec!["north".parse().unwrap(), "south".parse().unwrap()];
        let name = "executive".parse().unwrap();
        let mut cluster = Cluster::default();
        let add = Operation::AddStaff { name, rank: Rank::Executive, sites };
        let over = FloorVersion(0);
        let apply = if first_keyed {
            cluster.apply(Timestamp(0), &Command::Found(Level::NEWEST));
            let annex = FloorAnnex::first_keyed(floor.links[0].name.clone());
            Operation::ApplyAnnexedFloor { floor, over, annex }
        } else {
            Operation::ApplyFloor { floor, over }
        };
        let mut apply = request(u128::MAX, operator(), apply);
        if let Command::Request(request) = &mut apply {
            request.card = None;
        }
        for command in [apply, request(u128::MAX - 1, operator(), add)] {
            assert_eq!(cluster.apply(Timestamp(0), &command)[0].refusal, None);
        }
        Cluster { bug, ..cluster }
    }

    pub fn apply(&mut self, at: Timestamp, command: &Command) -> Vec<Answer> {
        let past = Past { history: &self.history, bug: self.bug };
        let answers = self.ledger.apply(at, command, &past).expect("memory has no faults");
        let (changes, annexes) = self.ledger.take_annexed_changes();
        if annexes.supplement {
            self.supplement = self.ledger.supplement().clone();
        }
        self.datings.extend(annexes.entries.iter().filter_map(|(at, it)| Some((*at, it.dating?))));
        self.history.store_annexes(&annexes);
        for name in changes.links.iter().filter(|_| self.bug != Some(Bug::StaleRows)) {
            self.links.insert(name.clone(), self.ledger.link(name).unwrap().clone());
        }
        for name in &changes.tables {
            self.tables.insert(name.clone(), self.ledger.table(name).unwrap().clone());
        }
        self.history.store(changes);
        answers
    }

    pub fn restart(&mut self) {
        let stored = Stored {
            head: self.ledger.head().clone(),
            links: self.links.values().cloned().collect(),
            tables: self.tables.values().cloned().collect(),
            staff: self.ledger.staff().cloned().collect(),
        };
        let (regime, supplement) = (self.ledger.regime().clone(), self.supplement.clone());
        let ledger = Ledger::restore(stored, &self.history);
        let ledger = ledger.and_then(|it| it.under(regime, supplement, &self.history));
        self.ledger = ledger.expect("every listed hit is stored");
    }

    pub fn is_first_keyed(&self) -> bool {
        !self.supplement.floor.first_keyed.is_empty()
    }
}

struct Past<'a> {
    history: &'a MemoryHistory,
    bug: Option<Bug>,
}

impl History for Past<'_> {
    fn event(&self, id: &EventId) -> Result<Option<Entry>, Fault> {
        Ok(self.history.event(id)?.filter(|_| self.bug != Some(Bug::NoEventIndex)))
    }

    fn request(&self, id: RequestId) -> Result<Option<Entry>, Fault> {
        self.history.request(id)
    }

    fn hit(&self, id: HitId) -> Result<Option<Hit>, Fault> {
        self.history.hit(id)
    }

    fn hit_annex(&self, id: HitId) -> Result<Option<HitAnnex>, Fault> {
        self.history.hit_annex(id)
    }

    fn round(&self, table: &TableName, number: RoundNumber) -> Result<Option<Round>, Fault> {
        self.history.round(table, number)
    }
}
