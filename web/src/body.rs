//! Reading a request's body. Whatever is wrong with it becomes a refusal, with its status.

use axum::body::{Bytes, to_bytes};
use axum::extract::Request;
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use pitlink_ledger::{Refusal, refusal};
use pitlink_proto::Malformed;
use serde::de::DeserializeOwned;

const JSON_BYTES_MAX: usize = 16 << 10;

type Read<T> = Result<T, (StatusCode, Refusal)>;

pub async fn read_body(request: Request, bytes_max: usize) -> Read<Bytes> {
    to_bytes(request.into_body(), bytes_max).await.map_err(|_| {
        let refusal = refusal!(Malformed, "Send a whole body of at most {bytes_max} bytes.");
        (StatusCode::PAYLOAD_TOO_LARGE, refusal)
    })
}

/// A JSON object. An empty body stands for an empty one.
pub async fn read_json<T: DeserializeOwned>(request: Request) -> Read<T> {
    let content_type = request.headers().get(CONTENT_TYPE).and_then(|it| it.to_str().ok());
    let media_type = content_type.and_then(|value| value.split(';').next());
    if !media_type.is_some_and(|name| name.trim().eq_ignore_ascii_case("application/json")) {
        let refusal = refusal!(Malformed, "Send the header Content-Type: application/json.");
        return Err((StatusCode::UNSUPPORTED_MEDIA_TYPE, refusal));
    }
    let bytes = read_body(request, JSON_BYTES_MAX).await?;
    let bad = |refusal| (StatusCode::BAD_REQUEST, refusal);
    let json = match bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes).trim_ascii() {
        [] => b"{}",
        object @ [b'{', ..] => object,
        // Serde would fill the fields from a list, by position.
        _ => return Err(bad(refusal!(Malformed, "The body must be a JSON object."))),
    };
    serde_json::from_slice(json).map_err(|error| {
        bad(refusal!(Malformed, "The body is not valid: {}.", Malformed::new(error)))
    })
}
