//! How an agent says what it runs: in the headers of its session, which any node may ignore.

use pitlink_ledger::{Build, Level};
use tonic::metadata::MetadataMap;

const VERSION: &str = "pitlink-version";
const NEWEST_LEVEL: &str = "pitlink-newest-level";

pub fn announce(build: &Build, headers: &mut MetadataMap) {
    if let Ok(version) = build.version.as_str().parse() {
        headers.insert(VERSION, version);
        headers.insert(NEWEST_LEVEL, build.newest_level.0.into());
    }
}

/// A caller that says nothing, or nothing readable, is taken to know level 0 alone.
pub fn announced(headers: &MetadataMap) -> Build {
    let text = |name| headers.get(name)?.to_str().ok();
    let read = || {
        let (version, level) = (text(VERSION)?.parse().ok()?, text(NEWEST_LEVEL)?.parse().ok()?);
        Some(Build { version, newest_level: Level(level), sha256: None })
    };
    read().unwrap_or_else(Build::unannounced)
}
