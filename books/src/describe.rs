//! A journal entry in words: its kind, who made it, and what it says.

use pitlink_ledger::{
    Action, Adjustment, Entry, Fact, Handover, Hit, Homecoming, Lost, Operation, Origin, PitName,
    Recall, RoundNumber, Stake, TableName, Takeover, Testimony, UserName, Verdict,
};
use pitlink_rules::counted;
use pitlink_rules::{Money, id_enum};

id_enum! {
    pub enum Kind as "kind of entry" {
        Start = "start",
        Hit = "hit",
        Withdraw = "withdraw",
        End = "end",
        Recall = "recall",
        Lost = "lost",
        Unreadable = "unreadable",
        Confirm = "confirm",
        Reject = "reject",
        Award = "award",
        Void = "void",
        BackOut = "back-out",
        MissedHit = "missed-hit",
        TopUp = "top-up",
        Adjust = "adjust",
        Transfer = "transfer",
        CloseLink = "close-link",
        Release = "release",
        Floor = "floor",
        Staff = "staff",
        Revocation = "revocation",
        Note = "note",
        Restore = "restore",
        Reopen = "reopen",
        Readings = "readings",
        Upgrade = "upgrade",
        Build = "build",
        Payment = "payment",
        TakeBack = "take-back",
        Amend = "amend",
        Cancel = "cancel",
        WriteOff = "write-off",
        Overrule = "overrule",
        Witness = "witness",
        Homecoming = "homecoming",
        Controller = "controller",
        Heard = "heard",
        SignOff = "sign-off",
        GiveUp = "give-up",
    }
}

pub struct Description {
    pub kind: Kind,
    pub table: Option<TableName>,
    pub round: Option<RoundNumber>,
    /// Whose certificate it came under.
    pub origin: Option<String>,
    /// Whose card was swiped.
    pub staff: Option<UserName>,
    pub reason: Option<String>,
    pub detail: String,
}

/// `hit` is the one that the entry concerns.
pub fn describe(entry: &Entry, hit: Option<&Hit>) -> Description {
    let mut round = hit.map(|hit| (hit.table.clone(), hit.round));
    let (mut origin, mut staff, mut reason) = (None, None, None);
    let (kind, detail) = match &entry.fact {
        Fact::Event(fact) => {
            let number = match fact.event.action {
                Action::Recall(recall) => recall.round,
                _ => fact.event.round.number,
            };
            round = Some((fact.event.id.table.clone(), number));
            origin = Some(format!("pit {}", fact.pit));
            action(&fact.event.action)
        }
        Fact::Request(fact) => {
            if let Operation::Void { table, round: number }
            | Operation::MissedHit { table, round: number, .. } = &fact.operation
            {
                round = Some((table.clone(), *number));
            }
            origin = Some(match &fact.origin {
                Origin::Pit(pit) => format!("pit {pit}"),
                Origin::Operator(name) => format!("operator {name}"),
                Origin::Node(id) => format!("node {id}"),
            });
            staff = fact.staff.clone();
            reason = Some(fact.reason.clone()).filter(|reason| !reason.is_empty());
            operation(&fact.operation)
        }
        Fact::Award(hit) => {
            staff = hit.decision.as_ref().map(|decision| decision.by.clone());
            let amount = hit.award().map(|award| award.amount).unwrap_or_default().dollars();
            (Kind::Award, format!("{amount} to seat {} for {}", hit.spot, hit.hand))
        }
        Fact::Readings(readings) => (Kind::Readings, counted(readings.accounts.len(), "account")),
    };
    let (table, round) = round.unzip();
    Description { kind, table, round, origin, staff, reason, detail }
}

fn action(action: &Action) -> (Kind, String) {
    match action {
        Action::Start(start) => {
            let stake = |Stake { seats, link, terms, .. }: &Stake| {
                let seats: Vec<_> = seats.iter().map(|seat| seat.to_string()).collect();
                format!("{} on {link} at seats {}", terms.wager.dollars(), seats.join(" "))
            };
            (Kind::Start, start.stakes.iter().map(stake).collect::<Vec<_>>().join("; "))
        }
        Action::Hit(keying) => (Kind::Hit, format!("seat {}, {}", keying.spot, keying.hand)),
        Action::Withdraw(spot) => (Kind::Withdraw, format!("seat {spot}")),
        Action::End => (Kind::End, String::new()),
        Action::Recall(Recall { spot, amount, .. }) => {
            (Kind::Recall, format!("the table was told to pay seat {spot} {}", amount.dollars()))
        }
        Action::Lost(Lost { first, last }) => (Kind::Lost, format!("rounds {first} to {last}")),
        Action::Unreadable(cause) => (Kind::Unreadable, cause.clone()),
    }
}

