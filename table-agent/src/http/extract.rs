//! Reading a request. Whatever is wrong with it becomes a refusal, like any other.

use axum::extract::{FromRequest, FromRequestParts, Path, Query, Request};
use axum::http::Method;
use axum::http::request::Parts;
use pitlink_ledger::{TableName, refusal, refuse};
use pitlink_web::{Caller, read_json};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::rejection::Rejection;
use crate::config::Holder;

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
        let Some(caller) = parts.extensions.get().filter(|caller| may_read(caller, &name)) else {
            refuse!(NotPermitted, "That token is not table {name}'s. Use the one for {name}.");
        };
        let reads = [Method::GET, Method::HEAD].contains(&parts.method);
        if !reads && matches!(caller, Caller::Holder(Holder::Display(_))) {
            refuse!(NotPermitted, "A display's token only reads. Use the console's.");
        }
        Ok(Table(name))
    }
}

pub fn may_read(caller: &Caller<Holder>, table: &TableName) -> bool {
    match caller {
        Caller::Local => true,
        Caller::Holder(Holder::Console(own) | Holder::Display(own)) => own == table,
        Caller::Holder(Holder::Sign) => false,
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
        read_json(request).await.map(Body).map_err(|(status, refusal)| Rejection(status, refusal))
    }
}
