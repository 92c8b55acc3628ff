//! Lines that are not TOML, explained for someone who has never heard of TOML.
//!
//! What a parser reports after its first error is often an echo of it. So only the first is
//! believed: its line is patched, and the text is parsed again.

use std::ops::Range;

use toml::de::DeTable;

use super::Note;
use super::pieces::Piece;
use crate::text::excerpt;

/// Each patch costs a parse of its whole piece.
const PATCHES_MAX: usize = 200;
const REPARSED_BYTES_MAX: usize = 16 << 20;

pub(super) struct Syntax {
    pub errors: Vec<Note>,
    /// With their broken lines patched, if that made them all valid.
    pub sound_pieces: Option<Vec<Piece>>,
}

pub(super) fn check(mut pieces: Vec<Piece>) -> Syntax {
    let mut errors = Vec::new();
    if pieces.iter_mut().all(|piece| patch(piece, &mut errors)) {
        return Syntax { errors, sound_pieces: Some(pieces) };
    }
    if let Some(last) = errors.last_mut() {
        last.message += " The check stops here, so there may be more errors.";
    }
    Syntax { errors, sound_pieces: None }
}

/// Whether the piece is valid in the end.
fn patch(Piece { lines_before, text }: &mut Piece, errors: &mut Vec<Note>) -> bool {
    let patches =
        (REPARSED_BYTES_MAX / text.len().max(1)).min(PATCHES_MAX.saturating_sub(errors.len()));
    let mut patched = 0;
    for _ in 0..=patches {
        let Some((offset, cause)) = first_error(text) else { return true };
        let (number, span) = line_around(text, offset);
        let number = number + *lines_before;
        if std::mem::replace(&mut patched, number) >= number {
            break;
        }
        let line = text[span.clone()].trim();
        let key = assignment(line).map(|(key, _)| key.to_owned());
        let repeated = cause.starts_with("duplicate key");
        let message = if repeated { repetition(line) } else { explanation(line, &cause) };
        errors.push(Note { line: Some(number), key: key.as_deref().map(excerpt), message });
        // No key takes `false`, so the value counts as unread. A broken heading is not patched:
        // the keys under it would be taken for those of the section above.
        let Some(key) = key else { break };
        text.replace_range(span, &if repeated { String::new() } else { format!("{key} = false") });
    }
    false
}

fn first_error(text: &str) -> Option<(usize, String)> {
    let (_, errors) = DeTable::parse_recoverable(text);
    let offset = |error: &toml::de::Error| error.span().map_or(text.len(), |span| span.start);
    let first = errors.iter().min_by_key(|error| offset(error))?;
    Some((text.floor_char_boundary(offset(first)), first.message().to_owned()))
}

fn line_around(text: &str, offset: usize) -> (usize, Range<usize>) {
    let start = text[..offset].rfind('\n').map_or(0, |end| end + 1);
    let end = text[offset..].find('\n').map_or(text.len(), |length| offset + length);
    (text[..start].matches('\n').count() + 1, start..end)
}

/// The key and the value of a line like `key = value # comment`.
fn assignment(line: &str) -> Option<(&str, &str)> {
    let (key, value) = line.split_once('=')?;
    let key = key.trim();
    let is_bare = |character: char| character.is_ascii_alphanumeric() || "_-".contains(character);
    let value = value.split('#').next().unwrap_or_default().trim();
    (!key.is_empty() && key.chars().all(is_bare)).then_some((key, value))
}

fn repetition(line: &str) -> String {
    match assignment(line) {
        Some((key, _)) => format!(
            "`{}` is given twice in one section. Keep one, or add the [[link]] or [[table]] \
             heading that is missing above it.",
            excerpt(key)
        ),
        None => format!(
            "`{}` repeats an earlier heading or key. Each link, table and paytable begins with a \
             heading in double brackets, like [[table]], and each meter has a name of its own.",
            excerpt(line)
        ),
    }
}

fn explanation(line: &str, cause: &str) -> String {
    let code = line.split('#').next().unwrap_or_default();
    if code.contains(['“', '”', '„', '‘', '’']) {
        return "The line has curly quotes, as word processors write them. Type straight ones (\") \
                instead."
            .to_owned();
    }
    if line.starts_with("```") {
        return "The line is the fence around code copied from a page. Remove it.".to_owned();
    }
    match assignment(line) {
        Some((key, "")) => format!("`{}` has no value. Give it one, or remove it.", excerpt(key)),
        Some((key, value)) if !value.contains(['"', '\'', '[', '{']) && !value.contains('=') => {
            let (key, value) = (excerpt(key), excerpt(value));
            format!("The value of `{key}` needs quotes. Write {key} = \"{value}\".")
        }
        _ => {
            let advice = if code.matches('"').count() % 2 == 1 {
                "Close the quote."
            } else if code.split('"').step_by(2).any(|unquoted| unquoted.contains(['$', '%'])) {
                "Put amounts and percentages in quotes, like \"$2,000\" and \"20%\"."
            } else if !code.contains(['=', '[', ']', '{', '}']) {
                "Write key = value, or begin a comment with #."
            } else {
                "Check its quotes, commas and brackets, and those of the line above."
            };
            format!("`{}` is not valid TOML ({cause}). {advice}", excerpt(line))
        }
    }
}
