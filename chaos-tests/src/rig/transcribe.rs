//! From the product's types into the history's. Nothing is computed here.

use pitlink::client::Client;
use pitlink_ledger as ledger;
use pitlink_ledger::{Account, Action, Floor, Operation, Verdict};
use pitlink_proto::{Annexed, Record, pb};
use pitlink_rules::Money;

use crate::history::{
    Act, Books, Date, Entry, Fact, MeterTerms, Order, Outcome, Round, Spot, Sums, Tariff, Word,
};

pub fn spot(spot: ledger::Spot) -> Spot {
    Spot { seat: spot.seat.into(), sensor: spot.sensor.into() }
}

pub fn books(books: &ledger::Books) -> Books {
    Books {
        amount: books.amount.micros(),
        reserve: books.reserve.micros(),
        opening: books.opening.micros(),
        contributions: books.contributions.micros(),
        seeds: books.seeds.micros(),
        other: books.house.micros() + books.adjustments.micros() + books.transfers.micros(),
        awards: books.awards.micros(),
        wagers: books.wagers,
        wagered: books.wagered.micros(),
    }
}

/// Enough of a hash to tell two journals apart.
pub fn hash(bytes: &[u8]) -> String {
    bytes.iter().take(8).map(|byte| format!("{byte:02x}")).collect()
}

/// Only a refusal says that nothing happened.
pub fn failure(error: &anyhow::Error) -> Outcome {
    use ledger::Code::{OutboxFailed, OutcomeUnknown};
    match error.downcast_ref::<ledger::Refusal>().map(|refusal| refusal.code) {
        // A disk can store a write and still report that it failed.
        None | Some(OutcomeUnknown | OutboxFailed) => Outcome::Unknown,
        Some(code) => Outcome::Refused(code.to_string()),
    }
}

pub async fn journal(client: &Client) -> anyhow::Result<Vec<Entry>> {
    let mut journal = Vec::new();
    loop {
        let request = pb::ReadJournalRequest { from: journal.len() as u64 + 1, limit: 0 };
        let page = client.call(|mut node| async move { node.read_journal(request).await }).await?;
        if page.entries.is_empty() {
            return Ok(journal);
        }
        for chained in page.entries {
            journal.push(entry(Annexed::from_bytes(chained.entry)?, hash(&chained.hash)));
        }
    }
}

fn entry(Annexed { entry, annex }: Annexed, hash: String) -> Entry {
    let postings = entry.postings.iter().map(|posting| match &posting.account {
        Account::Meter(path) => (path.to_string(), books(&posting.change)),
        Account::Suspense => ("suspense".to_owned(), books(&posting.change)),
    });
    let seen = match &entry.fact {
        ledger::Fact::Event(fact) => match &fact.event.action {
            Action::Start(start) => Some(start.seen.0),
            _ => None,
        },
        _ => None,
    };
    Entry {
        seen,
        position: entry.position.0,
        hash,
        fact: fact(&entry.fact).unwrap_or_else(|| Fact::Foreign(format!("{:?}", entry.fact))),
        hit: entry.hit.map(|hit| hit.0),
        refusal: entry.refusal.as_ref().map(|refusal| refusal.code.to_string()),
        postings: postings.collect(),
        date: annex.dating.map(|it| Date { at: it.at.0, proved: it.proved }),
    }
}

fn fact(fact: &ledger::Fact) -> Option<Fact> {
    Some(match fact {
        ledger::Fact::Event(fact) => Fact::Act(event(&fact.event)?),
        ledger::Fact::Request(request) => match &request.operation {
            // The floors with which a run opens have no reason.
            Operation::ApplyFloor { .. } if request.reason.is_empty() => Fact::Housekeeping,
            Operation::AddStaff { .. }
            | Operation::Note(_)
            | Operation::Upgrade(_)
            | Operation::RecordBuild(_) => Fact::Housekeeping,
            other => asked(other).map(Fact::Act).or_else(|| word(other).map(Fact::Word))?,
        },
        ledger::Fact::Award(hit) => {
            Fact::Award { hit: hit.id.0, amount: hit.award()?.amount.micros() }
        }
        ledger::Fact::Readings(_) => Fact::Housekeeping,
    })
}

