//! Files that are built into the binary.

use axum::Router;
use axum::http::header::CONTENT_TYPE;
use axum::routing::get;

#[derive(Clone, Copy)]
pub struct Asset {
    /// Its ending gives the media type. A path with none is a page.
    pub path: &'static str,
    pub text: &'static str,
}

/// Embeds files of the calling crate's `pages` folder, as `"/path" => "file"`.
#[macro_export]
macro_rules! assets {
    ($($path:literal => $file:literal),* $(,)?) => {
        &[$($crate::Asset {
            path: $path,
            text: include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/pages/", $file)),
        }),*]
    };
}

const SHARED: &[Asset] = assets![
    "/shared/api.js" => "shared/api.js",
    "/shared/base.css" => "shared/base.css",
    "/shared/dom.js" => "shared/dom.js",
    "/shared/feed.js" => "shared/feed.js",
    "/shared/icon.svg" => "shared/icon.svg",
    "/shared/money.js" => "shared/money.js",
    "/shared/plot.css" => "shared/plot.css",
    "/shared/plot.js" => "shared/plot.js",
    "/shared/reader.js" => "shared/reader.js",
    "/shared/slip.css" => "shared/slip.css",
    "/shared/slip.js" => "shared/slip.js",
    "/shared/swipe.css" => "shared/swipe.css",
    "/shared/titles.js" => "shared/titles.js",
    "/shared/words.js" => "shared/words.js",
];

pub(crate) fn add_to(routes: Router, own: &'static [Asset]) -> Router {
    SHARED.iter().chain(own).fold(routes, |routes, &Asset { path, text }| {
        routes.route(path, get(async move || ([(CONTENT_TYPE, media_type(path))], text)))
    })
}

fn media_type(path: &str) -> &'static str {
    match path.rsplit_once('.').map(|(_, ending)| ending) {
        Some("css") => "text/css; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("json") => "application/json",
        Some("svg") => "image/svg+xml",
        _ => "text/html; charset=utf-8",
    }
}
