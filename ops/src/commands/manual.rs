//! `docs/commands.md`, made from the definitions of the commands. `./run manual` rewrites it.

use std::collections::BTreeMap;
use std::path::Path;

use clap::{Arg, ArgAction, Command};

use super::help::GROUPS;

const INTRODUCTION: &str = "# Commands

<!-- Generated from the definitions in ops/src/commands. Change those, and run ./run manual. -->

`pitlink help COMMAND` prints the same. Every command takes `--json`, in which money is a string such as `\"2000.00\"`. The exit code
is 0 for success, 1 for a refusal or a failed check, and 2 for wrong usage.
";

fn page() -> String {
    let mut root = super::definition().disable_help_subcommand(true);
    root.build();
    let (mut page, mut sections) = (INTRODUCTION.to_owned(), String::new());
    let mut shared = Shared::default();
    for group in &GROUPS {
        page += &format!("\n| {} | |\n|---|---|\n", group.heading);
        sections += &format!("\n## {}\n", group.heading);
        for command in group.members(&root) {
            let name = command.get_name();
            page += &format!("| [{name}](#pitlink-{name}) | {} |\n", about(command));
            sections += &section(command, 3, &mut shared);
        }
    }
    page += &sections;
    page += "\n## Options that several commands share\n";
    for (heading, table) in shared {
        page += &format!("\n### {heading}\n{table}");
    }
    page
}

/// The headings whose options are listed once, at the end.
const SHARED: [&str; 2] = ["Connection", "Gaming days"];

/// The table for each of those.
type Shared = BTreeMap<&'static str, String>;

fn section(command: &Command, depth: usize, shared: &mut Shared) -> String {
    let name = command.get_bin_name().unwrap();
    let mut text = format!("\n{} {name}\n\n{}.\n", "#".repeat(depth), about(command));
    // One that only chooses among others passes its options on to them.
    if !command.has_subcommands() {
        let usage = command.clone().render_usage().to_string();
        text += &format!("\n```text\n{}\n```\n", usage.trim_start_matches("Usage: "));
        text += &arguments(command, shared);
    }
    if let Some(more) = command.get_after_help() {
        text += &format!("\n```text\n{more}\n```\n");
    }
    command.get_subcommands().fold(text, |text, inner| text + &section(inner, depth + 1, shared))
}

fn arguments(command: &Command, shared: &mut Shared) -> String {
    let shown = |it: &&Arg| !it.is_hide_set() && !["help", "json"].contains(&it.get_id().as_str());
    let under = |heading: Option<&str>| {
        let belongs = |it: &&Arg| it.get_help_heading().filter(|it| SHARED.contains(it)) == heading;
        let rows: String = command.get_arguments().filter(shown).filter(belongs).map(row).collect();
        (!rows.is_empty()).then(|| format!("\n| Argument | Meaning |\n|---|---|\n{rows}"))
    };
    let mut links = Vec::new();
    for heading in SHARED {
        let Some(table) = under(Some(heading)) else { continue };
        let first = shared.entry(heading).or_insert(table.clone());
        assert_eq!(*first, table, "{command} has other options under {heading} than the rest");
        let title = heading.to_lowercase();
        links.push(format!("[{title}](#{})", title.replace(' ', "-")));
    }
    let own = under(None).unwrap_or_default();
    match links.is_empty() {
        true => own,
        false => format!("{own}\nIt takes the options for {}.\n", links.join(" and ")),
    }
}

fn row(argument: &Arg) -> String {
    let mut meaning = Vec::from_iter(argument.get_help().map(ToString::to_string));
    let is_flag = matches!(argument.get_action(), ArgAction::SetTrue);
    let choices = argument.get_possible_values();
    if !is_flag && !choices.is_empty() {
        let names: Vec<_> = choices.iter().map(|choice| choice.get_name()).collect();
        meaning.push(format!("[one of: {}]", names.join(", ")));
    }
    let defaults: Vec<_> =
        argument.get_default_values().iter().flat_map(|it| it.to_str()).collect();
    if !is_flag && !defaults.is_empty() {
        meaning.push(format!("[default: {}]", defaults.join(" ")));
    }
    meaning.extend(argument.get_env().map(|name| format!("[or set {}]", name.display())));
    let short = argument.get_short().map(|short| format!("-{short}, ")).unwrap_or_default();
    format!("| `{short}{argument}` | {} |\n", meaning.join(" ").replace('|', "\\|"))
}

fn about(command: &Command) -> String {
    command.get_about().unwrap_or_else(|| panic!("{command} has no description")).to_string()
}

#[test]
fn the_page_of_commands_is_current() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/commands.md");
    if std::env::var_os("PITLINK_WRITE_MANUAL").is_some() {
        std::fs::write(&path, page()).unwrap();
    }
    let current = std::fs::read_to_string(path).unwrap() == page();
    assert!(current, "docs/commands.md is stale; run ./run manual");
}

#[test]
fn every_argument_is_explained() {
    fn unexplained(command: &Command) -> Vec<String> {
        let own = command.get_arguments().filter(|it| it.get_help().is_none());
        let own = own.map(|argument| format!("{command} {}", argument.get_id()));
        own.chain(command.get_subcommands().flat_map(unexplained)).collect()
    }
    assert_eq!(unexplained(&super::definition()), [""; 0]);
}
