//! The cluster's side for an agent's tests: a real ledger with a small floor.
//!
//! N1 and N2 are in pit north, S1 in pit south. All play `blazing`, which opens at $10,000; N1's
//! second sensor plays `strict`, which takes no wager offline.

use std::time::Duration;

use pitlink_ledger::*;
use pitlink_proto::{CardToken, Submission};
use pitlink_rules::{BaseGame, Decks, Game, Money, Paytable};

pub use crate::ledger::parse;

pub const CARD: &str = "4711-north-supervisor";

#[derive(Clone)]
pub struct Casino {
    pub ledger: Ledger,
    pub history: MemoryHistory,
}

impl Casino {
    pub fn open() -> Casino {
        let mut casino = Casino { ledger: Ledger::default(), history: MemoryHistory::default() };
        casino.ledger.apply(Timestamp(0), &Command::Found(Level::NEWEST), &casino.history).unwrap();
        let links =
            vec![link("blazing", LinkSpec::DEFAULT_OFFLINE_LIMIT), link("strict", Duration::ZERO)];
        let tables = vec![
            table("N1", "north", &["blazing", "strict"]),
            table("N2", "north", &["blazing"]),
            table("S1", "south", &["blazing"]),
        ];
        casino.change_floor(|floor| (floor.links, floor.tables) = (links, tables));
        let sites = vec![parse("north"), parse("south")];
        casino.operate(Operation::AddStaff {
            name: parse("supervisor"),
            rank: Rank::Supervisor,
            sites,
        });
        casino
    }

    pub fn change_floor(&mut self, change: impl FnOnce(&mut Floor)) {
        let mut floor = self.ledger.floor();
        change(&mut floor);
        self.operate(Operation::ApplyFloor { floor, over: self.ledger.head().floor_version });
    }

    pub fn operate(&mut self, operation: Operation) {
        let answer = self.submit(Origin::Operator(parse("operator")), carded(operation));
        assert_eq!(answer.refusal, None);
    }

    /// The cluster that `pitlink restore` would make of this backup.
    pub fn restored(&self, epoch: Epoch) -> Casino {
        let mut casino = self.clone();
        let restore = Submission::new(Operation::Restore(epoch));
        assert_eq!(casino.submit(Origin::Node(NodeId(1)), restore).refusal, None);
        casino
    }

    pub fn submit(&mut self, origin: Origin, submission: Submission) -> Answer {
        let request = submission.into_request(origin, &parse("casino"));
        self.apply(&Command::Request(Box::new(request))).remove(0)
    }

    pub fn deliver(&mut self, pit: &PitName, deliveries: Vec<Delivery>) -> Vec<(EventId, Answer)> {
        let ids: Vec<_> = deliveries.iter().map(|sent| sent.event.id.clone()).collect();
        ids.into_iter().zip(self.apply(&Command::Events { pit: pit.clone(), deliveries })).collect()
    }

    /// How many wagers link `blazing` has booked.
    pub fn wagers(&self) -> i64 {
        self.ledger.link(&parse("blazing")).unwrap().meters[0].books.wagers
    }

    fn apply(&mut self, command: &Command) -> Vec<Answer> {
        let answers = self.ledger.apply(Timestamp(1), command, &self.history).unwrap();
        self.history.store(self.ledger.take_changes());
        answers
    }
}

pub fn carded(operation: Operation) -> Submission {
    Submission { card: Some(CardToken::new(CARD).unwrap()), ..Submission::new(operation) }
}

fn link(name: &str, offline_limit: Duration) -> LinkSpec {
    LinkSpec {
        name: parse(name),
        kind: LinkKind::Progressive,
        game: Game::Blazing7sDealerUp,
        paytable: Paytable::built_in("blazing-7s-1").unwrap(),
        decks: Decks::new(6).unwrap(),
        wager: Money::from_dollars(1),
        order: Order::RightToLeft,
        fixed_pays: FixedPays::Tray,
        offline_limit,
        executive_from: None,
        meters: vec![MeterSpec {
            name: parse("main"),
            opening: Money::from_dollars(10_000),
            seed: Money::from_dollars(2_000),
            contribution: parse("20%"),
            reserve: parse("4%"),
            cap: None,
        }],
    }
}

fn table(name: &str, pit: &str, links: &[&str]) -> TableSpec {
    TableSpec {
        side_bets: Vec::new(),
        name: parse(name),
        site: parse(pit),
        pit: parse(pit),
        base_game: BaseGame::FreeBet,
        decks: Decks::new(6).unwrap(),
        seats: Seat::try_from(7).unwrap(),
        sensors: links.iter().map(|link| parse(link)).collect(),
    }
}