fn operation(operation: &Operation) -> (Kind, String) {
    let parts = |amount: &Money, reserve: &Money| {
        format!("{} on the meter and {} in reserve", amount.dollars(), reserve.dollars())
    };
    match operation {
        Operation::ApplyFloor { floor, over }
        | Operation::ApplyAnnexedFloor { floor, over, .. } => {
            let (links, tables) =
                (counted(floor.links.len(), "link"), counted(floor.tables.len(), "table"));
            (Kind::Floor, format!("version {}: {links}, {tables}", over.next()))
        }
        Operation::AddStaff { name, rank, sites } => {
            let sites: Vec<_> = sites.iter().map(|site| site.as_str()).collect();
            (Kind::Staff, format!("a card for {name}, {rank} at {}", sites.join(", ")))
        }
        Operation::RevokeStaff { name } => (Kind::Staff, format!("revoke the card of {name}")),
        Operation::Decide { hit, verdict } | Operation::DecideAffirmed { hit, verdict, .. } => {
            let kind = if *verdict == Verdict::Confirm { Kind::Confirm } else { Kind::Reject };
            (kind, format!("hit {hit}"))
        }
        Operation::Void { round, .. } => (Kind::Void, format!("round {round}")),
        Operation::BackOut { hit } => (Kind::BackOut, format!("hit {hit}")),
        Operation::MissedHit { spot, hand, .. } => {
            (Kind::MissedHit, format!("seat {spot}, {hand}"))
        }
        Operation::TopUp { hit, .. } => (Kind::TopUp, format!("hit {hit}")),
        Operation::Adjust(Adjustment { meter, kind, amount, reserve }) => {
            (Kind::Adjust, format!("{meter}, {kind}: {}", parts(amount, reserve)))
        }
        Operation::Transfer { from, to, amount, reserve } => {
            (Kind::Transfer, format!("{from} to {to}: {}", parts(amount, reserve)))
        }
        Operation::CloseLink { link, successor: None } => (Kind::CloseLink, link.to_string()),
        Operation::CloseLink { link, successor: Some(successor) } => {
            (Kind::CloseLink, format!("{link} into {successor}"))
        }
        Operation::ReleaseSuspense { to, amount } => {
            let to = to.as_ref().map_or("the casino, to refund".to_owned(), ToString::to_string);
            (Kind::Release, format!("{} to {to}", amount.dollars()))
        }
        Operation::RevokeCertificate(revocation) => {
            (Kind::Revocation, format!("certificate {}", revocation.serial))
        }
        Operation::Note(topic) => (Kind::Note, topic.to_string()),
        Operation::Restore(epoch) => (Kind::Restore, format!("epoch {epoch}")),
        Operation::Reopen => (Kind::Reopen, "the jackpots are reopened".to_owned()),
        Operation::Upgrade(level) => (Kind::Upgrade, format!("to rules level {level}")),
        Operation::RecordBuild(build) => (Kind::Build, build.to_string()),
        Operation::Pay { hit, handover: Handover { counter, method, .. }, .. } => {
            (Kind::Payment, format!("hit {hit}, by {method} at {counter}"))
        }
        Operation::TakeBack { hit } => (Kind::TakeBack, format!("hit {hit}")),
        Operation::Amend { hit, spot, hand, .. } => {
            (Kind::Amend, format!("hit {hit} to seat {spot}, {hand}"))
        }
        Operation::Cancel { hit } => (Kind::Cancel, format!("hit {hit}")),
        Operation::WriteOff(pit) => (Kind::WriteOff, format!("pit {pit}")),
        Operation::Overrule(pit) => (Kind::Overrule, format!("pit {pit}")),
        Operation::Witness(Testimony { pit, position, .. }) => {
            (Kind::Witness, format!("pit {pit} has seen an entry {position} that the books lack"))
        }
        Operation::Recollect { pit, table, awards } => (
            Kind::Recall,
            format!("pit {pit} remembers {} of table {table}", counted(awards.len(), "award")),
        ),
        Operation::ComeHome(Homecoming { pit, .. }) => {
            (Kind::Homecoming, format!("pit {pit} has told all that it knows"))
        }
        Operation::Hear { watermarks } => {
            let up_to = watermarks.values().min().copied().unwrap_or_default();
            (Kind::Heard, format!("{} up to {up_to}", pits(watermarks.keys())))
        }
        Operation::SignOff { pit, .. } => (Kind::SignOff, format!("pit {pit}")),
        Operation::GiveUp(pit) => (Kind::GiveUp, format!("pit {pit}")),
        Operation::Lapse { link, pits: silent, .. } => {
            (Kind::GiveUp, format!("{} on link {link}, at its hold limit", pits(silent.iter())))
        }
        Operation::TakeOver(Takeover { pit, controller, .. }) => {
            (Kind::Controller, format!("pit {pit}, outbox {:016x}", controller.outbox.0))
        }
    }
}

fn pits<'a>(names: impl ExactSizeIterator<Item = &'a PitName>) -> String {
    let noun = if names.len() == 1 { "pit" } else { "pits" };
    format!("{noun} {}", names.map(PitName::as_str).collect::<Vec<_>>().join(", "))
}
