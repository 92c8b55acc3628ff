//! What a journal entry means to the feed's readers.
//!
//! An event must be the same whenever it is read. So of a stored hit it takes only what can no
//! longer change once the entry is there.

use pitlink_ledger::{Action, DuePosting, Entry, Fact, Fault, Hit, HitId, Operation, RequestFact};
use pitlink_proto::pb::award_change::Kind as AwardKind;
use pitlink_proto::pb::payment_change::Kind as PaymentKind;
use pitlink_proto::{Annexed, Wire, pb};
use pitlink_rules::{Money, Pay};

/// Without its cursor. `None` for an entry that tells a reader nothing.
pub(super) fn event_of(
    Annexed { entry, annex }: &Annexed,
    with_postings: bool,
    stored: impl Fn(HitId) -> Result<Option<Hit>, Fault>,
) -> Result<Option<pb::FeedEvent>, Fault> {
    let stored = |id| stored(id)?.ok_or_else(|| Fault(format!("hit {id} is missing")));
    let request = match &entry.fact {
        Fact::Request(request) if entry.refusal.is_none() => Some(&**request),
        _ => None,
    };
    let operation = request.map(|request| &request.operation);
    let mut payments = Vec::new();
    for DuePosting { hit, change } in &annex.dues {
        let amount = change.paid + change.owed_back;
        if amount != Money::ZERO {
            payments.push(payment(&stored(*hit)?, amount, request));
        }
    }
    let event = pb::FeedEvent {
        award: award(entry, operation, stored)?,
        payments,
        postings: if with_postings { entry.postings.to_wire() } else { Vec::new() },
        history_lost: matches!(operation, Some(Operation::Restore(_) | Operation::Witness(_))),
        ..Default::default()
    };
    let (position, at) = (entry.position.0, entry.at.0);
    Ok((event != pb::FeedEvent::default()).then_some(pb::FeedEvent { position, at, ..event }))
}

fn award(
    entry: &Entry,
    operation: Option<&Operation>,
    stored: impl Fn(HitId) -> Result<Hit, Fault>,
) -> Result<Option<pb::AwardChange>, Fault> {
    let Some(id) = entry.hit.filter(|_| entry.refusal.is_none()) else { return Ok(None) };
    let change = |kind: AwardKind, hit: &Hit, amount: Option<Money>| {
        let (kind, hit) = (kind.into(), Some(named(hit)));
        amount.map(|it| pb::AwardChange { kind, hit, amount: it.micros(), in_doubt: false })
    };
    let fixed = |hit: &Hit| match hit.pay {
        Pay::Fixed(times) => Some(hit.wager.times(times)),
        Pay::Share { .. } => None,
    };
    let action = match &entry.fact {
        Fact::Event(fact) => Some(&fact.event.action),
        _ => None,
    };
    Ok(match (&entry.fact, action, operation) {
        // A fixed pay has such an entry only to be taken off its meter.
        (Fact::Award(hit), ..) => {
            let amount = hit.share().and(hit.award()).map(|award| award.amount);
            let won = change(AwardKind::Won, hit, amount);
            won.map(|won| pb::AwardChange { in_doubt: hit.doubt.is_some(), ..won })
        }
        (_, Some(Action::Hit(_)), _) | (.., Some(Operation::MissedHit { .. })) => {
            let hit = stored(id)?;
            let in_doubt = matches!(&entry.fact, Fact::Event(fact) if fact.resent);
            change(AwardKind::Won, &hit, fixed(&hit)).map(|won| pb::AwardChange { in_doubt, ..won })
        }
        (_, Some(Action::Withdraw(_)), _) => {
            let hit = stored(id)?;
            change(AwardKind::Withdrawn, &hit, fixed(&hit).map(|amount| -amount))
        }
        (.., Some(Operation::TopUp { .. })) => {
            let amount = entry.postings.iter().map(|posting| posting.change.awards).sum();
            change(AwardKind::ToppedUp, &stored(id)?, Some(amount))
        }
        (.., Some(Operation::BackOut { .. })) => {
            let hit = stored(id)?;
            change(AwardKind::BackedOut, &hit, hit.award().map(|it| -(it.amount + it.topped_up)))
        }
        _ => None,
    })
}

fn payment(hit: &Hit, amount: Money, request: Option<&RequestFact>) -> pb::PaymentChange {
    let staff = request.and_then(|request| request.staff.as_ref());
    let (kind, handover, staff) = match request.map(|request| &request.operation) {
        Some(Operation::Pay { handover, .. }) => (PaymentKind::Paid, Some(handover), staff),
        Some(Operation::TakeBack { .. }) => (PaymentKind::TakenBack, None, staff),
        _ => (PaymentKind::Recalled, None, None),
    };
    pb::PaymentChange {
        kind: kind.into(),
        hit: Some(named(hit)),
        amount: amount.micros(),
        handover: handover.map(Wire::to_wire),
        staff: staff.map(ToString::to_string),
    }
}

fn named(hit: &Hit) -> pb::FeedHit {
    pb::FeedHit {
        id: hit.id.0,
        site: hit.site.to_string(),
        table: hit.table.to_string(),
        round: hit.round.0,
        seat: hit.spot.seat.number(),
        sensor: hit.spot.sensor.into(),
        link: hit.link.to_string(),
        meter: hit.share().map(|(path, _)| path.meter.to_string()),
        hand: hit.hand.to_string(),
        wager: hit.wager.micros(),
        keyed_at: hit.keyed_at.0,
    }
}
