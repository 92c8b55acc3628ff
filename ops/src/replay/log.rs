//! What stands in for the cluster: a ledger to which every command commits at once.

use pitlink_ledger::{
    Answer, CardDigest, Command, Fault, Floor, FloorVersion, Hit, Ledger, Level, MemoryHistory,
    Operation, Origin, Rank, Refusal, Request, RequestId, SiteName, Timestamp, UserName,
};

pub(super) const NOW: Timestamp = Timestamp(0);

const EXECUTIVE: &str = "replay";
const EXECUTIVE_CARD: CardDigest = CardDigest([0; 32]);

#[derive(Default)]
pub(super) struct Log {
    ledger: Ledger,
    history: MemoryHistory,
    requests: u128,
}

impl Log {
    /// A ledger with the floor applied and the executive's card issued.
    pub fn open(floor: &Floor) -> anyhow::Result<Log> {
        let (name, sites) = (UserName::new(EXECUTIVE)?, vec![SiteName::new(EXECUTIVE)?]);
        let operations = [
            Operation::ApplyFloor { floor: floor.clone(), over: FloorVersion::default() },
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

    /// Makes a request with the executive's card.
    pub fn request(
        &mut self,
        origin: Origin,
        operation: Operation,
    ) -> Result<Option<Refusal>, Fault> {
        self.requests += 1;
        let (id, card) = (RequestId(self.requests), Some(EXECUTIVE_CARD));
        let request = Request { id, origin, card, reason: String::new(), operation };
        let answers = self.commit(&Command::Request(Box::new(request)))?;
        Ok(answers.into_iter().find_map(|answer| answer.refusal))
    }
}
