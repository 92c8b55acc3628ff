//! Misspelt headings, put right before the text is parsed.
//!
//! TOML files a section by the exact spelling of its heading. After `[[links]]`, the link's
//! `[link.meters.main]` would go to the link before it, and one slip would give a page of errors.

use pitlink_rules::nearest;

use super::Note;

/// What each of a heading's first dotted parts can be.
const PARTS: [&[&str]; 2] = [&["link", "table", "paytable", "controls"], &["meters", "pays"]];

/// The text with its headings respelt, and an error for each that was off by more than its case.
pub(super) fn respell(text: &str) -> (String, Vec<Note>) {
    let (mut respelt, mut errors) = (String::with_capacity(text.len()), Vec::new());
    for (number, line) in (1..).zip(text.split_inclusive('\n')) {
        let mut rest = line;
        let mut opening = line.trim_start().starts_with('[').then_some('[');
        for known in PARTS {
            let Some(mark) = opening else { break };
            let start = rest.trim_start_matches([mark, ' ', '\t']);
            let after = start.trim_start_matches(|letter: char| letter.is_ascii_alphabetic());
            let typed = &start[..start.len() - after.len()];
            let whole = after.trim_start().starts_with(['.', ']']);
            let Some(meant) = nearest(typed, known.iter().copied()).filter(|_| whole) else {
                break;
            };
            if !typed.eq_ignore_ascii_case(meant) {
                let message =
                    format!("The heading has the unknown key `{typed}`. Did you mean `{meant}`?");
                errors.push(Note::at(number, typed, message));
            }
            respelt.extend([&rest[..rest.len() - start.len()], meant]);
            (rest, opening) = (after, after.trim_start().starts_with('.').then_some('.'));
        }
        respelt.push_str(rest);
    }
    (respelt, errors)
}
