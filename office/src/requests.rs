//! Requests that take a card and a reason, and what became of one whose outcome was unknown.

use pitlink_ledger::{Operation, Position, Refusal, RequestId};
use pitlink_proto::{CardToken, Submission};
use serde::Serialize;

use crate::client::{Client, Done};
use crate::dues::HitWithDues;
use crate::hit_record::HitRecord;

#[derive(Serialize)]
pub struct Correction<H = HitRecord> {
    pub request: RequestId,
    pub position: Position,
    pub hit: Option<H>,
}

/// `repeats` is the id of an earlier try, so that the two act at most once.
pub async fn correct(
    client: &Client,
    operation: Operation,
    card: CardToken,
    reason: String,
    repeats: Option<RequestId>,
) -> anyhow::Result<Correction> {
    let Correction { request, position, hit } =
        correct_with_dues(client, operation, card, reason, repeats).await?;
    Ok(Correction { request, position, hit: hit.map(|hit| hit.hit) })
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
    let mut record = None;
    if let Some(hit) = hit {
        // The request is carried out, so a failure here must not make it look refused.
        let controls = client.floor(None).await.map(|(_, floor, _)| floor.controls).ok();
        let mut found =
            HitWithDues::new(&hit, annex, &controls.clone().unwrap_or_default(), Position(0));
        found.hit.flags = found.hit.flags.filter(|_| controls.is_some());
        record = Some(found);
    }
    Ok(Correction { request: submission.id, position, hit: record })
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
