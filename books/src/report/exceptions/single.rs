//! The exceptions that one entry shows by itself.

use pitlink_ledger::{Account, Action, Books, Code, EventFact, Fact, Operation, Topic, Verdict};
use pitlink_rules::Money;

use super::{Exception, Kind, Seen};
use crate::accounts::total;

pub(super) fn exceptions(seen: Seen<'_>) -> anyhow::Result<Vec<Exception>> {
    let code = seen.entry.refusal.as_ref().map(|refusal| refusal.code);
    let mut found = match (&seen.entry.fact, code) {
        (Fact::Event(fact), _) => of_event(seen, fact, code)?,
        (Fact::Request(request), None) => Vec::from_iter(of_request(seen, &request.operation)?),
        (Fact::Request(_), Some(Code::CardUnknown)) => vec![seen.exception(Kind::WrongSwipe)],
        (
            Fact::Request(_),
            Some(Code::NotPermitted | Code::WrongPit | Code::WrongSite | Code::CardInUse),
        ) => vec![seen.exception(Kind::Security)],
        (Fact::Request(_), Some(Code::AlreadyPaid)) => vec![seen.exception(Kind::SecondPayment)],
        (Fact::Request(_), Some(Code::InDoubt)) => vec![seen.exception(Kind::InDoubt)],
        (Fact::Award(hit), _) => {
            let short = hit.award().filter(|award| award.shortfall > Money::ZERO);
            Vec::from_iter(short.map(|award| priced(seen, Kind::Shortfall, award.shortfall)))
        }
        (Fact::Request(_) | Fact::Readings(_), _) => Vec::new(),
    };
    if seen.annex.dating.is_some_and(|it| !it.proved) && matches!(seen.entry.fact, Fact::Event(_)) {
        found.push(about_hit(seen, Kind::TimeUnproved));
    }
    let keys = match &seen.entry.fact {
        Fact::Event(fact) => matches!(fact.event.action, Action::Hit(_)),
        Fact::Request(fact) => matches!(fact.operation, Operation::MissedHit { .. }),
        _ => false,
    };
    if let Some(hit) = seen.hit.filter(|_| keys)
        && let Some(doubt) = hit.doubt
    {
        let detail = format!("it may have been paid before a restore, and is {}", hit.status());
        found.push(Exception { amount: doubt.paid, ..seen.detailed(Kind::InDoubt, detail) });
    }
    Ok(found)
}

fn of_event(
    seen: Seen<'_>,
    fact: &EventFact,
    code: Option<Code>,
) -> anyhow::Result<Vec<Exception>> {
    let postings = seen.entry.postings.iter();
    let suspended = postings.filter(|posting| posting.account == Account::Suspense);
    let suspended = total(suspended.map(|posting| posting.change.amount))?;
    let found = match (&fact.event.action, code) {
        _ if suspended != Money::ZERO => priced(seen, Kind::Suspense, suspended),
        (Action::Start(_), Some(Code::StaleTerms | Code::LinkClosed)) => {
            seen.exception(Kind::StaleTerms)
        }
        (Action::Recall(recall), Some(Code::AwardLost)) => {
            priced(seen, Kind::AwardLost, recall.amount)
        }
        (Action::Recall(recall), None) if seen.hit.is_some() => {
            priced(seen, Kind::InDoubt, recall.amount)
        }
        (_, Some(Code::EventsLost)) => seen.exception(Kind::EventsLost),
        (_, Some(Code::WrongPit)) => seen.exception(Kind::Security),
        (_, Some(_)) => seen.exception(Kind::RefusedEvent),
        (Action::Start(_), None) if fact.event.round.number.is_stray() => {
            seen.exception(Kind::Stray)
        }
        (Action::Withdraw(_), None) => about_hit(seen, Kind::Withdrawn),
        (Action::Hit(keying), None) => {
            let Some(offline) = fact.offline else {
                return Ok(Vec::new());
            };
            let (spot, hand, seconds) = (keying.spot, keying.hand, offline.as_secs());
            seen.detailed(Kind::KeyedOffline, format!("seat {spot}, {hand}, {seconds} s offline"))
        }
        _ => return Ok(Vec::new()),
    };
    Ok(vec![found])
}

fn of_request(seen: Seen<'_>, operation: &Operation) -> anyhow::Result<Option<Exception>> {
    let posted = |part: fn(&Books) -> Money| {
        total(seen.entry.postings.iter().map(|posting| part(&posting.change)))
    };
    let awarded = seen.hit.and_then(|hit| hit.award()).map(|award| award.amount);
    Ok(Some(match operation {
        Operation::Decide { verdict: Verdict::Reject, .. } => about_hit(seen, Kind::Rejected),
        Operation::Void { .. } => priced(seen, Kind::Void, posted(|books| books.contributions)?),
        Operation::BackOut { .. } => {
            Exception { amount: awarded, ..about_hit(seen, Kind::BackOut) }
        }
        Operation::MissedHit { .. } => {
            Exception { amount: awarded, ..seen.exception(Kind::MissedHit) }
        }
        Operation::TopUp { .. } => priced(seen, Kind::TopUp, posted(|books| books.awards)?),
        Operation::Adjust(_) => priced(seen, Kind::Adjustment, posted(|books| books.adjustments)?),
        Operation::Transfer { .. } | Operation::CloseLink { .. } => {
            priced(seen, Kind::Transfer, posted(|books| books.transfers.max(Money::ZERO))?)
        }
        Operation::ReleaseSuspense { .. } => {
            priced(seen, Kind::Suspense, posted(|books| books.held().min(Money::ZERO))?)
        }
        Operation::Note(Topic::Security)
        | Operation::RevokeCertificate(_)
        | Operation::RevokeStaff { .. } => seen.exception(Kind::Security),
        Operation::Restore(_)
        | Operation::Reopen
        | Operation::Witness(_)
        | Operation::WriteOff(_)
        | Operation::Overrule(_) => seen.exception(Kind::Restore),
        Operation::GiveUp(_) | Operation::Lapse { .. } => seen.exception(Kind::GiveUp),
        Operation::Amend { .. } => seen.exception(Kind::Amended),
        Operation::Cancel { .. } => about_hit(seen, Kind::Cancelled),
        Operation::TakeBack { .. } => {
            let changes =
                seen.annex.dues.iter().flat_map(|it| [it.change.paid, it.change.owed_back]);
            Exception {
                amount: Some(Money::ZERO - total(changes)?),
                ..about_hit(seen, Kind::TakeBack)
            }
        }
        Operation::Decide { .. }
        | Operation::DecideAffirmed { .. }
        | Operation::ApplyFloor { .. }
        | Operation::AddStaff { .. }
        | Operation::Upgrade(_)
        | Operation::RecordBuild(_)
        | Operation::Pay { .. }
        | Operation::Recollect { .. }
        | Operation::ComeHome(_)
        | Operation::TakeOver(_)
        | Operation::ApplyAnnexedFloor { .. }
        | Operation::Hear { .. }
        | Operation::SignOff { .. }
        | Operation::Note(_) => return Ok(None),
    }))
}

fn priced(seen: Seen<'_>, kind: Kind, amount: Money) -> Exception {
    Exception { amount: Some(amount), ..seen.exception(kind) }
}

fn about_hit(seen: Seen<'_>, kind: Kind) -> Exception {
    match seen.hit {
        Some(hit) => seen.detailed(kind, format!("seat {}, {}", hit.spot, hit.hand)),
        None => seen.exception(kind),
    }
}
