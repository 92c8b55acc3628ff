//! `pitlink check`, from outside.

use pitlink_miniature::floor_text::{FLOOR, edited};
use serde_json::json;

use crate::binary::{Saved, pitlink};

#[test]
fn warnings_alone_pass() {
    let floor = Saved::new(edited(&[("4%", "0%")]));
    let run = pitlink(&["check", floor.path(), "--json"]);
    assert_eq!((run.code, &run.json()["errors"]), (0, &json!([])));
    assert_eq!(run.json()["warnings"][0]["key"], "reserve");
}

#[test]
fn errors_fail_with_their_lines() {
    let floor = Saved::new(edited(&[("seats = 7", "seats = 0")]));
    let run = pitlink(&["check", floor.path(), "--json"]);
    assert_eq!((run.code, &run.json()["errors"][0]["line"]), (1, &json!(17)));
    let plain = pitlink(&["check", floor.path()]);
    assert!(plain.stdout.starts_with(&format!("{}:17: error: Table N1", floor.path())));
}

#[test]
fn a_file_that_cannot_be_read_is_an_error_like_any_other() {
    let run = pitlink(&["check", "no-such-floor.toml", "--json"]);
    assert_eq!((run.code, &run.json()["warnings"]), (1, &json!([])));
    assert!(run.json()["errors"][0]["message"].as_str().unwrap().contains("no-such-floor.toml"));
    assert_eq!(pitlink(&["check"]).code, 2);
}

#[test]
fn an_earlier_floor_adds_changes_and_raised_rates() {
    let (old, new) = (Saved::new(FLOOR), Saved::new(edited(&[("4%", "5%")])));
    let report = pitlink(&["check", new.path(), "--against", old.path(), "--json"]).json();
    let change = json!({
        "part": "meter", "name": "blazing/main",
        "change": "changed", "key": "reserve", "from": "4%", "to": "5%",
    });
    assert_eq!(report["changes"], json!([change]));
    assert_eq!(report["warnings"][0]["line"], 10);
}
