//! The files under `examples/`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use pitlink::floor_file::FloorFile;
use pitlink::{replay, script, text};
use pitlink_rules::Game;
use serde_json::{Value, json};

use crate::binary::{pitlink, root};

fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = root().join(folder).read_dir().unwrap().map(|entry| entry.unwrap().path());
    entries.filter(|path| path.extension().is_some_and(|own| own == extension)).collect()
}

#[test]
fn the_floors_are_sound_and_show_every_game() {
    let mut games = BTreeSet::new();
    for path in files("examples", "toml") {
        let file = FloorFile::read(&path).unwrap();
        assert_eq!(file.warnings, [], "{path:?}");
        games.extend(file.into_floor().unwrap().links.iter().map(|link| link.game));
    }
    assert_eq!(Vec::from_iter(games), Game::ALL);
}

#[test]
fn each_scenario_replays_to_its_recorded_result() {
    let scripts = files("examples/scenarios", "play");
    assert!(scripts.len() >= 6);
    for path in scripts {
        let own_floor = Some(path.with_extension("toml")).filter(|own| own.exists());
        let floor_path = own_floor.unwrap_or(path.with_file_name("floor.toml"));
        let (floor, annex) = FloorFile::read(&floor_path).unwrap().into_annexed().unwrap();
        let recorded = text::read(path.with_extension("json")).unwrap();
        let recorded: Value = serde_json::from_str(&recorded).unwrap();
        let lines = script::parse(&text::read(&path).unwrap(), &floor);
        let outcome = replay::replay_annexed(&floor, &annex, &lines).unwrap();
        assert_eq!(outcome.outcome.differences(&recorded), [""; 0], "{path:?}");

        let run =
            pitlink(&["replay", floor_path.to_str().unwrap(), path.to_str().unwrap(), "--json"]);
        assert_eq!((run.code, run.json()), (0, json!(outcome)));
    }
}

#[test]
fn plain_output_works_each_award_out() {
    let scenario = |name: &str| {
        let script = format!("examples/scenarios/{name}.play");
        pitlink(&["replay", "examples/scenarios/floor.toml", &script]).stdout
    };
    let partition = scenario("partition");
    let second_place = "  hit 3: S1 round 1, seat 6, three-sevens-same-color
    place 2 in the queue, held for its round by hit 2
    meter before $2,000.64; 10% = $200.06; meter after $1,800.58
    shortfall $4,799.94 against what the table showed while cut off
";
    assert!(partition.contains(second_place), "{partition}");
    assert!(partition.contains("100% = $50,000.20; seed adds $2,000.00; reserve adds $0.04"));
    assert!(partition.contains("line 6: Table S1 is cut off"));
    assert!(scenario("undecided").contains("seat 5, three-sevens-same-color: unconfirmed"));
}

#[test]
fn a_replay_tells_who_waited_for_a_cut_table_and_until_when() {
    let dir = tempfile::tempdir().unwrap();
    let script = text::read(root().join("examples/scenarios/first-keyed.play")).unwrap();
    let replay = |script: &str| {
        let path = dir.path().join("script.play");
        std::fs::write(&path, script).unwrap();
        pitlink(&["replay", "examples/scenarios/first-keyed.toml", path.to_str().unwrap()]).stdout
    };
    let healed = replay(&script);
    let story = "First keyed, first paid
  hit 1, keyed on line 7, waited for S1 until line 10
  hit 2, keyed on line 4, came late and went ahead of hit 1
";
    assert!(healed.starts_with(story), "{healed}");

    let given_up = replay(&script.replace("S1 heal", "S1 give-up\nS1 heal"));
    assert!(given_up.contains("waited for S1 until the give-up on line 10"), "{given_up}");
    assert!(given_up.contains("100% = $50,000.20") && given_up.contains("shortfall $4,799.94"));
    let never = replay(script.split("S1 heal").next().unwrap());
    assert!(never.contains("still waits for S1") && never.contains("suited: waiting"), "{never}");
}
