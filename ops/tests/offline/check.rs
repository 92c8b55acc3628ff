//! `pitlink check`, from outside.

use pitlink::floor_file::FloorFile;
use pitlink_harness::floor_text;
use pitlink_miniature::floor_text::{FLOOR, edited};
use pitlink_proto::Record;
use serde_json::{Value, json};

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

fn warnings(arguments: &[&str]) -> Vec<(String, String)> {
    let report = pitlink(&[&["check", "--json"], arguments].concat()).json();
    let note =
        |it: &Value| (it["key"].as_str().unwrap().into(), it["message"].as_str().unwrap().into());
    report["warnings"].as_array().unwrap().iter().map(note).collect()
}

#[test]
fn an_amount_typed_a_hundred_times_too_large_is_warned_of() {
    let sound = floor_text();
    for (key, from, to) in [("opening", "50000.00", "5000000"), ("seed", "2000.00", "200000")] {
        let slipped = sound.replace(&format!("{key} = \"{from}\""), &format!("{key} = \"{to}\""));
        let found = warnings(&[Saved::new(slipped).path()]);
        assert!(found.iter().any(|it| it.0 == key && it.1.contains("decimal point")), "{found:?}");
    }
    let (old, new) =
        (Saved::new(&sound), Saved::new(sound.replace("seed = \"2000.00", "seed = \"20000.00")));
    assert!(warnings(&[new.path()]).iter().all(|it| it.0 != "seed"));
    let found = warnings(&[new.path(), "--against", old.path()]);
    assert!(
        found.iter().any(|it| it.1.contains("at $20,000.00, where it was $2,000.00")),
        "{found:?}"
    );
}

/// The scenarios' floor with more tables, of eight lines each, whose names are so long.
fn large_floor(tables: usize, name_bytes: usize) -> String {
    let table = |number| {
        format!(
            "[[table]]\nname = \"{number:0name_bytes$}\"\nsite = \"{0:s<name_bytes$}\"\npit = \"{0:p<name_bytes$}\"\n\
             base_game = \"free-bet\"\ndecks = 6\nseats = 7\nsensors = [\"blazing\"]\n",
            ""
        )
    };
    floor_text() + &(0..tables).map(table).collect::<String>()
}

#[test]
fn a_file_that_is_read_in_pieces_has_its_errors_on_their_lines() {
    let mut lines: Vec<_> = large_floor(1_800, 4).lines().map(str::to_owned).collect();
    let at = |lines: &[String], name: &str| lines.iter().position(|it| it.contains(name)).unwrap();
    let (middle, late) = (at(&lines, "\"0900\"") - 1, at(&lines, "\"1700\""));
    lines[late + 5] = "seats = seven".into();
    lines[late + 8] = "name = \"0001\"".into();
    lines.splice(middle..middle, ["[controls]".into(), "day_start_hour = 24".into()]);
    let file = FloorFile::parse("large.toml", &lines.join("\n"));
    let found: Vec<_> =
        file.errors.iter().map(|it| (it.line.unwrap(), it.key.as_deref().unwrap())).collect();
    assert_eq!(found, [(middle + 2, "day_start_hour"), (late + 8, "seats"), (late + 11, "name")]);

    let tables =
        FloorFile::parse("large.toml", &large_floor(1_800, 4)).into_floor().unwrap().tables;
    assert!(tables[2..].iter().map(|it| it.name.as_str().parse::<u32>().unwrap()).eq(0..1_800));
}

#[test]
fn pieces_are_cut_at_headings_however_they_are_written() {
    for controls in ["[controls]", "[ 'controls' ] # [[table]]", "\t[\"controls\"]"] {
        let tables =
            large_floor(1_100, 4).replace("[[table]]\nname = \"07", "[[\"table\"]]\nname = \"07");
        assert!(tables.contains("[[\"table\"]]"));
        let text = format!("{tables}{controls}\nday_start_hour = 9\n");
        let floor = FloorFile::parse("large.toml", &text).into_floor().unwrap();
        assert_eq!(floor.controls.day_start_hour, 9);
        assert!(
            floor.tables[2..]
                .iter()
                .map(|it| it.name.as_str().parse::<u32>().unwrap())
                .eq(0..1_100)
        );
    }
}

#[test]
fn a_check_that_stops_says_so() {
    let errors =
        FloorFile::parse("broken.toml", &large_floor(900, 4).replace("\"free-bet\"", "free-bet"))
            .errors;
    let says_so: Vec<_> =
        errors.iter().map(|it| it.message.contains("there may be more")).collect();
    assert_eq!(says_so, [vec![false; 200], vec![true]].concat());
}

#[test]
fn a_floor_passes_only_if_it_fits_in_a_message() {
    let file = |tables| FloorFile::parse("large.toml", &large_floor(tables, 64));
    let fitting = file(65_000).into_floor().unwrap().to_bytes().len();
    assert!(
        (12 << 20..pitlink_proto::MESSAGE_BYTES_MAX - (1 << 20)).contains(&fitting),
        "{fitting}"
    );
    let errors = file(67_000).errors;
    assert!(
        errors.len() == 1 && errors[0].message.contains("a cluster takes 14 MiB"),
        "{errors:?}"
    );
}
