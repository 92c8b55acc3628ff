//! The pages, which are built into the binary. `docs/screens.md` shows them.

use pitlink_web::{Asset, assets};

pub const PAGES: &[Asset] = assets![
    "/" => "pit/index.html",
    "/console" => "console/index.html",
    "/display" => "display/index.html",
    "/slip" => "slip/index.html",
    "/openapi.json" => "../../docs/openapi.json",
    "/console/button.js" => "console/button.js",
    "/console/felt.css" => "console/felt.css",
    "/console/felt.js" => "console/felt.js",
    "/console/hits.js" => "console/hits.js",
    "/console/keypad.js" => "console/keypad.js",
    "/console/keys.js" => "console/keys.js",
    "/console/reader.js" => "console/reader.js",
    "/console/main.js" => "console/main.js",
    "/console/presses.js" => "console/presses.js",
    "/console/standing.js" => "console/standing.js",
    "/console/style.css" => "console/style.css",
    "/console/supervisor.css" => "console/supervisor.css",
    "/console/supervisor.js" => "console/supervisor.js",
    "/display/counter.js" => "display/counter.js",
    "/display/jackpot.js" => "display/jackpot.js",
    "/display/main.js" => "display/main.js",
    "/display/style.css" => "display/style.css",
    "/pit/main.js" => "pit/main.js",
    "/pit/style.css" => "pit/style.css",
    "/slip/main.js" => "slip/main.js",
    "/slip/style.css" => "slip/style.css",
    "/table/state.js" => "table/state.js",
    "/table/titles.js" => "table/titles.js",
];
