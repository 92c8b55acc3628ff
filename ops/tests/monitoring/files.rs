//! The rules, the runbook and the units, without a cluster.

use std::collections::BTreeSet;
use std::process::Command;

use pitlink_harness::binary;

use crate::tools::{path, read, succeed};

fn after(text: &str, prefix: &str) -> Vec<String> {
    text.lines().filter_map(|line| line.trim().strip_prefix(prefix)).map(Into::into).collect()
}

fn alerts() -> Vec<String> {
    after(&read("ops/deploy/prometheus/alerts.yml"), "- alert: ")
}

#[test]
fn every_alert_has_a_passing_case_in_which_it_fires_and_one_in_which_it_does_not() {
    let cases = read("ops/deploy/prometheus/alerts.test.yml");
    let expectations: BTreeSet<_> = (cases.split("alertname: ").skip(1))
        .map(|case| (case.lines().next().unwrap().to_owned(), case.contains("exp_labels")))
        .collect();
    let wanted = alerts().into_iter().flat_map(|name| [(name.clone(), true), (name, false)]);
    assert_eq!(expectations, wanted.collect());

    let dir = path("ops/deploy/prometheus");
    for arguments in [["check", "config", "prometheus.yml"], ["test", "rules", "alerts.test.yml"]] {
        succeed("prometheus", Command::new("promtool").args(arguments).current_dir(&dir), "");
    }
}

#[test]
fn every_alert_links_to_its_own_runbook_entry() {
    assert_eq!(after(&read("docs/alerts.md"), "### "), alerts());
    let links = after(&read("ops/deploy/prometheus/alerts.yml"), "runbook: docs/alerts.md#");
    assert_eq!(links, alerts().iter().map(|name| name.to_lowercase()).collect::<Vec<_>>());
}

#[test]
fn the_commands_and_pages_that_the_runbook_names_exist() {
    let runbook = read("docs/alerts.md");
    let quoted = runbook.split('`').skip(1).step_by(2);
    let commands: BTreeSet<_> = quoted.filter_map(|code| code.strip_prefix("pitlink ")).collect();
    assert!(commands.len() > 10, "{commands:?}");
    for command in commands {
        let help = succeed(
            "pitlink",
            Command::new(binary().unwrap()).args(command.split(' ')).arg("-h"),
            "",
        );
        let verbs: Vec<_> = command.split(' ').filter(|word| !word.starts_with('-')).collect();
        assert!(help.contains(&format!("Usage: pitlink {}", verbs.join(" "))), "{command}: {help}");
    }
    for link in runbook.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap()) {
        assert!(path("docs").join(link).exists(), "{link}");
    }
}

#[test]
fn the_units_are_valid_hardened_and_run_real_commands() {
    let dir = tempfile::tempdir().unwrap();
    for name in ["pitlink-node.service", "pitlink-agent.service", "pitlink-backup.service"] {
        let text = read(&format!("ops/deploy/systemd/{name}"));
        let user = name.trim_end_matches(".service");
        assert_eq!(after(&text, "User="), [user]);
        assert!(read("ops/deploy/systemd/pitlink.sysusers").contains(&format!("u {user} ")));
        let arguments = after(&text, "ExecStart=/usr/local/bin/pitlink ").remove(0);
        let arguments = arguments.replace("${METRICS_LISTEN}", "127.0.0.1:0");
        succeed(
            "pitlink",
            Command::new(binary().unwrap()).args(arguments.split(' ')).arg("-h"),
            "",
        );

        let unit = dir.path().join(name);
        std::fs::write(
            &unit,
            text.replace("/usr/local/bin/pitlink", binary().unwrap().to_str().unwrap()),
        )
        .unwrap();
        let analyze = |arguments: &[&str]| {
            succeed("systemd", Command::new("systemd-analyze").args(arguments).arg(&unit), "")
        };
        // An unknown key is only a warning.
        let warnings = analyze(&["verify"]);
        assert!(!warnings.contains(name), "{warnings}");
        analyze(&["security", "--offline=true", "--threshold=20"]);
    }
}
