//! What stands in for the cluster: a ledger to which every command commits at once.

use std::collections::BTreeSet;

use pitlink_ledger::{
    Answer, CardDigest, ClusterTime, Command, Fault, Floor, FloorAnnex, FloorVersion, Hearing,
    History, Hit, HitId, Ledger, Level, MemoryHistory, NodeId, Operation, Origin, PitName, Rank,
    Refusal, Request, RequestId, SiteName, Timestamp, UserName, Watermarks,
};

pub(super) const NOW: Timestamp = Timestamp(0);

pub(super) fn time(line: usize) -> ClusterTime {
    ClusterTime(line as u64)
}

const EXECUTIVE: &str = "replay";
const EXECUTIVE_CARD: CardDigest = CardDigest([0; 32]);

#[derive(Default)]
pub(super) struct Log {
    ledger: Ledger,
    history: MemoryHistory,
    requests: u128,
    /// No table owes a word up to this.
    heard: ClusterTime,
}

impl Log {
    /// A ledger with the floor applied and the executive's card issued.
    /// Each table has a pit of its own name, so that it can be cut off and given up alone.
    pub fn open(floor: &Floor, annex: &FloorAnnex) -> anyhow::Result<Log> {
        let (mut floor, annex) = (floor.clone(), annex.clone());
        for table in &mut floor.tables {
            table.pit = PitName::new(table.name.as_str())?;
        }
        let (name, sites) = (UserName::new(EXECUTIVE)?, vec![SiteName::new(EXECUTIVE)?]);
        let operations = [
            Operation::ApplyAnnexedFloor { floor, annex, over: FloorVersion::default() },
            // An executive decides hits at any site, whichever the card is for.
            Operation::AddStaff { name: name.clone(), rank: Rank::Executive, sites },
        ];
        let mut log = Log::default();
        log.commit(&Command::Found(Level::NEWEST))?;
        for operation in operations {
            if let Some(refusal) = log.request(Origin::Operator(name.clone()), operation)? {
                return Err(refusal.into());
            }
        }
        Ok(log)
    }

    pub fn ledger(&self) -> &Ledger {
        &self.ledger
    }

    pub fn hit(&self, id: HitId) -> Option<Hit> {
        self.history.hit(id).ok().flatten()
    }

    pub fn hits(&self) -> impl Iterator<Item = &Hit> {
        self.history.hits()
    }

    pub fn commit(&mut self, command: &Command) -> Result<Vec<Answer>, Fault> {
        let answers = self.ledger.apply(NOW, command, &self.history)?;
        let (changes, annexes) = self.ledger.take_annexed_changes();
        self.history.store_annexes(&annexes);
        self.history.store(changes);
        Ok(answers)
    }

    /// Hears every table that the ledger wants a word of, unless it is `cut_off`.
    pub fn hear_all_but<'a>(
        &mut self,
        line: usize,
        cut_off: impl FnOnce() -> BTreeSet<&'a str>,
    ) -> Result<(), Fault> {
        let supplement = self.ledger.supplement();
        let any_given_up = || supplement.hearings.values().any(Hearing::is_given_up);
        if supplement.floor.first_keyed.is_empty()
            || (supplement.clock <= self.heard && !any_given_up())
        {
            return Ok(());
        }
        let (cut_off, pits) = (cut_off(), self.ledger.tables().map(|table| &table.spec.pit));
        let wanted = pits.filter(|pit| self.ledger.word_wanted(pit).is_some());
        let (silent, linked): (Vec<_>, Vec<_>) =
            wanted.partition(|pit| cut_off.contains(pit.as_str()));
        let watermarks: Watermarks =
            linked.into_iter().map(|pit| (pit.clone(), time(line))).collect();
        if silent.is_empty() {
            self.heard = time(line);
        }
        if !watermarks.is_empty() {
            self.request(Origin::Node(NodeId(1)), Operation::Hear { watermarks })?;
        }
        Ok(())
    }

    pub fn give_up(&mut self, pit: &PitName) -> Result<Option<Refusal>, Fault> {
        let executive = UserName::new(EXECUTIVE).map_err(|cause| Fault(cause.to_string()))?;
        self.request(Origin::Operator(executive), Operation::GiveUp(pit.clone()))
    }

    /// Makes a request with the executive's card.
    pub fn request(
        &mut self,
        origin: Origin,
        operation: Operation,
    ) -> Result<Option<Refusal>, Fault> {
        self.requests += 1;
        let (id, card) = (RequestId(self.requests), Some(EXECUTIVE_CARD));
        let request = Request { id, origin, card, reason: EXECUTIVE.to_owned(), operation };
        let answers = self.commit(&Command::Request(Box::new(request)))?;
        Ok(answers.into_iter().find_map(|answer| answer.refusal))
    }
}
