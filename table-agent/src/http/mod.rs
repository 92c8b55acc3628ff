//! The HTTP API for sensors, keypads and screens. `docs/agent-api.md` is its reference.

mod extract;
mod pages;
mod patience;
mod rejection;
mod routes;

use axum::routing::{get, post};
use axum::{Router, middleware};

pub use self::pages::PAGES;
use crate::cluster::Swiper;
use crate::engine::Handle;

#[derive(Clone)]
pub struct Backend {
    pub engine: Handle,
    pub swiper: Swiper,
}

pub fn router(backend: Backend) -> Router {
    Router::new()
        .route("/v1/sign", get(routes::sign))
        .route("/v1/tables", get(routes::pit))
        .route("/v1/tables/{table}", get(routes::table))
        .route("/v1/tables/{table}/side-bets", get(routes::side_bets))
        .route("/v1/tables/{table}/sensors", post(routes::sensors))
        .route("/v1/tables/{table}/lights", post(routes::lights))
        .route("/v1/tables/{table}/start", post(routes::start))
        .route("/v1/tables/{table}/hit", post(routes::hit))
        .route("/v1/tables/{table}/withdraw", post(routes::withdraw))
        .route("/v1/tables/{table}/confirm", post(routes::confirm))
        .route("/v1/tables/{table}/reject", post(routes::reject))
        .route("/v1/tables/{table}/amend", post(routes::amend))
        .route("/v1/tables/{table}/paid", post(routes::paid))
        .route("/v1/tables/{table}/printed", post(routes::printed))
        .route("/v1/tables/{table}/void", post(routes::void))
        .route("/v1/tables/{table}/end", post(routes::end))
        .fallback(rejection::unknown_route)
        .method_not_allowed_fallback(rejection::wrong_method)
        .layer(middleware::from_fn(patience::limit))
        .with_state(backend)
}
