//! Requests that take a card and a reason, and what became of one whose outcome was unknown.

use pitlink_ledger::{Operation, Position, Refusal, RequestId};
use pitlink_proto::{CardToken, Submission};
use serde::Serialize;

use crate::client::{Client, Done};
use crate::hit_record::HitRecord;

#[derive(Serialize)]
pub struct Correction {
    pub request: RequestId,
    pub position: Position,
    pub hit: Option<HitRecord>,
}

/// `repeats` is the id of an earlier try, so that the two act at most once.
pub async fn correct(
    client: &Client,
    operation: Operation,
    card: CardToken,
    reason: String,
    repeats: Option<RequestId>,
) -> anyhow::Result<Correction> {
    let mut submission = Submission { card: Some(card), reason, ..Submission::new(operation) };
    submission.id = repeats.unwrap_or(submission.id);
    let Done { position, hit } = client.submit(&submission).await?;
    Ok(Correction { request: submission.id, position, hit: hit.as_ref().map(HitRecord::from) })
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
