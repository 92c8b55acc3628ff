//! Reading a request, and answering with what went wrong, in the form that all pages know.

use std::sync::Arc;

use axum::Json;
use axum::extract::{FromRequest, FromRequestParts, Query, Request, State};
use axum::http::StatusCode;
use axum::http::request::Parts;
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use pitlink_ledger::{Code, Refusal, refusal};
use pitlink_rules::Usage;
use pitlink_web::read_json;
use serde::de::DeserializeOwned;
use serde_json::json;

use super::desk::Desk;
use crate::client::Unreachable;

pub(super) type Shared = State<Arc<Desk>>;
pub(super) type Answer<T> = Result<Json<T>, Failure>;

/// As in a command's JSON, it has no code unless it is a refusal.
pub(super) struct Failure(StatusCode, Option<Code>, String);

impl From<(StatusCode, Refusal)> for Failure {
    fn from((status, Refusal { code, message }): (StatusCode, Refusal)) -> Failure {
        Failure(status, Some(code), message)
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Failure {
        let status = match refusal.code {
            Code::Malformed => StatusCode::BAD_REQUEST,
            Code::NotPermitted => StatusCode::FORBIDDEN,
            Code::NoQuorum | Code::OutcomeUnknown => StatusCode::SERVICE_UNAVAILABLE,
            _ => StatusCode::CONFLICT,
        };
        (status, refusal).into()
    }
}

impl From<anyhow::Error> for Failure {
    fn from(error: anyhow::Error) -> Failure {
        match error.downcast::<Refusal>() {
            Ok(refusal) => refusal.into(),
            Err(error) if error.is::<Usage>() => refusal!(Malformed, "{error:#}").into(),
            Err(error) if error.is::<Unreachable>() => refusal!(NoQuorum, "{error:#}").into(),
            Err(error) => Failure(StatusCode::BAD_GATEWAY, None, format!("{error:#}")),
        }
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        let Failure(status, code, message) = self;
        (status, Json(json!({"refusal": {"code": code, "message": message}}))).into_response()
    }
}

pub(super) struct Body<T>(pub T);

impl<S: Send + Sync, T: DeserializeOwned> FromRequest<S> for Body<T> {
    type Rejection = Failure;

    async fn from_request(request: Request, _: &S) -> Result<Body<T>, Failure> {
        Ok(Body(read_json(request).await?))
    }
}

pub(super) struct Parameters<T>(pub T);

impl<S: Send + Sync, T: DeserializeOwned> FromRequestParts<S> for Parameters<T> {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Parameters<T>, Failure> {
        let Query(read) = Query::try_from_uri(&parts.uri).map_err(|rejection| {
            let cause = std::error::Error::source(&rejection).map(ToString::to_string);
            refusal!(Malformed, "That cannot be read: {}.", cause.unwrap_or_default())
        })?;
        Ok(Parameters(read))
    }
}

/// The nodes would refuse an auditor too, and journal it as an intrusion.
pub(super) async fn operators_only(State(desk): Shared, request: Request, next: Next) -> Response {
    if desk.may_act() {
        return next.run(request).await;
    }
    let refusal = refusal!(NotPermitted, "This back office is an auditor's, and only reads.");
    Failure::from(refusal).into_response()
}

pub(super) async fn unknown_route() -> Failure {
    (StatusCode::NOT_FOUND, refusal!(Malformed, "There is no such route.")).into()
}
