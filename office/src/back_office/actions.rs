//! The routes that change something, or show what a change would do. They are for operators.

use axum::Json;
use axum::extract::{Request, State};
use pitlink_floor::floor_file::FloorFile;
use pitlink_ledger::{FloorVersion, Rank, RequestId, SiteName, UserName, refusal};
use pitlink_proto::CardToken;
use pitlink_web::read_body;
use serde::{Deserialize, Serialize};

use super::extract::{Answer, Body, Failure, Parameters, Shared};
use crate::apply::{Application, Mode};
use crate::deed::Deed;
use crate::requests::{self, Correction, Effect};
use crate::staff::{self, Line};

/// Over twice the file of the largest floor.
const FLOOR_BYTES_MAX: usize = 64 << 20;

pub(super) async fn rehearse(State(desk): Shared, Body(deed): Body<Deed>) -> Answer<Effect> {
    Ok(Json(requests::rehearse(&desk.client, &deed.into()).await?))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Signed {
    deed: Deed,
    card: String,
    #[serde(default)]
    reason: String,
    /// The page draws it, so that a swipe which is sent again acts once.
    request: String,
}

pub(super) async fn request(
    State(desk): Shared,
    Body(Signed { deed, card, reason, request }): Body<Signed>,
) -> Answer<Correction> {
    let (card, id) = (swiped(&card)?, request_id(&request)?);
    Ok(Json(requests::carry_out(&desk, deed.into(), card, reason, Some(id)).await?))
}

pub(super) fn request_id(typed: &str) -> Result<RequestId, Failure> {
    let bad = |_| refusal!(Malformed, "A request's id is up to 32 hexadecimal digits.").into();
    typed.parse().map_err(bad)
}

fn swiped(typed: &str) -> Result<CardToken, Failure> {
    CardToken::new(typed).map_err(|cause| refusal!(Malformed, "No card was read: {cause}.").into())
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct NewCard {
    name: UserName,
    role: Rank,
    sites: Vec<SiteName>,
    /// A token is generated, if absent.
    card: Option<String>,
}

#[derive(Serialize)]
pub(super) struct Issued {
    #[serde(flatten)]
    holder: Line,
    /// The token that was generated.
    card: Option<String>,
}

pub(super) async fn issue(State(desk): Shared, Body(new): Body<NewCard>) -> Answer<Issued> {
    let token = new.card.as_deref().map_or_else(|| Ok(CardToken::generate()), swiped)?;
    let card = new.card.is_none().then(|| token.expose().to_owned());
    let holder = staff::add(&desk.client, new.name, new.role, new.sites, token).await?;
    Ok(Json(Issued { holder, card }))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Holder {
    name: UserName,
}

pub(super) async fn revoke(
    State(desk): Shared,
    Body(holder): Body<Holder>,
) -> Answer<Option<Line>> {
    Ok(Json(staff::revoke(&desk.client, holder.name).await?))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Upload {
    name: String,
    /// The version whose changes were seen. Without it nothing is applied.
    over: Option<FloorVersion>,
}

/// The body is the file as it was saved.
pub(super) async fn apply(
    State(desk): Shared,
    Parameters(Upload { name, over }): Parameters<Upload>,
    request: Request,
) -> Answer<Application> {
    let bytes = read_body(request, FLOOR_BYTES_MAX).await?;
    let reading = tokio::task::spawn_blocking(move || {
        let text = pitlink_text::decode(&bytes);
        let text = text.map_err(|cause| refusal!(Malformed, "Cannot read {name}: {cause}."))?;
        Ok::<_, Failure>(FloorFile::parse(&name, &text))
    });
    let file = reading.await.map_err(anyhow::Error::from)??;
    let mode = if over.is_some() { Mode::Apply } else { Mode::DryRun };
    Ok(Json(crate::apply::apply(&file, &desk, over, mode).await?))
}
