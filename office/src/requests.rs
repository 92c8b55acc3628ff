//! Requests that take a card and a reason: what one would do, making it, and what became of one
//! whose outcome was unknown.

use pitlink_books::accounts::name;
use pitlink_ledger::{
    AccountChange, Books, Hit, Operation, Position, Refusal, Rehearsal, RequestId,
};
use pitlink_proto::{CardToken, Submission, Wire, pb};
use serde::Serialize;

use crate::admin::Admin;
use crate::client::{Client, Connect, Done};
use crate::dues::HitWithDues;
use crate::hit_record::HitRecord;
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
    let controls = client.floor(None).await?.1.controls;
    let reopened = reopened(client).await?;
    let record = |hit: &Hit| {
        let annex = annexes.iter().find(|annex| annex.hit == hit.id).cloned();
        HitWithDues::new(hit, annex, &controls, reopened)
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
) -> anyhow::Result<Correction<HitWithDues>> {
    if operation == Operation::Reopen {
        await_connected_pits(&Admin::connect(connect)?).await?;
    }
    correct_with_dues(&connect.client()?, operation, card, reason, repeats).await
}

#[derive(Serialize)]
pub struct Correction<H = HitRecord> {
    pub request: RequestId,
    pub position: Position,
    pub hit: Option<H>,
    /// For a payment.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub instruction: Option<Instruction>,
}

/// `repeats` is the id of an earlier try, so that the two act at most once.
pub async fn correct(
    client: &Client,
    operation: Operation,
    card: CardToken,
    reason: String,
    repeats: Option<RequestId>,
) -> anyhow::Result<Correction> {
    let Correction { request, position, hit, instruction } =
        correct_with_dues(client, operation, card, reason, repeats).await?;
    Ok(Correction { request, position, hit: hit.map(|hit| hit.hit), instruction })
}

pub async fn correct_with_dues(
    client: &Client,
    operation: Operation,
    card: CardToken,
    reason: String,
    repeats: Option<RequestId>,
) -> anyhow::Result<Correction<HitWithDues>> {
    let mut submission = Submission { card: Some(card), reason, ..Submission::new(operation) };
    submission.id = repeats.unwrap_or(submission.id);
    let (Done { position, hit }, annex) = client.submit_annexed(&submission).await?;
    let (mut record, mut instruction) = (None, None);
    if let Some(hit) = hit {
        // The request is carried out, so a failure here must not make it look refused.
        let controls = client.floor(None).await.map(|(_, floor, _)| floor.controls).ok();
        let reopened = reopened(client).await.unwrap_or(Position(u64::MAX));
        if let Operation::Pay { .. } = submission.operation {
            let latest = annex.as_ref().and_then(|annex| annex.payments.last());
            instruction = Some(Instruction::of((&hit, latest), position, reopened));
        }
        let mut found =
            HitWithDues::new(&hit, annex, &controls.clone().unwrap_or_default(), reopened);
        found.hit.flags = found.hit.flags.filter(|_| controls.is_some());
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
