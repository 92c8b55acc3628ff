//! Reading a request. Whatever is wrong with it becomes a refusal, like any other.

use axum::body::to_bytes;
use axum::extract::{FromRequest, FromRequestParts, Path, Query, Request};
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::http::request::Parts;
use pitlink_ledger::{TableName, refusal, refuse};
use pitlink_proto::Malformed;
use pitlink_web::Caller;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::rejection::Rejection;

const BODY_BYTES_MAX: usize = 16 << 10;

/// The table in the path, if the caller may use it.
pub struct Table(pub TableName);

impl<S: Send + Sync> FromRequestParts<S> for Table {
    type Rejection = Rejection;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Table, Rejection> {
        let name = match Path::<String>::from_request_parts(parts, state).await {
            Ok(Path(name)) => TableName::new(&name).map_err(|error| error.to_string()),
            Err(_) => Err("its name is not UTF-8".to_owned()),
        };
        let name =
            name.map_err(|cause| refusal!(UnknownTable, "There is no such table: {cause}."))?;
        if !parts.extensions.get().is_some_and(|caller| may_use(caller, &name)) {
            refuse!(NotPermitted, "That token is another table's. Use the one for {name}.");
        }
        Ok(Table(name))
    }
}

pub fn may_use(caller: &Caller<TableName>, table: &TableName) -> bool {
    match caller {
        Caller::Local => true,
        Caller::Holder(own) => own == table,
    }
}

/// How far an event must have come before its request is answered.
#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Wait {
    #[default]
    Synced,
    Committed,
}

impl<S: Send + Sync> FromRequestParts<S> for Wait {
    type Rejection = Rejection;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Wait, Rejection> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Parameters {
            #[serde(default)]
            wait: Wait,
        }
        match Query::<Parameters>::try_from_uri(&parts.uri) {
            Ok(Query(parameters)) => Ok(parameters.wait),
            Err(_) => {
                Err(refusal!(Malformed, "The query can be wait=committed or wait=synced.").into())
            }
        }
    }
}

/// A JSON object. An empty body stands for an empty one.
pub struct Body<T>(pub T);

impl<S: Send + Sync, T: DeserializeOwned> FromRequest<S> for Body<T> {
    type Rejection = Rejection;

    async fn from_request(request: Request, _: &S) -> Result<Body<T>, Rejection> {
        let content_type = request.headers().get(CONTENT_TYPE).and_then(|it| it.to_str().ok());
        let media_type = content_type.and_then(|value| value.split(';').next());
        if !media_type.is_some_and(|name| name.trim().eq_ignore_ascii_case("application/json")) {
            let refusal = refusal!(Malformed, "Send the header Content-Type: application/json.");
            return Err(Rejection(StatusCode::UNSUPPORTED_MEDIA_TYPE, refusal));
        }
        let bytes = to_bytes(request.into_body(), BODY_BYTES_MAX).await.map_err(|_| {
            let refusal =
                refusal!(Malformed, "Send a whole body of at most {BODY_BYTES_MAX} bytes.");
            Rejection(StatusCode::PAYLOAD_TOO_LARGE, refusal)
        })?;
        let json = match bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes).trim_ascii() {
            [] => b"{}",
            object @ [b'{', ..] => object,
            // Serde would fill the fields from a list, by position.
            _ => return Err(refusal!(Malformed, "The body must be a JSON object.").into()),
        };
        serde_json::from_slice(json).map(Body).map_err(|error| {
            refusal!(Malformed, "The body is not valid: {}.", Malformed::new(error)).into()
        })
    }
}
