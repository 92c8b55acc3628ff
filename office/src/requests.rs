//! Requests that take a card and a reason: what one would do, making it, and what became of one
//! whose outcome was unknown.

use pitlink_books::accounts::name;
use pitlink_ledger::{
    AccountChange, Books, Hit, HitId, Operation, Position, Refusal, Rehearsal, RequestId,
};
use pitlink_proto::{CardToken, Submission, Wire, pb};
use pitlink_rules::Money;
use serde::Serialize;

use crate::admin::Admin;
use crate::client::{Client, Connect, Done};
use crate::dues::{HitWithDues, WinRules};
use crate::instruction::Instruction;
use crate::reopening::await_connected_pits;

/// What a request would do now, under an executive's card.
#[derive(Serialize)]
pub struct Effect {
    pub refusal: Option<Refusal>,
    /// Those that it would enter or change, as they would then stand.
    pub hits: Vec<HitWithDues>,
    pub accounts: Vec<Movement>,
    /// It is a payment, and the books may have lost an earlier one.
    pub payment_in_doubt: bool,
}

#[derive(Serialize)]
pub struct Movement {
    pub account: String,
    pub before: Books,
    pub after: Books,
}

pub async fn rehearse(client: &Client, operation: &Operation) -> anyhow::Result<Effect> {
    let request = &pb::RehearseRequest { operation: operation.to_wire() };
    let response = client.call(|mut node| async move { node.rehearse(request.clone()).await });
    let Rehearsal { refusal, hits, annexes, accounts } =
        Wire::from_wire(response.await?.rehearsal)?;
    let rules = WinRules::of(client).await?;
    let reopened = reopened(client).await?;
    let record = |hit: &Hit| {
        let annex = annexes.iter().find(|annex| annex.hit == hit.id).cloned();
        HitWithDues::new(hit, annex, &rules, reopened)
    };
    let movement = |AccountChange { account, before, after }| Movement {
        account: name(&account),
        before,
        after,
    };
    Ok(Effect {
        refusal,
        payment_in_doubt: matches!(operation, Operation::Pay { .. })
            && hits.iter().any(|hit| hit.may_have_been_paid(reopened)),
        hits: hits.iter().map(record).collect(),
        accounts: accounts.into_iter().map(movement).collect(),
    })
}

/// The tax that the floor keeps back from what is owed on a hit.
pub async fn withholding(client: &Client, id: HitId) -> anyhow::Result<Option<Money>> {
    let Some(tax) = WinRules::of(client).await?.withholding else { return Ok(None) };
    Ok(client.annexed_hit(id).await?.and_then(|(hit, annex, _)| tax.of_owed(&hit, &annex?)))
}

/// An award from before this entry may have a payment that the books lost.
async fn reopened(client: &Client) -> anyhow::Result<Position> {
    Ok(client.hit_page_of(pb::ListHitsRequest { limit: 1, ..Default::default() }).await?.1)
}

/// [`correct_with_dues`], after whatever must go before this operation.
pub async fn carry_out(
    connect: &impl Connect,
    operation: Operation,
    card: CardToken,
    reason: String,
    repeats: Option<RequestId>,
) -> anyhow::Result<Correction> {
    if operation == Operation::Reopen {
        await_connected_pits(&Admin::connect(connect)?).await?;
    }
    correct_with_dues(&connect.client()?, operation, card, reason, repeats).await
}

#[derive(Serialize)]
pub struct Correction {
    pub request: RequestId,
    pub position: Position,
    pub hit: Option<HitWithDues>,
    /// For a payment.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub instruction: Option<Instruction>,
}

/// `repeats` is the id of an earlier try, so that the two act at most once.
pub async fn correct_with_dues(
    client: &Client,
    operation: Operation,
    card: CardToken,
    reason: String,
    repeats: Option<RequestId>,
) -> anyhow::Result<Correction> {
    let mut submission = Submission { card: Some(card), reason, ..Submission::new(operation) };
    submission.id = repeats.unwrap_or(submission.id);
    let pays = matches!(submission.operation, Operation::Pay { .. });
    let reopened = if pays { reopened(client).await? } else { Position(0) };
    let repeated = pays && repeats.is_some() && client.answer(submission.id).await?.is_some();
    let (Done { position, hit }, annex) = client.submit_annexed(&submission).await?;
    let (mut record, mut instruction) = (None, None);
    if let Some(hit) = hit {
        // The request is carried out, so a failure here must not make it look refused.
        let rules = WinRules::of(client).await.ok();
        if pays {
            let latest = annex.as_ref().and_then(|annex| annex.payments.last());
            instruction = Some(Instruction::of((&hit, latest), position, reopened, repeated));
        }
        let mut found = HitWithDues::new(&hit, annex, &rules.clone().unwrap_or_default(), reopened);
        found.hit.flags = found.hit.flags.filter(|_| rules.is_some());
        record = Some(found);
    }
    Ok(Correction { request: submission.id, position, hit: record, instruction })
}

#[derive(Serialize)]
pub struct Fate {
    pub request: RequestId,
    /// Its journal entry, if it has committed.
    pub position: Option<Position>,
    pub refusal: Option<Refusal>,
}

pub async fn fate(client: &Client, request: RequestId) -> anyhow::Result<Fate> {
    let answer = client.answer(request).await?;
    let (position, refusal) = answer.map(|a| (a.position, a.refusal)).unwrap_or_default();
    Ok(Fate { request, position, refusal })
}
