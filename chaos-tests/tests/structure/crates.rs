//! Which crate may use which. `docs/architecture.md` gives the reasons.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use pitlink_harness::manual::checkout;

const TERMINAL: [&str; 3] = ["clap", "comfy-table", "indicatif"];
const NETWORK: [&str; 4] = ["axum", "hyper", "tokio", "tonic"];

fn manifest(folder: &Path) -> toml::Table {
    std::fs::read_to_string(folder.join("Cargo.toml")).unwrap().parse().unwrap()
}

/// The workspace's members, by their folders.
pub fn folders() -> Vec<String> {
    manifest(&checkout())["workspace"]["members"].clone().try_into().unwrap()
}

/// What each member names as a dependency, without those of its tests.
fn dependencies() -> BTreeMap<String, BTreeSet<String>> {
    let named = |folder: String| {
        let manifest = manifest(&checkout().join(folder));
        let names = manifest["dependencies"].as_table().unwrap().keys().cloned().collect();
        (manifest["package"]["name"].as_str().unwrap().to_owned(), names)
    };
    folders().into_iter().map(named).collect()
}

/// Ours that a crate uses, directly or not, without their prefix.
fn ours_under(name: &str, all: &BTreeMap<String, BTreeSet<String>>) -> BTreeSet<String> {
    let ours = all[name].iter().filter(|used| all.contains_key(*used));
    ours.flat_map(|used| ours_under(used, all).into_iter().chain([used.replace("pitlink-", "")]))
        .collect()
}

#[test]
fn each_crate_stands_only_on_those_below_it() {
    let all = dependencies();
    let rows = [
        ("text", ""),
        ("rocks", ""),
        ("rules", ""),
        ("ledger", "rules"),
        ("floor", "text rules ledger"),
        ("proto", "text rules ledger"),
        ("books", "text rules ledger proto"),
        ("raft", "text rocks rules ledger proto"),
        ("web", "text rules ledger proto"),
        ("node", "text rocks rules ledger proto raft web"),
        ("table-agent", "text rocks rules ledger proto web"),
        ("office", "text rules ledger proto floor books web"),
        ("layout", "text rocks rules ledger proto floor books web office raft node table-agent"),
        (
            "local",
            "text rocks rules ledger proto floor books web office raft node table-agent layout",
        ),
        ("miniature", "text rules ledger proto floor"),
    ];
    let may_use_all = ["pitlink", "pitlink-bench", "pitlink-chaos-tests", "pitlink-harness"];
    for name in all.keys().filter(|name| !may_use_all.contains(&name.as_str())) {
        let row = rows.iter().find(|(short, _)| name.strip_prefix("pitlink-") == Some(short));
        let (_, allowed) = row.unwrap_or_else(|| panic!("{name} has no row"));
        for used in ours_under(name, &all) {
            assert!(allowed.split(' ').any(|it| it == used), "{name} uses {used}");
        }
    }
    let shipped = ours_under("pitlink", &all);
    assert!(shipped.contains("rules"), "{shipped:?}");
    for only_for_tests in ["harness", "miniature", "chaos-tests", "bench"] {
        assert!(!shipped.contains(only_for_tests), "pitlink uses {only_for_tests}");
    }
}

#[test]
fn libraries_know_no_terminal_and_only_raft_knows_openraft() {
    let all = dependencies();
    for name in ["pitlink-rules", "pitlink-ledger", "pitlink-floor", "pitlink-books"] {
        for barred in TERMINAL.iter().chain(&NETWORK) {
            assert!(!all[name].contains(*barred), "{name} uses {barred}");
        }
    }
    let users = |used: &str| -> Vec<_> {
        all.iter()
            .filter(|(_, names)| names.contains(used))
            .map(|(name, _)| name.as_str())
            .collect()
    };
    assert_eq!(users("openraft"), ["pitlink-raft"]);
    assert_eq!(users("clap"), ["pitlink", "pitlink-bench", "pitlink-chaos-tests"]);
}
