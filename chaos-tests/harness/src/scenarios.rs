//! The example scenarios, and their floor.

use std::path::PathBuf;

use pitlink_floor::floor_file::FloorFile;
use pitlink_ledger::Floor;

use crate::manual::checkout;

pub fn scenario_file(name: &str) -> PathBuf {
    checkout().join("examples/scenarios").join(name)
}

pub fn floor_text() -> String {
    std::fs::read_to_string(scenario_file("floor.toml")).unwrap()
}

pub fn parse_floor(text: &str) -> Floor {
    FloorFile::parse("floor.toml", text).into_floor().unwrap()
}