fn asked(operation: &Operation) -> Option<Act> {
    let round = |table: &ledger::TableName, number: &ledger::RoundNumber| Round {
        table: table.to_string(),
        number: number.0,
    };
    let sums =
        |amount: Money, reserve: Money| Sums { amount: amount.micros(), reserve: reserve.micros() };
    Some(match operation {
        Operation::Decide { hit, verdict: Verdict::Confirm } => Act::Confirm { hit: hit.0 },
        Operation::Decide { hit, verdict: Verdict::Reject } => Act::Reject { hit: hit.0 },
        Operation::BackOut { hit } => Act::BackOut { hit: hit.0 },
        Operation::Cancel { hit } => Act::Cancel { hit: hit.0 },
        Operation::Pay { hit, .. } => Act::Pay { hit: hit.0 },
        Operation::TakeBack { hit } => Act::TakeBack { hit: hit.0 },
        Operation::Void { table, round: number } => Act::Void { round: round(table, number) },
        Operation::MissedHit { table, round: number, spot: at, hand, .. } => {
            Act::Missed { round: round(table, number), spot: spot(*at), hand: hand.id().to_owned() }
        }
        Operation::Amend { hit, spot: at, hand, .. } => {
            Act::Amend { hit: hit.0, spot: spot(*at), hand: hand.id().to_owned() }
        }
        Operation::Adjust(it) => {
            Act::Adjust { meter: it.meter.to_string(), sums: sums(it.amount, it.reserve) }
        }
        Operation::Transfer { from, to, amount, reserve } => Act::Transfer {
            from: from.to_string(),
            to: to.to_string(),
            sums: sums(*amount, *reserve),
        },
        Operation::ApplyFloor { floor, over } => {
            Act::Revise { over: over.0, tariff: tariff(floor) }
        }
        _ => return None,
    })
}

fn tariff(floor: &Floor) -> Tariff {
    let orders = floor.links.iter().map(|link| {
        let order = match link.order {
            ledger::Order::RightToLeft => Order::RightToLeft,
            ledger::Order::LeftToRight => Order::LeftToRight,
            ledger::Order::Split => Order::Split,
        };
        (link.name.to_string(), order)
    });
    let meters = floor.links.iter().flat_map(|link| {
        link.meters.iter().map(|meter| {
            let terms = MeterTerms {
                link: link.name.to_string(),
                opening: meter.opening.micros(),
                seed: meter.seed.micros(),
                cap: meter.cap.map(Money::micros),
                contribution_basis_points: meter.contribution.basis_points().into(),
                reserve_basis_points: meter.reserve.basis_points().into(),
            };
            (format!("{}/{}", link.name, meter.name), terms)
        })
    });
    Tariff { orders: orders.collect(), meters: meters.collect() }
}

fn word(operation: &Operation) -> Option<Word> {
    Some(match operation {
        Operation::Hear { watermarks } => {
            Word::Heard(watermarks.iter().map(|(pit, up_to)| (pit.to_string(), up_to.0)).collect())
        }
        Operation::TakeOver(takeover) => Word::SignOn(takeover.pit.to_string()),
        Operation::SignOff { pit, .. } => Word::SignOff(pit.to_string()),
        Operation::Lapse { link, pits, .. } => Word::GivenUp {
            link: link.to_string(),
            pits: pits.iter().map(ToString::to_string).collect(),
        },
        _ => return None,
    })
}

fn event(event: &ledger::Event) -> Option<Act> {
    let round = Round { table: event.id.table.to_string(), number: event.round.number.0 };
    Some(match &event.action {
        Action::Start(start) => {
            let spots = start.stakes.iter().flat_map(|stake| {
                stake.seats.iter().map(|seat| spot(ledger::Spot { seat, sensor: stake.sensor }))
            });
            let mut spots: Vec<_> = spots.collect();
            spots.sort();
            Act::Start { round, spots }
        }
        Action::Hit(keying) => {
            Act::Key { round, spot: spot(keying.spot), hand: keying.hand.id().to_owned() }
        }
        Action::Withdraw(withdrawn) => Act::Withdraw { round, spot: spot(*withdrawn) },
        Action::End => Act::End { round },
        _ => return None,
    })
}
