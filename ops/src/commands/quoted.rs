//! That the commands which the manual quotes are ones that `pitlink` takes. Its page of commands has
//! the examples from `--help`.

use std::fs;

use clap::error::ErrorKind;

/// Quoted as a command would be, but the first line of a file.
const BACKUP_HEADING: &str = "pitlink backup format 1";

enum Quote {
    /// A line of a block, to be pasted.
    Whole(String),
    /// In a sentence, which may leave out arguments or put words in capitals for them.
    Mention(String),
}

fn quotes(page: &str) -> Vec<Quote> {
    let mut quotes = Vec::new();
    for (index, part) in page.split("```").enumerate() {
        if index % 2 == 0 {
            let codes = part.split('`').skip(1).step_by(2);
            let commands = codes.filter(|it| it.starts_with("pitlink ") && *it != BACKUP_HEADING);
            quotes.extend(commands.map(|code| Quote::Mention(code.to_owned())));
            continue;
        }
        let block = part.replace("\\\n", "");
        let commands = block.lines().filter_map(|line| match part.lines().next() {
            Some("sh") => line.rsplit("| ").find(|stage| stage.trim().starts_with("pitlink ")),
            Some("console") => line.strip_prefix("$ "),
            _ => line.strip_prefix("  "),
        });
        let commands = commands.map(str::trim).filter(|line| line.starts_with("pitlink "));
        quotes.extend(commands.map(|line| Quote::Whole(line.to_owned())));
    }
    quotes
}

fn fault(quote: &Quote) -> Option<String> {
    let (Quote::Whole(text) | Quote::Mention(text)) = quote;
    let is_mention = matches!(quote, Quote::Mention(_));
    let is_shells = |word: &str| word.starts_with(['|', '<', '>', '&']) || word.starts_with("2>");
    let is_placeholder = |word: &str| word.chars().all(|it| it.is_ascii_uppercase() || it == '…');
    let Some(words) = shlex::split(text) else { return Some(format!("{text}: an open quote")) };
    let words = words.iter().take_while(|it| !(is_shells(it) || is_mention && is_placeholder(it)));
    let error = super::definition().try_get_matches_from(words).err()?;
    let excused = match error.kind() {
        ErrorKind::DisplayHelp | ErrorKind::DisplayVersion => true,
        ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand
        | ErrorKind::MissingRequiredArgument => is_mention,
        // The shell would have put a value there.
        ErrorKind::ValueValidation => error.to_string().contains("invalid value '$"),
        _ => false,
    };
    (!excused).then(|| format!("{text}: {error}"))
}

#[test]
fn every_command_that_the_manual_quotes_parses() {
    let pages = pitlink_harness::manual::pages().into_iter();
    let quotes: Vec<_> =
        pages.flat_map(|page| quotes(&fs::read_to_string(page).unwrap())).collect();
    assert!(quotes.len() > 200, "{} commands", quotes.len());
    let faults: Vec<_> = quotes.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_wrong_command_is_found_wherever_it_stands() {
    for (page, is_sound) in [
        ("Run `pitlink member remove`.", true),
        ("Run `pitlink member delete`.", false),
        ("Run `pitlink awards --unsettled`.", true),
        ("Run `pitlink awards --unpaid`.", false),
        ("```sh\npitlink void N1 88 \\\n  --reason 'A misdeal' >log    # why\n```", true),
        ("```sh\npitlink void N1 88    # --reason why\n```", false),
        ("```sh\necho 1234 | pitlink back-out 412 --reason why | cat\n```", true),
        ("```sh\necho 1234 | pitlink back-out HIT --reason why | cat\n```", false),
        ("```console\n$ pitlink check\n```", false),
        ("```text\nExample:\n  pitlink metres\n```", false),
    ] {
        let [quote] = &quotes(page)[..] else { panic!("not one command in {page}") };
        assert_eq!(fault(quote).is_none(), is_sound, "{page}");
    }
}
