//! What supervisors, executives and operators ask for.

use std::collections::BTreeSet;

use pitlink_ledger::{
    Adjustment, AdjustmentKind, Answer, CardDigest, Command, Counter, Epoch, Floor, FloorAnnex,
    Handover, HitId, Homecoming, Method, NodeId, Operation, Origin, OutboxId, Rank, Request,
    RequestId, RoundNumber, Verdict,
};
use pitlink_rules::{Hand, Money};

use super::{Casino, Expect, money, parse, path};

pub const NORTH_SUPERVISOR: &str = "north-supervisor";
pub const SOUTH_SUPERVISOR: &str = "south-supervisor";
/// Of both sites.
pub const EXECUTIVE: &str = "executive";
pub const SOUTH_EXECUTIVE: &str = "south-executive";

fn card(holder: &str) -> CardDigest {
    let mut digest = [0; 32];
    digest[..holder.len()].copy_from_slice(holder.as_bytes());
    CardDigest(digest)
}

fn console(pit: &str) -> Origin {
    Origin::Pit(parse(pit))
}

impl Casino {
    /// From an operator's terminal, with a reason and the next free id.
    pub fn request(&self, holder: &str, operation: Operation) -> Request {
        Request {
            id: RequestId(self.log.len() as u128),
            origin: Origin::Operator(parse("operator")),
            card: Some(card(holder)),
            reason: "seen on the surveillance tape".into(),
            operation,
        }
    }

    pub fn submit(&mut self, request: Request) -> Answer {
        self.send(Command::Request(Box::new(request))).remove(0)
    }

    pub fn ask_as(&mut self, holder: &str, operation: Operation) -> Answer {
        self.submit(self.request(holder, operation))
    }

    pub fn ask(&mut self, operation: Operation) -> Answer {
        self.ask_as(EXECUTIVE, operation)
    }

    /// Under the operator's certificate alone, without a card.
    pub fn order(&mut self, operation: Operation) -> Answer {
        self.submit(Request { card: None, ..self.request(EXECUTIVE, operation) })
    }

    /// As the first node of a restored cluster does.
    pub fn restore(&mut self, epoch: u64) -> Answer {
        self.relay(Operation::Restore(Epoch(epoch)))
    }

    /// In a node's own name.
    pub fn relay(&mut self, operation: Operation) -> Answer {
        let request = self.request(EXECUTIVE, operation);
        self.submit(Request { origin: Origin::Node(NodeId(4)), card: None, ..request })
    }

    /// The pit has sent all that it remembers.
    pub fn come_home(&mut self, pit: &str) -> Answer {
        let (pit, epoch) = (parse(pit), self.replica.ledger.head().epoch);
        self.relay(Operation::ComeHome(Homecoming {
            pit,
            epoch,
            outbox: Some(OutboxId(1)),
            remembers: true,
        }))
    }

    pub fn all_come_home(&mut self) {
        let pits: BTreeSet<_> = self.floor.tables.iter().map(|it| it.pit.to_string()).collect();
        pits.iter().for_each(|pit| self.come_home(pit).taken());
    }

    pub fn swipe(&mut self, pit: &str, holder: &str, operation: Operation) -> Answer {
        let request = self.request(holder, operation);
        self.submit(Request { origin: console(pit), reason: String::new(), ..request })
    }

    pub fn hire(&mut self, name: &str, rank: Rank, sites: &[&str]) -> Answer {
        let sites = sites.iter().map(|site| parse(site)).collect();
        self.ask_as(name, Operation::AddStaff { name: parse(name), rank, sites })
    }

    /// Applies the floor as `edit` changes it. If it is taken, the agents learn of it.
    pub fn change_floor(&mut self, edit: impl FnOnce(&mut Floor)) -> Answer {
        let mut floor = self.floor.clone();
        edit(&mut floor);
        let over = self.replica.ledger.head().floor_version;
        let answer = self.order(Operation::ApplyFloor { floor: floor.clone(), over });
        if answer.refusal.is_none() {
            self.floor = floor;
        }
        answer
    }

    /// Gives the floor these settings, in place of those that it has.
    pub fn annex(&mut self, annex: FloorAnnex) -> Answer {
        let (floor, over) = (self.floor.clone(), self.replica.ledger.head().floor_version);
        self.order(Operation::ApplyAnnexedFloor { floor, over, annex })
    }

    /// By the supervisor at the hit's table.
    pub fn decide(&mut self, hit: HitId, verdict: Verdict) -> Answer {
        let site = self.hit(hit).site;
        self.swipe(site.as_str(), &format!("{site}-supervisor"), Operation::Decide { hit, verdict })
    }

    pub fn confirm(&mut self, hit: HitId) -> Answer {
        self.decide(hit, Verdict::Confirm)
    }

    pub fn reject(&mut self, hit: HitId) -> Answer {
        self.decide(hit, Verdict::Reject)
    }

    pub fn void(&mut self, table: &str, round: u64) -> Answer {
        self.ask(Operation::Void { table: parse(table), round: RoundNumber(round) })
    }

    pub fn back_out(&mut self, hit: HitId) -> Answer {
        self.ask(Operation::BackOut { hit })
    }

    pub fn at_cage() -> Handover {
        let counter = Counter::Cage(parse("main"));
        Handover { counter, method: Method::Cash, withheld: Money::ZERO, reference: None }
    }

    pub fn pay(&mut self, holder: &str, hit: HitId) -> Answer {
        self.ask_as(holder, Operation::Pay { hit, amount: None, handover: Casino::at_cage() })
    }

    pub fn missed_hit(&mut self, table: &str, round: u64, spot: &str, hand: Hand) -> Answer {
        let (table, round, spot) = (parse(table), RoundNumber(round), parse(spot));
        self.ask(Operation::MissedHit { table, round, spot, hand, cards: Vec::new() })
    }

    pub fn adjust(&mut self, meter: &str, kind: AdjustmentKind, by: [&str; 2]) -> Answer {
        let [amount, reserve] = by.map(money);
        self.ask(Operation::Adjust(Adjustment { meter: path(meter), kind, amount, reserve }))
    }

    pub fn transfer(&mut self, from: &str, to: &str, moved: [&str; 2]) -> Answer {
        let [amount, reserve] = moved.map(money);
        self.ask(Operation::Transfer { from: path(from), to: path(to), amount, reserve })
    }

    pub fn close(&mut self, link: &str, successor: Option<&str>) -> Answer {
        self.ask(Operation::CloseLink { link: parse(link), successor: successor.map(parse) })
    }
}
